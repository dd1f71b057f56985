package repo

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// Files is a project's files at one moment: in a folder, a commit or the index.
// Paths have slashes, and start at the root. What is not there fails with fs.ErrNotExist.
type Files interface {
	// Stat finds a file, following symbolic links.
	Stat(name string) (File, error)
	// List returns the paths of a folder's files and folders.
	List(dir string) (files, folders []string, err error)
	// Tracked returns the files that git knows of, to be listed. Outside a repository, that is all.
	Tracked() Files
}

// File is a file that can be read.
type File struct {
	// Blob names the content where git holds it, so that equal content need be read only once.
	Blob ID
	// Path is where a file on disk really is. It is Foreign outside the working tree, or within .git.
	Path    string
	Foreign bool
	// Read fails with ErrTooLarge past limit bytes.
	Read func(limit int64) ([]byte, error)
}

var errNotRegular = errors.New("not a regular file")

// Folder returns the files below root on disk. With r, those that a sparse checkout leaves out come from its index.
func Folder(root string, r *Repo) Files {
	f := &folder{root: root}
	if f.tracked = f; r == nil || !r.hasIndex() {
		return f
	}
	f.tracked = r.Staged()
	if exists(filepath.Join(r.GitDir, "info", "sparse-checkout")) {
		f.sparse = r.indexFiles(filepath.Join(r.GitDir, "index"), true)
	}
	return f
}

type folder struct {
	root            string
	sparse, tracked Files
}

func (f *folder) Tracked() Files { return f.tracked }

func (f *folder) Stat(name string) (File, error) {
	full, err := filepath.EvalSymlinks(filepath.Join(f.root, filepath.FromSlash(name)))
	switch {
	case errors.Is(err, fs.ErrNotExist) && exists(filepath.Join(f.root, filepath.FromSlash(name))):
		return File{}, errors.New("it is a link that leads nowhere")
	case errors.Is(err, fs.ErrNotExist) && f.sparse != nil:
		return f.sparse.Stat(name)
	case errors.Is(err, syscall.ENOTDIR):
		return File{}, fs.ErrNotExist
	case err != nil:
		return File{}, withoutPath(err)
	}
	info, err := os.Stat(full)
	if err != nil {
		return File{}, withoutPath(err)
	}
	if !info.Mode().IsRegular() {
		return File{}, errNotRegular
	}
	inside, err := filepath.Rel(f.root, full)
	foreign := err != nil || !filepath.IsLocal(inside) ||
		slices.Contains(strings.Split(strings.ToLower(filepath.ToSlash(inside)), "/"), ".git")
	return File{Path: full, Foreign: foreign, Read: func(limit int64) ([]byte, error) {
		if info.Size() > limit {
			return nil, ErrTooLarge
		}
		content, err := os.ReadFile(full)
		return content, withoutPath(err)
	}}, nil
}

func (f *folder) List(dir string) (files, folders []string, err error) {
	entries, err := os.ReadDir(filepath.Join(f.root, filepath.FromSlash(dir)))
	if errors.Is(err, syscall.ENOTDIR) {
		return nil, nil, fs.ErrNotExist
	}
	for _, e := range entries {
		if e.Name() == ".git" {
			continue
		}
		if e.IsDir() {
			folders = append(folders, path.Join(dir, e.Name()))
		} else {
			files = append(files, path.Join(dir, e.Name()))
		}
	}
	return files, folders, withoutPath(err)
}

// withoutPath drops the path on this machine; callers name the file as the user knows it.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// FilesAt returns a commit's files. An empty ID has none.
func (s *Objects) FilesAt(commit ID) (Files, error) {
	if commit == "" {
		return &stored{objects: s, children: func(entry) ([]entry, error) { return nil, nil }}, nil
	}
	c, err := s.Commit(commit)
	if err != nil {
		return nil, err
	}
	return &stored{objects: s, top: entry{id: c.Tree}}, nil
}

// Staged returns the files of the index that git names.
func (r *Repo) Staged() Files { return r.indexFiles(r.indexFile(), false) }

