package candidate

// ChangesToBind is how many releases a template must have changed with before it can refuse one.
const ChangesToBind = 2

// Evidence is what the releases show of a candidate.
type Evidence struct {
	Track Track
	// Excused tells the releases that no place had right. Their misses are held against none.
	Excused []bool
	// Gaps counts the releases of the latest major.minor that lacked it, though an earlier one had it.
	Gaps int
}

// Follows is true when the track shows that a candidate of this prior follows the releases.
// It may still have fallen behind at the latest. Where nothing else follows, lenient asks for less.
func (p Prior) Follows(e Evidence, lenient bool) bool {
	const (
		noChance      = 2 // So many changes in a row are no chance, so the misses before them were slips.
		rightsPerMiss = 5
		leastIfLate   = 3 // rights, for one that began with another value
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

// IsManifest is true of the row of the files that are made to hold a version.
func (p Prior) IsManifest() bool { return p.Name == manifest }

// UseAfter returns what a candidate that follows is good for, once it has changed with so many releases.
// With too few it only warns. If it also has nothing in its name to go by, it is left out.
func (p Prior) UseAfter(changes int) Use {
	switch {
	case p.Use < Binds || changes >= p.ToBind:
		return p.Use
	case changes >= p.ToFollow:
		return Warns
	}
	return Ignored
}
