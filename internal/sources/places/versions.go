package places

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// findVersion looks in the same file, then in its namesakes, and then in all likely files.
func (s *search) findVersion(l *Loss) []reading {
	if found := s.versionsIn(l, l.Entry.Path); found != nil {
		return found
	}
	if found, isSettled := s.amongNamesakes(l); isSettled || l.Entry.Advisory {
		return found
	}
	found := s.mostTrusted(l, s.likelyFiles(l, false))
	if !slices.ContainsFunc(found, s.isShown) && s.finder.Thorough && !s.isPast && !l.isCovered(s.listed) {
		found = s.mostTrusted(l, s.likelyFiles(l, true))
	}
	return append(found, s.renamed(l, found)...)
}

// amongNamesakes takes the best of the namesakes that follow the version. For a glob it takes all.
// Where some follow and none is clearly the best, it is settled that there is no successor.
func (s *search) amongNamesakes(l *Loss) (found []reading, isSettled bool) {
	var names []string
	for _, name := range s.namesakes(l) {
		if way := s.versionsIn(l, name); way != nil {
			names, found = append(names, name), append(found, way...)
		}
	}
	if !l.isGlob() {
		best := s.bestMove(l, names)
		found = slices.DeleteFunc(found, func(r reading) bool { return r.File.Path != best })
	}
	return found, names != nil
}

// mostTrusted returns a reading for every file that follows the version, since a release may have forgotten any of
// them. A value that may be chance, or that no release had, counts only if nothing better holds the version.
func (s *search) mostTrusted(l *Loss, names []string) []reading {
	var trusted, unshown, doubted []reading
	for _, name := range names {
		found := s.versionsIn(l, name)
		switch {
		case found == nil || !s.mayHold(l, name, s.text(name)):
		case found[0].trust == byChance:
			doubted = append(doubted, found...)
		case !s.isShown(found[0]):
			unshown = append(unshown, found...)
		default:
			trusted = append(trusted, found...)
		}
	}
	switch {
	case trusted != nil:
		return trusted
	case unshown != nil || l.isCovered(s.listed):
		return unshown
	}
	return doubted
}

// isShown reports whether a reading has the proposal's version or a release's. Any other only has a version that
// could come next, as a dependency's may too. Without a proposal, the two cannot be told apart.
func (s *search) isShown(c reading) bool {
	return s.clues.Proposal == nil || c.Agrees(s.clues.Proposal) || slices.ContainsFunc(s.clues.Releases, c.Agrees)
}

// versionsIn returns the first way to read a file that gives the lost version.
func (s *search) versionsIn(l *Loss, name string) []reading {
	return s.firstReading(l, name, s.follows)
}

// firstReading returns the first way to read a file that gives a version, and fits.
func (s *search) firstReading(l *Loss, name string, fits func(*Loss, reading) bool) []reading {
	ways := []func(*Loss, string) []reading{s.wholeFile}
	if s.finder.Thorough {
		ways = append(ways, s.versionSpots, s.partSpots)
	}
	if len(ways) > 1 && !l.version {
		ways[1], ways[2] = ways[2], ways[1]
	}
	for _, way := range ways {
		for _, c := range way(l, name) {
			c.File.SkipNumber = true
			c.Contents = s.read(s.at, c.File)
			if len(c.Versions) > 0 && !s.isTaken(&c.Contents) && fits(l, c) {
				return []reading{c}
			}
		}
	}
	return nil
}

// follows reports whether a reading's version is the project's: the proposal's, or one that was left behind.
func (s *search) follows(l *Loss, c reading) bool {
	holds := func(v *version.Version) bool {
		if c.trust == byOrigin && !c.Versions[0].IsPiece() { // One of its lines may have been forgotten.
			return v != nil && slices.ContainsFunc(c.Versions, func(h versionfile.Held) bool { return h.Is(v) })
		}
		return v != nil && c.Agrees(v)
	}
	if s.isPast {
		return holds(s.clues.Proposal)
	}
	track, isProposed := s.trackOf(c.File), holds(s.clues.Proposal)
	switch {
	case c.trust == byOrigin && (isProposed || c.File.Path == l.Entry.Path):
	case track.MissedLatest():
		return false // It has a version of its own.
	case c.trust == byOrigin, c.trust == byName && isProposed: // An older miss was a slip.
	case !track.IsClean():
		return false
	}
	switch {
	case c.trust == byChance:
		return isProposed || track.Changes() > 0 // Many a dependency has a version that we once had.
	case c.trust == byName && l.isCovered(s.listed):
		return isProposed || holds(s.clues.latest()) // No successor is needed, so only a current value shows one.
	case s.clues.anyRecent(holds):
		return true
	}
	isOwnPart := c.trust == byOrigin && c.Versions[0].IsPiece()
	return isOwnPart || slices.ContainsFunc(s.clues.Releases, holds) || s.couldFollow(&c.Contents) || track.WasInStep()
}

// couldFollow reports whether a file's version could be a coming release's.
// Up to the first release, any can. For a proposal below all releases, only one with the proposal's major can.
func (s *search) couldFollow(c *versionfile.Contents) bool {
	held, _, found := versionfile.Supply([]versionfile.Contents{*c})
	if !found {
		return false
	}
	if proposal := s.clues.Proposal; len(s.clues.Earlier) == 0 {
		isAbove := func(release *version.Version) bool { return proposal != nil && version.Compare(release, proposal) > 0 }
		return !slices.ContainsFunc(s.clues.Releases, isAbove) || version.ShareParts(&held.Version, proposal, 1)
	}
	latest := s.clues.Earlier[0].Version
	return version.CompareParts(&held.Version, latest) >= 0 && !latest.Part(0).Next().Less(held.Version.Part(0))
}