func (r *Repo) indexFile() string {
	if named := r.env.Get("GIT_INDEX_FILE"); named != "" {
		return absolute(r.WorkTree, named)
	}
	return filepath.Join(r.GitDir, "index")
}

// indexFiles reads the index once, on first use. In it, only the folders of a sparse index have trees.
func (r *Repo) indexFiles(file string, sparseOnly bool) Files {
	var all []entry
	var err error
	loaded := false
	return &stored{objects: r.Objects, children: func(dir entry) (children []entry, _ error) {
		if !loaded {
			all, err = r.store.staged(file)
			loaded = true
		}
		prefix := dir.path
		if prefix != "" {
			prefix += "/"
		}
		from := func(start string) int {
			i, _ := slices.BinarySearchFunc(all, start,
				func(e entry, name string) int { return strings.Compare(e.name, name) })
			return i
		}
		for i := from(prefix); i < len(all) && strings.HasPrefix(all[i].name, prefix); i++ {
			child := all[i]
			name, deeper, isFolder := strings.Cut(child.name[len(prefix):], "/")
			if child.name = name; isFolder && deeper != "" {
				child, i = entry{name: name, mode: modeFolder}, from(prefix+name+"0")-1 // "0" follows "/".
			}
			if !sparseOnly || child.sparse || child.id == "" {
				children = append(children, child)
			}
		}
		return children, err
	}}
}

// stored is files whose content git holds.
type stored struct {
	objects *Objects
	top     entry
	// children lists a folder that has no tree.
	children func(dir entry) ([]entry, error)
}

func (s *stored) Tracked() Files { return s }

func (s *stored) child(dir entry, name string) (found entry, err error) {
	if dir.id != "" {
		found, err = s.objects.lookUp(dir.id, name)
	} else {
		var entries []entry
		entries, err = s.children(dir)
		if i := slices.IndexFunc(entries, func(e entry) bool { return e.name == name }); i >= 0 {
			found = entries[i]
		}
	}
	if err != nil {
		return entry{}, err
	}
	if found.name == "" {
		return entry{}, fs.ErrNotExist
	}
	found.path = path.Join(dir.path, name)
	return found, nil
}

func (s *stored) find(name string, links int) (entry, error) {
	const mostLinks, longestLink = 20, 4096
	at := s.top
	at.mode = modeFolder
	if name == "." {
		return at, nil
	}
	steps := strings.Split(name, "/")
	for i, step := range steps {
		if at.is(modeSubmodule) {
			return entry{}, ErrInSubmodule
		} else if !at.is(modeFolder) {
			return entry{}, fs.ErrNotExist
		}
		var err error
		if at, err = s.child(at, step); err != nil {
			return entry{}, err
		}
		if at.is(modeLink) && links < mostLinks {
			target, err := s.objects.read(at.id, longestLink)
			if err != nil {
				return entry{}, err
			}
			return s.find(path.Join(path.Dir(at.path), string(target.data), path.Join(steps[i+1:]...)), links+1)
		}
	}
	return at, nil
}

func (s *stored) Stat(name string) (File, error) {
	e, err := s.find(name, 0)
	if err != nil {
		return File{}, err
	} else if e.is(modeFolder) || e.is(modeLink) || e.is(modeSubmodule) {
		return File{}, errNotRegular
	}
	return File{Blob: e.id, Read: func(limit int64) ([]byte, error) {
		o, err := s.objects.read(e.id, limit)
		return o.data, err
	}}, nil
}

func (s *stored) List(dir string) (files, folders []string, err error) {
	at, err := s.find(dir, 0)
	var entries []entry
	switch {
	case err != nil:
	case !at.is(modeFolder):
		err = fs.ErrNotExist
	case at.id != "":
		entries, err = s.objects.list(at.id)
	default:
		entries, err = s.children(at)
	}
	for _, e := range entries {
		if e.is(modeFolder) {
			folders = append(folders, path.Join(dir, e.name))
		} else if !e.is(modeSubmodule) {
			files = append(files, path.Join(dir, e.name))
		}
	}
	return files, folders, err
}
