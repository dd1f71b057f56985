package tree

import (
	"io/fs"
	"path"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
)

// At returns a commit's files. An empty ID has none.
func At(objects *repo.Objects, commit repo.ID) (Files, error) {
	if commit == "" {
		return &stored{objects: objects, children: func(string) ([]gitdata.Entry, error) { return nil, nil }}, nil
	}
	c, err := objects.Commit(commit)
	if err != nil {
		return nil, err
	}
	return &stored{objects: objects, top: c.Tree}, nil
}

// Staged returns the files of the index that git names.
func Staged(r *repo.Repo) Files { return indexFiles(r.Objects, r.Index, false) }

// indexFiles reads the index once, on first use. In it, only the folders of a sparse index have trees.
func indexFiles(objects *repo.Objects, read func() ([]gitdata.Entry, error), sparseOnly bool) Files {
	readOnce := sync.OnceValues(read)
	listed := map[string][]gitdata.Entry{} // Each of many packages leads through the same folder.
	return &stored{objects: objects, children: func(dir string) ([]gitdata.Entry, error) {
		all, err := readOnce()
		if children, isListed := listed[dir]; isListed {
			return children, err
		}
		children := childrenIn(all, dir)
		if sparseOnly {
			children = slices.DeleteFunc(children, func(e gitdata.Entry) bool { return !e.Sparse && e.ID != "" })
		}
		listed[dir] = children
		return children, err
	}}
}

// childrenIn returns a folder's files and folders, from an index that is sorted by path.
func childrenIn(index []gitdata.Entry, dir string) (children []gitdata.Entry) {
	prefix := strings.TrimPrefix(dir+"/", "./")
	firstFrom := func(start string) int {
		return sort.Search(len(index), func(i int) bool { return index[i].Name >= start })
	}
	for i := firstFrom(prefix); i < len(index) && strings.HasPrefix(index[i].Name, prefix); {
		child := index[i]
		name, deeper, _ := strings.Cut(child.Name[len(prefix):], "/")
		child.Name = name
		i++
		if deeper != "" {
			child = gitdata.Entry{Name: name, Mode: gitdata.ModeFolder}
			i = firstFrom(prefix + name + "0") // "0" follows "/".
		}
		children = append(children, child)
	}
	return children
}

// stored is files whose content git holds.
type stored struct {
	objects *repo.Objects
	top     repo.ID
	// children lists a folder that has no tree.
	children func(dir string) ([]gitdata.Entry, error)
	folders  map[string]located // those that were walked to
}

// located is an entry, and its path once links are followed.
type located struct {
	gitdata.Entry
	path string
}

func (s *stored) Tracked() Files { return s }

func (s *stored) entries(dir located) ([]gitdata.Entry, error) {
	if dir.ID != "" {
		return s.objects.List(dir.ID)
	}
	return s.children(dir.path)
}

func (s *stored) child(dir located, name string) (found gitdata.Entry, err error) {
	if dir.ID != "" {
		return s.objects.LookUp(dir.ID, name)
	}
	entries, err := s.children(dir.path)
	if i := slices.IndexFunc(entries, func(e gitdata.Entry) bool { return e.Name == name }); i >= 0 {
		found = entries[i]
	}
	return found, err
}

func (s *stored) find(name string, links int) (located, error) {
	const mostLinks, longestLink = 20, 4096
	if name == "." || name == "/" {
		return located{gitdata.Entry{Mode: gitdata.ModeFolder, ID: s.top}, "."}, nil
	}
	if known, found := s.folders[name]; found {
		return known, nil
	}
	dir, err := s.find(path.Dir(name), links)
	switch {
	case err != nil:
		return located{}, err
	case dir.Is(gitdata.ModeSubmodule):
		return located{}, gitdata.ErrInSubmodule
	case !dir.Is(gitdata.ModeFolder):
		return located{}, fs.ErrNotExist
	}
	e, err := s.child(dir, path.Base(name))
	switch {
	case err != nil:
		return located{}, err
	case e.Name == "":
		return located{}, fs.ErrNotExist
	case !e.Is(gitdata.ModeLink) || links == mostLinks:
		return located{e, path.Join(dir.path, e.Name)}, nil
	}
	target, err := s.objects.Blob(e.ID, longestLink)
	if err != nil {
		return located{}, err
	}
	return s.find(path.Join(dir.path, string(target)), links+1)
}

func (s *stored) Stat(name string) (File, error) {
	e, err := s.find(name, 0)
	if err != nil {
		return File{}, err
	}
	if !e.IsFile() {
		return File{}, errNotRegular
	}
	return File{Blob: e.ID, Read: func(limit int64) ([]byte, error) { return s.objects.Blob(e.ID, limit) }}, nil
}

func (s *stored) List(dir string) (files, folders []string, err error) {
	at, err := s.find(dir, 0)
	if err != nil {
		return nil, nil, err
	}
	if !at.Is(gitdata.ModeFolder) {
		return nil, nil, fs.ErrNotExist
	}
	entries, err := s.entries(at)
	if s.folders == nil {
		s.folders = map[string]located{}
	}
	prefix := strings.TrimPrefix(dir+"/", "./")
	for _, e := range entries {
		switch name := prefix + e.Name; {
		case e.Is(gitdata.ModeFolder):
			folders = append(folders, name)
			s.folders[name] = located{e, path.Join(at.path, e.Name)}
		case !e.Is(gitdata.ModeSubmodule):
			files = append(files, name)
		}
	}
	return files, folders, err
}
