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

// mayHold reports whether a file can have a successor in it, to judge by its path and, if it is given, its text.
func (s *search) mayHold(l *Loss, name, source string) bool {
	prior := candidate.PriorOfFile(name, source)
	isLocks := candidate.IsLock(name) && candidate.IsLock(l.Entry.Path)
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

// likelyFiles returns the other files in which a version is commonly kept, the closest first.
// With all, it adds any file in the lost one's language.
func (s *search) likelyFiles(l *Loss, all bool) []string {
	const most, mostOfAll = 150, 1000
	type ranked struct {
		name string
		rank [3]int
	}
	var found []ranked
	for _, name := range s.tracked(l) {
		likelihood := s.likelihood(l, name, all)
		if likelihood > 0 && name != l.Entry.Path && s.mayHold(l, name, "") {
			rank := [3]int{-likelihood, -role.Closeness(name, l.Entry.Path), strings.Count(name, "/")}
			found = append(found, ranked{name, rank})
		}
	}
	slices.SortStableFunc(found, func(a, b ranked) int { return slices.Compare(a.rank[:], b.rank[:]) })
	limit := most
	if all {
		limit = mostOfAll
	}
	names := make([]string, min(len(found), limit))
	for i := range names {
		names[i] = found[i].name
	}
	return names
}

// likelihood is 0 for a file that is not worth reading.
func (s *search) likelihood(l *Loss, name string, all bool) int {
	const sameLanguage, sibling, settings, named = 1, 2, 3, 4
	base := strings.ToLower(path.Base(name))
	ending := path.Ext(name)
	isSameLanguage := ending == path.Ext(l.Entry.Path)
	switch {
	case strings.Contains(base, "version") && !role.IsMedia(name):
		return named
	case role.IsManifest(name):
		return settings
	case !s.finder.Thorough:
		return 0
	case isSameLanguage && path.Dir(name) == path.Dir(l.Entry.Path):
		return sibling
	case isSameLanguage && all:
		return sameLanguage
	}
	return 0
}
