package repo

import (
	"cmp"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// Change is a regular file that differs between two commits. An id is empty where the file is not there.
type Change struct {
	Path          string
	Before, After ID
}

// Diff returns the files that differ between two commits. It does not enter a folder that is the same in both.
func (s *Objects) Diff(before, after ID) (changes []Change, err error) {
	var trees [2]ID
	for i, id := range []ID{before, after} {
		c, err := s.Commit(id)
		if err != nil {
			return nil, err
		}
		trees[i] = c.Tree
	}
	err = s.diffTrees(trees, "", func(c Change) { changes = append(changes, c) })
	return changes, err
}

// diffTrees goes on after an error, so that all that a clone lacks is asked for at once.
func (s *Objects) diffTrees(trees [2]ID, folder string, visit func(Change)) (fault error) {
	if trees[0] == trees[1] {
		return nil
	}
	files, folders := map[string][2]ID{}, map[string][2]ID{}
	for side, tree := range trees {
		if tree == "" {
			continue
		}
		entries, err := s.List(tree)
		fault = cmp.Or(fault, err)
		for _, e := range entries {
			pairs := files
			if e.Is(gitdata.ModeFolder) {
				pairs = folders
			} else if !e.IsFile() {
				continue
			}
			pair := pairs[e.Name]
			pair[side] = e.ID
			pairs[e.Name] = pair
		}
	}
	if fault != nil {
		return fault
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if pair := files[name]; pair[0] != pair[1] {
			visit(Change{folder + name, pair[0], pair[1]})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(folders)) {
		fault = cmp.Or(fault, s.diffTrees(folders[name], folder+name+"/", visit))
	}
	return fault
}
