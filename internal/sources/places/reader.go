// Package places reads the places in a tree that hold a version or a number, and finds where a lost place went. If the
// listed app/build.gradle has become app/build.gradle.kts, it finds the version and the number there.
package places

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
)

// Reader reads version files at any moment of a project, and parses equal content once.
type Reader struct {
	parsed map[parsedKey]versionfile.Contents
	// projects is the Xcode projects of the latest reads, since each target is read by itself.
	projects     map[content]*versionfile.Text
	projectBytes int
}

// content identifies a file's bytes: by their blob where git holds them, and else by themselves.
type content struct {
	blob  repo.ID
	saved string
}

// NewReader returns a reader that has parsed nothing yet.
func NewReader() *Reader {
	return &Reader{parsed: map[parsedKey]versionfile.Contents{}, projects: map[content]*versionfile.Text{}}
}

type parsedKey struct {
	file string
	blob repo.ID
}

// Read reads the version files of a list, with its globs expanded.
// A fault in a file is part of its contents; one in the repository is an error.
func (r *Reader) Read(from tree.Files, list []versionfile.File) ([]versionfile.Contents, error) {
	listed, err := r.readAll(from, list)
	if err != nil {
		return nil, err
	}
	members, err := r.readAll(from, versionfile.Members(listed))
	if err != nil && !errors.Is(err, gitdata.ErrInSubmodule) {
		return nil, err
	}
	return versionfile.Link(listed, members), nil
}

// readAll goes on after an error, so that all that a clone lacks is asked for at once.
func (r *Reader) readAll(from tree.Files, list []versionfile.File) ([]versionfile.Contents, error) {
	files, fault := Expand(from, list)
	all := make([]versionfile.Contents, len(files))
	for i, file := range files {
		contents, err := r.ReadOne(from, file)
		all[i], fault = contents, cmp.Or(fault, err)
	}
	return all, fault
}

// ReadOne reads one file. It leaves out values that depend on other files, such as an inherited version.
func (r *Reader) ReadOne(from tree.Files, file versionfile.File) (versionfile.Contents, error) {
	found, err := from.Stat(file.Path)
	if err != nil {
		return unread(file, err)
	}
	key := parsedKey{file.Key(), found.Blob}
	if contents, cached := r.parsed[key]; cached {
		contents.File = file
		return contents, nil
	}
	text, err := r.decode(file.Path, found)
	if err != nil {
		return unread(file, err)
	}
	contents := text.Read(file)
	if found.Blob != "" {
		r.parsed[key] = contents
	}
	return contents, nil
}

// ReadTargets reads each target of an Xcode project by itself. A project that cannot be read has none.
func (r *Reader) ReadTargets(from tree.Files, file versionfile.File) []versionfile.Target {
	found, err := from.Stat(file.Path)
	if err != nil {
		return nil
	}
	text, err := r.decode(file.Path, found)
	if err != nil {
		return nil
	}
	return text.ReadTargets(file)
}

// decode keeps the text of an Xcode project, so that it is parsed once for all of its targets.
func (r *Reader) decode(name string, file tree.File) (*versionfile.Text, error) {
	const mostBytes = 16 << 20 // An audit reads the project of every release.
	key := content{blob: file.Blob}
	if text := r.projects[key]; text != nil && file.Blob != "" {
		return text, nil
	}
	saved, err := ReadOwn(file)
	if err != nil {
		return nil, err
	}
	if !versionfile.IsXcodeProject(name) {
		return versionfile.Decode(saved), nil
	}
	if file.Blob == "" {
		key.saved = string(saved)
	}
	if r.projects[key] == nil {
		if r.projectBytes > mostBytes {
			clear(r.projects)
			r.projectBytes = 0
		}
		r.projects[key] = versionfile.Decode(saved)
		r.projectBytes += len(saved)
	}
	return r.projects[key], nil
}

func unread(file versionfile.File, err error) (versionfile.Contents, error) {
	if errors.Is(err, gitdata.ErrMissing) || errors.Is(err, gitdata.ErrDamaged) {
		return versionfile.Contents{}, fmt.Errorf("%s cannot be read: %w", file.Path, err)
	}
	return versionfile.Unreadable(file, Fault(err)), nil
}

var errForeign = errors.New("it lies outside the repository's working tree; list a file within it")

// ReadOwn refuses a file that is not the project's:
// settings from a pull request must not get a secret quoted or overwritten.
func ReadOwn(file tree.File) ([]byte, error) {
	if file.Foreign {
		return nil, errForeign
	}
	return file.Read(versionfile.MaxSize)
}

// Fault turns an error in reading a version file into a fault for the user.
func Fault(err error) *versionfile.Fault {
	reason := fmt.Sprintf("it cannot be read: %v", err)
	switch {
	case errors.Is(err, errForeign):
		reason = err.Error()
	case errors.Is(err, fs.ErrNotExist):
		reason = "it does not exist; add it, or take it out of files"
	case errors.Is(err, gitdata.ErrTooLarge):
		reason = fmt.Sprintf("it is larger than the limit of %d MiB; keep the version in a smaller file",
			versionfile.MaxSize>>20)
	}
	return &versionfile.Fault{Reason: reason, Absent: errors.Is(err, fs.ErrNotExist)}
}
