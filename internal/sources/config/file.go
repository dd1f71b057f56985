package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// The settings file's names, and its limit in bytes.
const (
	FileName      = ".verpack.yml"
	OtherFileName = ".verpack.yaml"
	MaxSize       = 1 << 20
)

// File is a settings file.
type File struct {
	Path  string // from the project's root
	Saved []byte
}

func (f *File) entries() ([]yamltree.Entry, error) {
	source, _, err := text.Decode(f.Saved)
	if err != nil {
		return nil, err
	}
	root, err := yamltree.Parse(source, MaxSize)
	if err != nil {
		return nil, err
	}
	return yamltree.Entries(root)
}

// ErrNoFile is the error where there is no settings file, which is no fault.
var ErrNoFile = errors.New("there is no settings file")

// Find returns the nearest settings file from dir up to the root.
func Find(files tree.Files, dir string) (*File, error) {
	for ; ; dir = path.Dir(dir) {
		yml, err := Read(files, path.Join(dir, FileName))
		yaml, otherErr := Read(files, path.Join(dir, OtherFileName))
		switch {
		case yml != nil && yaml != nil:
			return nil, &Error{File: yml.Path, Err: fmt.Errorf("%s stands beside it; keep one of the two", yaml.Path)}
		case !errors.Is(err, ErrNoFile):
			return yml, err
		case !errors.Is(otherErr, ErrNoFile) || dir == path.Dir(dir):
			return yaml, otherErr
		}
	}
}

// Read returns the settings file at this path.
func Read(files tree.Files, name string) (*File, error) {
	file, err := files.Stat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoFile
	}
	if err != nil {
		return nil, &Error{File: name, Err: err}
	}
	saved, err := file.Read(MaxSize)
	return loaded(name, saved, err)
}

// Open returns a settings file that the user named, which may be a pipe, as the file called name.
func Open(onDisk, name string) (*File, error) {
	file, err := os.Open(onDisk)
	if err != nil {
		return nil, &Error{File: name,
			Err: fmt.Errorf("it cannot be read (%w); correct the path to the settings", errors.Unwrap(err))}
	}
	defer file.Close()
	saved, err := io.ReadAll(io.LimitReader(file, MaxSize+1))
	return loaded(name, saved, err)
}

func loaded(name string, saved []byte, err error) (*File, error) {
	if errors.Is(err, gitdata.ErrTooLarge) || len(saved) > MaxSize {
		err = fmt.Errorf("it is larger than the limit of %d MiB; shorten it", MaxSize>>20)
	}
	if err != nil {
		return nil, &Error{File: name, Err: err}
	}
	return &File{name, saved}, nil
}
