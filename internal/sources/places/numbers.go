package places

import (
	"path"
	"slices"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// findNumber looks in the same file, then beside the version's successors, and then in all likely files.
func (s *search) findNumber(l *Loss, versions []versionfile.File) []reading {
	near := []string{l.Entry.Path}
	for _, file := range versions {
		near = append(near, file.Path)
	}
	namesakes := s.namesakes(l)
	// If the version cannot point to a file, go by the file's name, provided that one file clearly fits best.
	if !l.ofVersion() || len(namesakes) == 1 && s.isPast {
		numbered := slices.DeleteFunc(slices.Clone(namesakes), func(name string) bool { return s.numberIn(l, name, true) == nil })
		if best := s.bestMove(l, numbered); best != "" {
			near = append(near, best)
		}
	}
	var found []reading
	for _, name := range near {
		if found = append(found, s.numberIn(l, name, true)...); found != nil && l.Globs == nil {
			break
		}
	}
	if found != nil {
		return found
	}
	if l.Entry.Advisory || HasPlaceFor(s.listed, l.Entry.CounterName()) && !l.sure {
		return nil
	}
	for _, name := range s.likelyFiles(l, false) {
		if slices.Contains(namesakes, name) && s.bestMove(l, namesakes) != name {
			continue
		}
		if found := s.numberIn(l, name, false); found != nil {
			return found
		}
	}
	return nil
}

func (s *search) numberIn(l *Loss, name string, isNear bool) []reading {
	ours := role.PlatformOf(l.Entry.Path)
	theirs := role.PlatformOf(name)
	isOthers := func(c versionfile.Contents) bool {
		isEntry := c.File.Path == name && c.File.IsByKind() && !c.File.Partial && c.File.Key() != l.Entry.Key()
		return isEntry && (c.File.SkipNumber || c.File.CounterName() != l.Entry.CounterName())
	}
	isOtherPlatform := ours != theirs && ours != role.Any && theirs != role.Any
	if isOtherPlatform || name != l.Entry.Path && slices.ContainsFunc(s.listed, isOthers) {
		return nil
	}
	readings := s.wholeFile(l, name)
	if s.finder.Thorough {
		readings = append(readings, s.numberSpots(l, name, isNear)...)
	}
	for _, c := range readings {
		c.File.SkipVersion = true
		c.Contents = s.read(s.at, c.File)
		if c.HoldsNumber() && !s.isTaken(&c.Contents) && (isNear || s.isReleaseNumber(l, c)) {
			return []reading{c}
		}
	}
	return nil
}

// isReleaseNumber is true when a number is the project's, and not another module's. It is for a file far from the lost
// place.
func (s *search) isReleaseNumber(l *Loss, c reading) bool {
	number := c.Numbers[0].Value
	if !c.File.CountsApart() && !s.finder.Layout.HasCounter() {
		return c.trust == byOrigin || s.isFormulas(number.Whole)
	}
	if l.computed && c.trust != byOrigin && !s.holdsVersion(c.File.Path) {
		return false // The expression does not name it.
	}
	if s.isPast {
		return c.trust == byOrigin || s.holdsVersion(c.File.Path) || path.Dir(c.File.Path) == path.Dir(l.Entry.Path)
	}
	unchanged := 0
	for _, m := range s.clues.Earlier {
		theirs := s.readAt(m.Files, c.File)
		ours := s.readAt(m.Files, l.Entry)
		if !theirs.HoldsNumber() {
			continue
		}
		if ours.HoldsNumber() && !ours.Numbers[0].Value.Equal(theirs.Numbers[0].Value) {
			return false // At an earlier release, this place and the lost one held different numbers.
		}
		if theirs.Numbers[0].Value.Equal(number) {
			unchanged++
		}
	}
	return unchanged < 2
}

// holdsVersion reports whether a listed place in this file has a version.
func (s *search) holdsVersion(name string) bool {
	holds := func(c versionfile.Contents) bool { return c.File.Path == name && len(c.Versions) > 0 }
	return slices.ContainsFunc(s.listed, holds)
}

// isFormulas reports whether the layout gives this number to the proposal, or to a recent release.
func (s *search) isFormulas(n num.Nat) bool {
	gives := func(v *version.Version) bool {
		return !s.finder.Layout.HasCounter() && s.finder.Layout.Plain(v).Equal(n)
	}
	return s.clues.anyRecent(gives)
}

// isRecentVersion reports whether a dotted number is the proposal, or the version of a recent release.
func (s *search) isRecentVersion(spelled string) bool {
	n, _ := version.ParseCount(spelled) // What is no count is not dotted.
	return n.Dotted != nil && s.clues.anyRecent(func(v *version.Version) bool { return version.CompareParts(n.Dotted, v) == 0 })
}
