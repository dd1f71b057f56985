package candidate

// ChangesToBind is how many releases a template must have changed with before it can refuse one.
const ChangesToBind = 2

// Evidence is what the releases show of a candidate.
type Evidence struct {
	Track Track
	// Excused marks the releases at which no place was right. A miss at such a release does not count.
	Excused []bool
	// Gaps counts the releases of the latest major.minor that lacked the candidate, though an earlier release had it.
	Gaps int
}

// Follows is true when the track shows that a candidate of this prior follows the releases.
// The candidate may still have missed the latest release. lenient asks for less, for when nothing else follows.
func (p Prior) Follows(e Evidence, lenient bool) bool {
	const (
		noChance      = 2 // This many changes in a row are no accident, so earlier misses were slips.
		rightsPerMiss = 5
		leastIfLate   = 3 // the right releases needed by a candidate that began with a wrong value
	)
	t := e.Track
	since, before := t.Misses(e.Excused)
	switch {
	case p.Use == Ignored || t.Changes() == 0:
		return false
	case t.IsClean() && e.Gaps == 0:
		return true
	case t.Changes() < p.ToFollow:
		return t.IsClean()
	case t.Streak().Changes() >= noChance, t.IsMended() && t.Changes() > noChance:
		return true
	case p.IsManifest() && t[0] == Changed && t[1].IsRight():
		return true
	case lenient:
		return t.Rights() > since+before
	}
	return (before == 0 || t.Rights() >= leastIfLate) && since+e.Gaps <= t.Rights()/rightsPerMiss
}

// IsManifest is true for the prior of files that are made to hold a version, such as package.json.
func (p Prior) IsManifest() bool { return p.Name == manifest }

// UseAfter returns the Use of a following candidate that has changed with this many releases.
// Below ToBind changes, Binds becomes Warns, or Ignored if the changes are below ToFollow too.
func (p Prior) UseAfter(changes int) Use {
	switch {
	case p.Use < Binds || changes >= p.ToBind:
		return p.Use
	case changes >= p.ToFollow:
		return Warns
	}
	return Ignored
}
