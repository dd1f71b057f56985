package places

import (
	"path"
	"slices"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// findVersion looks in the same file, then in its namesakes, and then in all likely files.
func (s *search) findVersion(l *Loss) []candidate {
	if found := s.versionsIn(l, l.Entry.Path); found != nil {
		return found
	}
	if found := s.closestOf(l, s.namesakes(l)); found != nil || l.Entry.Advisory {
		return found
	}
	found := s.mostTrusted(l, s.likelyFiles(l, false))
	if !slices.ContainsFunc(found, s.isShown) && s.finder.Thorough && !s.isPast && !l.isCovered(s.listed) {
		found = s.mostTrusted(l, s.likelyFiles(l, true))
	}
	return append(found, s.renamed(l, found)...)
}

// closestOf takes the namesakes whose folders are most like the lost file's. For a glob it takes all.
func (s *search) closestOf(l *Loss, namesakes []string) (found []candidate) {
	byPath := map[string][]candidate{}
	namesakes = slices.DeleteFunc(namesakes, func(name string) bool {
		byPath[name] = s.versionsIn(l, name)
		return byPath[name] == nil
	})
	if l.Entry.Glob != l.Entry.Path {
		namesakes = role.Closest(l.Entry.Path, namesakes)
	}
	for _, name := range namesakes {
		found = append(found, byPath[name]...)
	}
	return found
}

// mostTrusted takes every file that follows the version, since the one that a release forgot may be any of them.
// A value that may be chance, or that no release shows to be ours, counts only where nothing better holds the version.
func (s *search) mostTrusted(l *Loss, names []string) []candidate {
	var trusted, unshown, doubted []candidate
	for _, name := range names {
		found := s.versionsIn(l, name)
		switch {
		case found == nil || role.IsGenerated(name, s.text(name)):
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

// isShown reports whether a candidate has the proposal's version or a release's. Any other only has a version that
// could come next, as a dependency's may too. Without a proposal, the two cannot be told apart.
func (s *search) isShown(c candidate) bool {
	return s.clues.Proposal == nil || c.Agrees(s.clues.Proposal) || slices.ContainsFunc(s.clues.Releases, c.Agrees)
}

// versionsIn returns the first way to read a file that gives the lost version.
func (s *search) versionsIn(l *Loss, name string) []candidate {
	return s.firstReading(l, name, s.follows)
}

// firstReading returns the first way to read a file that gives a version, and fits.
func (s *search) firstReading(l *Loss, name string, fits func(*Loss, candidate) bool) []candidate {
	ways := []func(*Loss, string) []candidate{s.wholeFile}
	if s.finder.Thorough && !text.HasWord(text.Words(path.Base(name)), "lock") {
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
				return []candidate{c}
			}
		}
	}
	return nil
}

// follows reports whether a candidate's version is the project's: the proposal's, or one that was left behind.
func (s *search) follows(l *Loss, c candidate) bool {
	holds := func(v *version.Version) bool {
		if c.trust == byOrigin && !c.Versions[0].IsPiece() { // One of its lines may have been forgotten.
			return v != nil && slices.ContainsFunc(c.Versions, func(h versionfile.Held) bool { return h.Is(v) })
		}
		return v != nil && c.Agrees(v)
	}
	if s.isPast {
		return holds(s.clues.Proposal)
	}
	// What had another value at an earlier release has a version of its own.
	for i, m := range s.clues.Earlier {
		then := s.readEarlier(m, c.File)
		isExcused := c.trust == byOrigin && (i > 0 || holds(s.clues.Proposal) || c.File.Path == l.Entry.Path) ||
			c.trust == byName && i > 0 && holds(s.clues.Proposal)
		if !then.Agrees(m.Version) && !isExcused {
			return false
		}
	}
	switch {
	case s.clues.anyRecent(holds):
		return true
	case c.trust == byChance:
		return false
	case c.trust == byName && l.isCovered(s.listed):
		return false // No successor is needed, so it takes a recent value to show one.
	}
	isOwnPart := c.trust == byOrigin && c.Versions[0].IsPiece()
	return isOwnPart || slices.ContainsFunc(s.clues.Releases, holds) || s.couldFollow(&c.Contents) || s.wasInStep(c.File)
}

// wasInStep reports whether a file had the project's version at the last earlier release where it had any.
func (s *search) wasInStep(file versionfile.File) bool {
	for _, m := range s.clues.Earlier {
		if then := s.readEarlier(m, file); len(then.Versions) > 0 {
			return then.Agrees(m.Version)
		}
	}
	return false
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
