package tree

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
)

// Folder returns the files below root on disk. With r, those that a sparse checkout leaves out come from its index.
func Folder(root string, r *repo.Repo) Files {
	f := &folder{root: root}
	f.tracked = f
	if r == nil || !r.HasIndex() {
		return f
	}
	f.tracked = Staged(r)
	if r.IsSparse() {
		f.sparse = indexFiles(r.Objects, r.OwnIndex, true)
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
			return nil, gitdata.ErrTooLarge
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

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
