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
	for _, pattern := range s.clues.LeftOut {
		if below, isBelow := strings.CutPrefix(pattern, base+"/"); isBelow {
			l.leftOut = append(l.leftOut, path.Join("**", below))
		}
	}
	if l.seen == nil {
		return
	}
	members, _ := Expand(l.seen, []versionfile.File{l.Entry}) // What cannot be read is no evidence.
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

// LeavesOut reports whether a file was taken out of a lost glob, before the two moved.
func (l *Loss) LeavesOut(name string) bool { return isAmong(name, l.leftOut) }

func isAmong(name string, patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return IsExcepted(name, pattern) })
}

// isSpokenFor reports whether a file is left out by the settings, or belongs to another entry's glob that has moved.
func (s *search) isSpokenFor(l *Loss, name string) bool {
	// An entry can stand for one file of a glob, to give it options.
	isOwnEntry := path.Base(path.Dir(name)) == path.Base(path.Dir(l.Entry.Path))
	return isAmong(name, s.clues.LeftOut) || slices.ContainsFunc(s.losses, func(other Loss) bool {
		return !isOwnEntry && other.LeavesOut(name) || !isOwnEntry && !l.isGlob() && isAmong(name, other.Globs)
	})
}
