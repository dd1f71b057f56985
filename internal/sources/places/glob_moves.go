package places

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/versionfile"
)

// isGlob reports whether the lost entry is a glob that matches nothing.
func (l *Loss) isGlob() bool { return l.Entry.Glob == l.Entry.Path }

// followGlob notes the folders in which a lost glob's files are found again, and the exclusions that go with them.
func (s *search) followGlob(l *Loss) {
	base, rest := doublestar.SplitPattern(l.Entry.Path)
	var members []versionfile.File
	if l.seen != nil {
		members, _ = Expand(l.seen, []versionfile.File{l.Entry}) // What cannot be read is no evidence.
	}
	for _, pattern := range s.clues.LeftOut {
		tookOut := slices.ContainsFunc(members, func(f versionfile.File) bool { return IsExcepted(f.Path, pattern) })
		if below, isBelow := strings.CutPrefix(pattern, base+"/"); isBelow || tookOut {
			l.Exclusions = append(l.Exclusions, below)
		}
	}
	for _, name := range s.tracked(l) {
		for _, member := range members {
			folder, isIt := strings.CutSuffix("/"+name, "/"+strings.TrimPrefix(member.Path, base+"/"))
			moved := path.Join(strings.TrimPrefix(folder, "/"), rest)
			if isIt && !slices.Contains(l.Globs, moved) && s.moveOf(l, name).isNew == 1 && s.versionsIn(l, name) != nil {
				l.Globs = append(l.Globs, moved)
			}
		}
	}
}

// LeavesOut is true of a file that a "!" took out of a lost glob, at the path that the file has moved to.
func (l *Loss) LeavesOut(name string) bool {
	return slices.ContainsFunc(l.Exclusions, func(below string) bool { return IsExcepted(name, "**/"+below) })
}

func isAmong(name string, patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return IsExcepted(name, pattern) })
}

// isSpokenFor reports whether a file is left out by the settings, or belongs to another entry's glob that has moved.
func (s *search) isSpokenFor(l *Loss, name string) bool {
	if isAmong(name, s.clues.LeftOut) && !isAmong(l.Entry.Path, s.clues.LeftOut) {
		return true
	}
	if !l.isGlob() && path.Base(path.Dir(name)) == path.Base(path.Dir(l.Entry.Path)) {
		return false // An entry can stand for one file of a glob, to give it options.
	}
	return slices.ContainsFunc(s.losses, func(other Loss) bool {
		return other.LeavesOut(name) || other.Entry.Path != l.Entry.Path && isAmong(name, other.Globs) && !isAmong(name, l.Globs)
	})
}
