package repo

import (
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// StagedChanges returns the paths that an index has otherwise than a commit, which may be empty.
// It works out the id of each folder's tree, so that it reads only the trees that differ.
func (s *Objects) StagedChanges(index []gitdata.Entry, commit ID) (paths []string, err error) {
	var tree ID
	if commit != "" {
		c, err := s.Commit(commit)
		if err != nil {
			return nil, err
		}
		tree = c.Tree
	}
	staged := stagedTrees{s, map[ID][]byte{}}
	top := staged.add(index, "", commit)
	err = newObjects(staged).diffTrees([2]ID{tree, top}, "", func(c Change) { paths = append(paths, c.Path) })
	return paths, err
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
