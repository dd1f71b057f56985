package places

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
)

// tracked returns the files that could take a place's job: the project's own, and no other package's.
func (s *search) tracked(l *Loss) []string {
	if s.paths == nil {
		dir := s.finder.Dir
		if _, _, err := s.at.List(dir); s.isPast && errors.Is(err, fs.ErrNotExist) {
			dir = "." // The whole project has moved there since.
		}
		paths, err := tree.Walk(s.at.Tracked(), dir, func(folder string) bool {
			return !role.IsForeign(path.Base(folder)+"/") && !strings.HasPrefix(path.Base(folder), ".")
		})
		s.paths = append([]string{}, paths...)
		s.fault = cmp.Or(s.fault, err)
		if dir == s.finder.Dir {
			s.paths = withoutPackages(s.at, s.paths, dir)
		}
	}
	// A file that has just been renamed is not tracked yet.
	beside, _, _ := s.at.List(path.Dir(l.Entry.Path))
	return append(slices.DeleteFunc(beside, func(name string) bool { return tree.Exists(s.at.Tracked(), name) }), s.paths...)
}

func withoutPackages(at tree.Files, paths []string, dir string) []string {
	packages := config.PackagesAmong(at, paths)
	return slices.DeleteFunc(paths, func(name string) bool {
		return slices.ContainsFunc(packages, func(p config.Package) bool { return p.Dir != dir && strings.HasPrefix(name, p.Dir+"/") })
	})
}

// mayHold is true when a file could hold a lost place's successor, by its path and by its text. source may be empty.
func (s *search) mayHold(l *Loss, name, source string) bool {
	prior := candidate.PriorOfFile(name, source)
	isLocks := candidate.LooksLikeLock(name) && candidate.LooksLikeLock(l.Entry.Path)
	return (isLocks || prior.MaySucceed(candidate.PriorOfFile(l.Entry.Path, ""))) && !s.isSpokenFor(l, name)
}

// namesakes returns the files that have the lost one's name, or that its glob matches now, and are not listed.
func (s *search) namesakes(l *Loss) []string {
	if !l.fileGone {
		return nil
	}
	return slices.DeleteFunc(s.tracked(l), func(name string) bool {
		isNamesake := l.Globs == nil && role.Stem(name) == role.Stem(l.Entry.Path) || isAmong(name, l.Globs)
		readsAlike := func(c versionfile.Contents) bool {
			return c.File.Path == name && c.File.IsByKind() == l.Entry.IsByKind() && !c.File.Partial
		}
		return !isNamesake || !s.mayHold(l, name, "") || slices.ContainsFunc(s.listed, readsAlike)
	})
}

// likelyFiles returns the other files in which a version is commonly kept, the likeliest and closest first.
// With all, it adds any file in the lost one's language.
func (s *search) likelyFiles(l *Loss, all bool) []string {
	const most, mostOfAll = 150, 1000
	least, limit := candidate.Manifest, most
	switch {
	case all:
		least, limit = candidate.SameLanguage, mostOfAll
	case s.finder.Thorough:
		least = candidate.Sibling
	}
	lost := l.Entry.Path
	names := slices.DeleteFunc(s.tracked(l), func(name string) bool {
		return name == lost || candidate.KinshipOf(name, lost) < least || !s.mayHold(l, name, "")
	})
	rank := func(name string) []int {
		return []int{-int(candidate.KinshipOf(name, lost)), -role.Closeness(name, lost), strings.Count(name, "/")}
	}
	slices.SortStableFunc(names, func(a, b string) int { return slices.Compare(rank(a), rank(b)) })
	return names[:min(len(names), limit)]
}
