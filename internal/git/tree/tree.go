// Package tree shows a project's files at one moment: in a folder, a commit or the index.
package tree

import (
	"cmp"
	"errors"
	"io/fs"

	"github.com/verpack/verpack/internal/git/repo"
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
	Blob repo.ID
	// Path is where a file on disk really is. It is Foreign outside the working tree, or within .git.
	Path    string
	Foreign bool
	// Read fails with ErrTooLarge past limit bytes.
	Read func(limit int64) ([]byte, error)
}

var errNotRegular = errors.New("not a regular file")

// Exists reports whether there is a file of this name.
func Exists(in Files, name string) bool {
	_, err := in.Stat(name)
	return err == nil
}

// Walk returns the files in and below a folder, and enters only the folders that enters accepts.
// It goes on after an error, so that all that a clone lacks is asked for at once.
func Walk(in Files, dir string, enters func(folder string) bool) (files []string, fault error) {
	for queue := []string{dir}; len(queue) > 0; queue = queue[1:] {
		names, folders, err := in.List(queue[0])
		if !errors.Is(err, fs.ErrNotExist) {
			fault = cmp.Or(fault, err)
		}
		files = append(files, names...)
		for _, folder := range folders {
			if enters(folder) {
				queue = append(queue, folder)
			}
		}
	}
	return files, fault
}
