// Package tree shows a project's files at one moment: on disk, in a commit or in the index. The same code can so read
// package.json from the working tree (Folder), at the tag v1.2.0 (At), or as it is staged (Staged).
package tree

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
)

// Files is a project's files at one moment: in a folder, a commit or the index.
// Paths have slashes, and start at the root. What is not there fails with fs.ErrNotExist.
type Files interface {
	// Stat finds a file, following symbolic links.
	Stat(name string) (File, error)
	// List returns the paths of a folder's files and folders.
	List(dir string) (files, folders []string, err error)
	// Tracked returns the files that git tracks. Outside a repository, it returns all files.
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

// Changed reports whether a file differs between a commit and a later moment: in content or mode, as a link,
// or by the commit of the submodule that it is or lies in. The content is that of the file that a link leads to.
//
// On disk, only the content is read. The rest is the index's, so an untracked file is not there.
func Changed(then, now Files, name string) bool {
	tracked, hasEntries := now.Tracked().(*stored)
	if !hasEntries {
		return !hasSameContent(then, now, name)
	}
	old, staged := entryOf(then, name), entryOf(tracked, name)
	switch {
	case old.Name == "" || staged.Name == "":
		return old.Name != staged.Name
	case old.IsFile():
		staged.ID = old.ID // The content may be newer on disk, so it is compared below.
	}
	return !old.SameAs(staged) || !hasSameContent(then, now, name)
}

// entryOf returns the zero Entry where git has none, or it cannot be read.
func entryOf(in Files, name string) gitdata.Entry {
	files, isStored := in.(*stored)
	if !isStored {
		return gitdata.Entry{}
	}
	e, _ := files.findEntry(name, 0)
	return e.Entry
}

// hasSameContent compares a file at two moments. It is also true if neither has a regular file of this name.
func hasSameContent(then, now Files, name string) bool {
	old, oldErr := then.Stat(name)
	file, err := now.Stat(name)
	switch {
	case oldErr != nil || err != nil:
		return oldErr != nil && err != nil
	case file.Blob != "":
		return file.Blob == old.Blob
	case file.Foreign:
		return false
	}
	before, oldErr := old.Read(gitdata.LargestObject)
	after, err := file.Read(gitdata.LargestObject)
	// git may convert the line ends of a file as it checks it out.
	return oldErr == nil && err == nil && bytes.Equal(withoutCR(before), withoutCR(after))
}

func withoutCR(content []byte) []byte { return bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")) }
