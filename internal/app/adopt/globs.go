package adopt

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/sources/project"
)

// withGlobs replaces three or more sibling entries by a glob, such as packages/*/package.json, if it needs few "!"
// entries.
func withGlobs(p *project.Project, files []versionfile.File) []versionfile.File {
	for i := 0; i < len(files); i++ {
		for _, pattern := range globsFor(files[i]) {
			if globbed, done := applyGlob(p, files, i, pattern); done {
				files = globbed
				break
			}
		}
	}
	return files
}

// globsFor returns the patterns that could stand for a path and its siblings, the narrowest first.
func globsFor(file versionfile.File) (patterns []string) {
	name := file.Path
	steps := strings.Split(name, "/")
	if strings.ContainsAny(name, "*?[{\\!") {
		return nil
	}
	for i := len(steps) - 2; i >= 0; i-- {
		patterns = append(patterns, path.Join(path.Join(steps[:i]...), "*", path.Join(steps[i+1:]...)))
	}
	if path.Ext(name) != "" && file.Holds != nil {
		patterns = append(patterns, path.Join(path.Dir(name), "*"+path.Ext(name)))
	}
	return patterns
}

func readsAlike(a, b versionfile.File) bool {
	a.Path = b.Path
	return a.Key() == b.Key() && hasSameOptions(a, b) && a.Except == "" && b.Except == ""
}

// applyGlob puts a pattern in place of the entry at first and its siblings.
func applyGlob(p *project.Project, files []versionfile.File, first int, pattern string) ([]versionfile.File, bool) {
	const least = 3
	glob := files[first]
	glob.Path = pattern
	isSibling := func(f versionfile.File) bool {
		return readsAlike(f, glob) && doublestar.MatchUnvalidated(pattern, f.Path)
	}
	siblings := slices.DeleteFunc(slices.Clone(files), func(f versionfile.File) bool { return !isSibling(f) })
	isWithin := p.Dir == "." || strings.HasPrefix(pattern, p.Dir+"/")
	if len(siblings) < least || !isWithin || slices.ContainsFunc(files[:first], isSibling) {
		return nil, false
	}
	replaced := slices.Concat(files[:first], []versionfile.File{glob},
		slices.DeleteFunc(slices.Clone(files[first:]), isSibling))
	matched, err := p.Reader.Read(p.Files, replaced)
	if err != nil {
		return nil, false
	}
	var exceptions []versionfile.File
	for _, c := range matched {
		isIt := func(f versionfile.File) bool { return f.Path == c.File.Path }
		switch {
		case c.File.Glob != pattern || !readsAlike(c.File, glob) || slices.ContainsFunc(siblings, isIt):
		case slices.ContainsFunc(files, isIt):
			return nil, false // Taking it out would take out its own entry too.
		default:
			exceptions = append(exceptions, versionfile.File{Path: c.File.Path, Except: c.File.Path})
		}
	}
	if 1+len(exceptions) > len(siblings)/2+count(exceptions == nil) {
		return nil, false
	}
	return slices.Insert(replaced, first+1, exceptions...), true
}
