package tree

import (
	"io/fs"
	"path"
	"sort"
	"strings"
	"sync"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
)

// At returns a commit's files. An empty ID has none.
func At(objects *repo.Objects, commit repo.ID) (Files, error) {
	root, err := objects.Root(commit)
	if err != nil {
		return nil, err
	}
	return &stored{objects: objects, root: root}, nil
}

// Staged returns the files of the index that git names.
func Staged(r *repo.Repo) Files { return indexFiles(r.Objects, r.Index, false) }

// indexFiles reads the index on first use.
func indexFiles(objects *repo.Objects, read func() ([]gitdata.Entry, error), sparseOnly bool) Files {
	root := gitdata.Entry{Mode: gitdata.ModeFolder}
	return &stored{objects: objects, root: root, index: sync.OnceValues(read), sparseOnly: sparseOnly}
}

// stored is files whose content git has.
type stored struct {
	objects *repo.Objects
	root    gitdata.Entry
	// index is nil for a commit. In an index, only the folders that a sparse checkout leaves out have trees.
	index      func() ([]gitdata.Entry, error)
	sparseOnly bool               // it shows only what a sparse checkout leaves out
	folders    map[string]located // the folders that List has found
}

// located is an entry, and its path once links are followed.
type located struct {
	gitdata.Entry
	path string
}

func (s *stored) Tracked() Files { return s }

// listing is the entries of one folder.
type listing interface {
	Entries() []gitdata.Entry
	// Find returns the zero Entry for a name that is not there.
	Find(name string) gitdata.Entry
}

func (s *stored) open(dir located) (listing, error) {
	if dir.ID != "" || s.index == nil {
		return s.objects.Tree(dir.ID)
	}
	index, err := s.index()
	return indexFolder{index, strings.TrimPrefix(dir.path+"/", "./"), s.sparseOnly}, err
}

// indexFolder is a folder within an index, which is sorted by path.
type indexFolder struct {
	index      []gitdata.Entry
	prefix     string // empty, or the folder's path and a slash
	sparseOnly bool
}

func (f indexFolder) Entries() (entries []gitdata.Entry) {
	for i := f.firstFrom(""); i < len(f.index) && strings.HasPrefix(f.index[i].Name, f.prefix); {
		child := f.childAt(i)
		if f.shows(child) {
			entries = append(entries, child)
		}
		i++
		if child.Is(gitdata.ModeFolder) {
			i = f.firstFrom(child.Name + "0") // "0" follows "/".
		}
	}
	return entries
}

func (f indexFolder) Find(name string) gitdata.Entry {
	for _, start := range []string{name, name + "/"} {
		i := f.firstFrom(start)
		if i == len(f.index) || !strings.HasPrefix(f.index[i].Name, f.prefix) {
			break
		}
		if child := f.childAt(i); child.Name == name && f.shows(child) {
			return child
		}
	}
	return gitdata.Entry{}
}

// firstFrom returns the position of the first path that does not sort before this name in the folder.
func (f indexFolder) firstFrom(name string) int {
	start := f.prefix + name
	return sort.Search(len(f.index), func(i int) bool { return f.index[i].Name >= start })
}

// childAt returns the file at a position, or the folder that leads to it.
func (f indexFolder) childAt(i int) gitdata.Entry {
	child := f.index[i]
	name, deeper, _ := strings.Cut(child.Name[len(f.prefix):], "/")
	if deeper != "" {
		return gitdata.Entry{Name: name, Mode: gitdata.ModeFolder}
	}
	child.Name = name
	return child
}

func (f indexFolder) shows(e gitdata.Entry) bool { return !f.sparseOnly || e.Sparse || e.ID == "" }

// find follows every link on the way. links counts those that were followed so far.
func (s *stored) find(name string, links int) (located, error) {
	const mostLinks, longestLink = 20, 4096
	e, err := s.findEntry(name, links)
	if err != nil || !e.Is(gitdata.ModeLink) || links == mostLinks {
		return e, err
	}
	target, err := s.objects.Blob(e.ID, longestLink)
	if err != nil {
		return located{}, err
	}
	return s.find(path.Join(path.Dir(e.path), string(target)), links+1)
}

// findEntry is find, but returns a link at the path's end as it is. With ErrInSubmodule, it returns the submodule.
func (s *stored) findEntry(name string, links int) (located, error) {
	if name == "." || name == "/" {
		return located{s.root, "."}, nil
	}
	if known, found := s.folders[name]; found {
		return known, nil
	}
	dir, err := s.find(path.Dir(name), links)
	switch {
	case err != nil:
		return dir, err
	case dir.Is(gitdata.ModeSubmodule):
		return dir, gitdata.ErrInSubmodule
	case !dir.Is(gitdata.ModeFolder):
		return located{}, fs.ErrNotExist
	}
	folder, err := s.open(dir)
	if err != nil {
		return located{}, err
	}
	e := folder.Find(path.Base(name))
	if e.Name == "" {
		return located{}, fs.ErrNotExist
	}
	return located{e, path.Join(dir.path, e.Name)}, nil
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
	folder, err := s.open(at)
	if err != nil {
		return nil, nil, err
	}
	if s.folders == nil {
		s.folders = map[string]located{}
	}
	prefix := strings.TrimPrefix(dir+"/", "./")
	for _, e := range folder.Entries() {
		switch name := prefix + e.Name; {
		case e.Is(gitdata.ModeFolder):
			folders = append(folders, name)
			s.folders[name] = located{e, path.Join(at.path, e.Name)}
		case !e.Is(gitdata.ModeSubmodule):
			files = append(files, name)
		}
	}
	return files, folders, nil
}
