package repo

import (
	"cmp"
	"encoding/hex"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// This file says whether a path changed. Each answer rests on Entry.SameAs, so each sees a change of a file's
// content or mode, of a link's target and of a submodule's commit.

// Change is a file, link or submodule that differs between two commits.
type Change struct {
	Path string
	// Before and After are the file's content. Each is empty where the path is no regular file.
	Before, After ID
}

// HasNewContent reports whether a regular file was added, removed or edited.
func (c Change) HasNewContent() bool { return c.Before != c.After }

// Diff returns what differs between two commits. An empty ID has no files.
func (s *Objects) Diff(before, after ID) ([]Change, error) {
	old, oldErr := s.Root(before)
	now, err := s.Root(after)
	if err := cmp.Or(oldErr, err); err != nil {
		return nil, err
	}
	return s.diff("", old, now)
}

// StagedChanges returns the paths that differ between a commit, which may be empty, and an index.
// It works out the id of each folder's tree, so that it reads only the trees that differ.
func (s *Objects) StagedChanges(index []gitdata.Entry, commit ID) (paths []string, err error) {
	old, err := s.Root(commit)
	if err != nil {
		return nil, err
	}
	staged := stagedTrees{s, map[ID][]byte{}}
	now := gitdata.Entry{Mode: gitdata.ModeFolder, ID: staged.add(index, "", commit)}
	changes, err := newObjects(staged).diff("", old, now)
	for _, c := range changes {
		paths = append(paths, c.Path)
	}
	return paths, err
}

// Touches reports whether any of these files or folders differs between a commit and its first parent.
func (s *Objects) Touches(c Logged, paths []string) (bool, error) {
	parent := ""
	if len(c.Parents) > 0 {
		parent = c.Parents[0]
	}
	for _, path := range paths {
		old, oldErr := s.entryAt(parent, path)
		now, err := s.entryAt(c.ID, path)
		if err := cmp.Or(oldErr, err); err != nil {
			return false, err
		}
		if !old.SameAs(now) {
			return true, nil
		}
	}
	return false, nil
}

// entryAt returns the zero Entry for a path that is not there. For a path below a file, link or submodule, it returns
// that entry.
func (s *Objects) entryAt(commit ID, path string) (gitdata.Entry, error) {
	at, err := s.Root(commit)
	if err != nil {
		return gitdata.Entry{}, err
	}
	for step := range strings.SplitSeq(path, "/") {
		if step == "." || !at.Is(gitdata.ModeFolder) {
			continue
		}
		tree, err := s.Tree(at.ID)
		if err != nil {
			return gitdata.Entry{}, err
		}
		at = tree.Find(step)
	}
	return at, nil
}

// diff compares two folders: first their files by name, and then their folders. prefix is empty or ends in a slash.
// It goes on after an error, so that all that a clone lacks is asked for at once.
func (s *Objects) diff(prefix string, old, now gitdata.Entry) (changes []Change, fault error) {
	if old.SameAs(now) {
		return nil, nil
	}
	oldTree, oldErr := s.Tree(old.ID)
	newTree, err := s.Tree(now.ID)
	if err := cmp.Or(oldErr, err); err != nil {
		return nil, err
	}
	files, folders := map[string][2]gitdata.Entry{}, map[string][2]gitdata.Entry{}
	for side, tree := range []*gitdata.Tree{oldTree, newTree} {
		for _, e := range tree.Entries() {
			pairs := files
			if e.Is(gitdata.ModeFolder) {
				pairs = folders
			}
			pair := pairs[e.Name]
			pair[side] = e
			pairs[e.Name] = pair
		}
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if pair := files[name]; !pair[0].SameAs(pair[1]) {
			changes = append(changes, Change{prefix + name, contentOf(pair[0]), contentOf(pair[1])})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(folders)) {
		below, err := s.diff(prefix+name+"/", folders[name][0], folders[name][1])
		changes = append(changes, below...)
		fault = cmp.Or(fault, err)
	}
	return changes, fault
}

func contentOf(e gitdata.Entry) ID {
	if e.IsFile() {
		return e.ID
	}
	return ""
}

// stagedTrees is the trees that a commit of the index would make, in front of the objects that exist.
type stagedTrees struct {
	behind *Objects
	trees  map[ID][]byte
}

func (t stagedTrees) Object(id ID, limit int64) (gitdata.Object, error) {
	if data, isStaged := t.trees[id]; isStaged {
		return gitdata.Object{Kind: "tree", Data: data}, nil
	}
	return t.behind.read(id, limit)
}

// add makes the tree of a folder from the entries below it, which are sorted. Ids are as long as like.
func (t stagedTrees) add(entries []gitdata.Entry, folder string, like ID) ID {
	var data []byte
	for len(entries) > 0 {
		e, count := entries[0], 1
		name, deeper, _ := strings.Cut(e.Name[len(folder):], "/")
		like = e.ID
		if deeper != "" { // A folder of a sparse index has its tree already.
			below := e.Name[:len(folder)+len(name)+1]
			for count < len(entries) && strings.HasPrefix(entries[count].Name, below) {
				count++
			}
			e = gitdata.Entry{Mode: gitdata.ModeFolder, ID: t.add(entries[:count], below, like)}
		}
		data = append(strconv.AppendUint(data, uint64(e.Mode), 8), ' ')
		data = append(append(data, name...), 0)
		data, _ = hex.AppendDecode(data, []byte(e.ID)) // The index gave it in hexadecimal.
		entries = entries[count:]
	}
	id := gitdata.Hash(gitdata.Object{Kind: "tree", Data: data}, like)
	t.trees[id] = data
	return id
}
