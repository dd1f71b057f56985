package places

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
)

// Expand turns a list's globs into the tracked files that they match. A glob that matches nothing stays, to be
// reported.
func Expand(from tree.Files, list []versionfile.File) (files []versionfile.File, err error) {
	for _, entry := range list {
		if entry.Except == "" && !strings.ContainsAny(entry.Path, "*?[{") || tree.Exists(from, entry.Path) {
			files = append(files, entry)
			continue
		}
		if entry.Except != "" {
			files = except(files, entry.Except)
			continue
		}
		base, _ := doublestar.SplitPattern(entry.Path)
		matches, err := glob(from.Tracked(), base, entry.Path)
		if err != nil {
			return nil, fmt.Errorf("the files of %s cannot be listed: %w", entry.Path, err)
		}
		entry.Glob = entry.Path
		if len(matches) == 0 {
			files = append(files, entry)
		}
		for _, entry.Path = range matches {
			files = append(files, entry)
		}
	}
	return withoutRepeats(files), nil
}

func except(files []versionfile.File, pattern string) []versionfile.File {
	return slices.DeleteFunc(files, func(f versionfile.File) bool { return IsExcepted(f.Path, pattern) })
}

// IsExcepted reports whether an entry with a "!" and this pattern takes a path out.
func IsExcepted(name, pattern string) bool {
	return name == pattern || doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern+"/**", name)
}

// IsLeftOut reports whether any entry with a "!" takes a path out.
func IsLeftOut(name string, entries []versionfile.File) bool {
	return slices.ContainsFunc(entries, func(f versionfile.File) bool { return f.Except != "" && IsExcepted(name, f.Except) })
}

// withoutRepeats lets a file's own entry, with its options, stand in place of a glob that reads it in the same way.
func withoutRepeats(files []versionfile.File) []versionfile.File {
	named := map[string]bool{}
	for _, f := range files {
		named[f.Path] = named[f.Path] || f.Glob == "" && f.IsByKind()
	}
	return slices.DeleteFunc(files, func(f versionfile.File) bool { return f.Glob != "" && f.IsByKind() && named[f.Path] })
}

// glob returns the matches in and below a folder, and enters only those that can lead to one.
func glob(from tree.Files, dir, pattern string) (matches []string, err error) {
	files, folders, err := from.List(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	matches = slices.DeleteFunc(files, func(name string) bool { return !doublestar.MatchUnvalidated(pattern, name) })
	for _, folder := range folders {
		if !leadsTo(folder, pattern) {
			continue
		}
		deeper, err := glob(from, folder, pattern)
		if err != nil {
			return nil, err
		}
		matches = append(matches, deeper...)
	}
	return matches, nil
}

func leadsTo(folder, pattern string) bool {
	steps := strings.Split(pattern, "/")
	for i, name := range strings.Split(folder, "/") {
		if i < len(steps) && (strings.Contains(steps[i], "**") || strings.Contains(steps[i], "{")) {
			return true
		}
		if i >= len(steps)-1 || !doublestar.MatchUnvalidated(steps[i], name) {
			return false
		}
	}
	return true
}
