package release

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/verpack/verpack/internal/versionfile"
)

// output is a file to write.
type output struct {
	Name    string // as the user knows it
	Path    string
	Content []byte
	Changes []versionfile.Change // of a stamp
}

// writeAll writes every file or none. A file that exists keeps its mode, owner and links.
func writeAll(outputs []output) error {
	writes := make([]*write, len(outputs))
	defer func() {
		for _, w := range writes {
			if w != nil && w.temporary != "" {
				_ = os.Remove(w.temporary) // The fault that led here is the one to tell.
			}
		}
	}()
	for i, o := range outputs {
		writes[i] = &write{output: o}
		if err := writes[i].prepare(); err != nil {
			return writes[i].failure(err, nil)
		}
	}
	// Writes in place can still run out of room, and renames hardly can, so those come last.
	slices.SortStableFunc(writes, func(a, b *write) int { return min(len(a.temporary), 1) - min(len(b.temporary), 1) })
	for i, w := range writes {
		if err := w.commit(); err != nil {
			var undoErr error
			for _, done := range writes[:i+1] {
				undoErr = errors.Join(undoErr, done.undo())
			}
			return w.failure(err, undoErr)
		}
	}
	return nil
}

type write struct {
	output
	old       []byte
	existing  fs.FileInfo // nil for a new file
	temporary string      // empty for a write in place
	touched   bool
}

func (w *write) prepare() (err error) {
	if real, err := filepath.EvalSymlinks(w.Path); err == nil {
		w.Path = real
	}
	w.existing, err = os.Stat(w.Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := os.MkdirAll(filepath.Dir(w.Path), 0o755); err != nil {
			return err
		}
		return w.writeTemporary(0o644) // A later step of a workflow runs as another user.
	case err != nil:
		return err
	case w.existing.IsDir():
		return errors.New("it is a folder")
	case !w.existing.Mode().IsRegular():
		return nil
	}
	// A rename would replace a file that is read-only.
	probe, err := os.OpenFile(w.Path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if w.old, err = os.ReadFile(w.Path); errors.Join(err, probe.Close()) != nil || hasOtherNames(w.existing) {
		return err
	}
	if err = w.writeTemporary(w.existing.Mode()); errors.Is(err, fs.ErrPermission) {
		// The folder is closed to us, or the file is another user's. It is then written in place.
		_ = os.Remove(w.temporary)
		w.temporary, err = "", nil
	}
	return err
}

func (w *write) writeTemporary(mode fs.FileMode) error {
	file, err := os.CreateTemp(filepath.Dir(w.Path), ".verpack-*.tmp")
	if err != nil {
		return err
	}
	w.temporary = file.Name()
	if _, err = file.Write(w.Content); err == nil && w.existing != nil {
		err = copyOwner(file, w.existing)
	}
	if err == nil {
		err = file.Chmod(mode)
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

func (w *write) commit() error {
	if w.temporary == "" {
		w.touched = true
		return overwrite(w.Path, w.Content, w.existing.Mode().IsRegular())
	}
	err := os.Rename(w.temporary, w.Path)
	if err == nil {
		w.temporary, w.touched = "", true
	}
	return err
}

func (w *write) undo() error {
	switch {
	case !w.touched || w.existing != nil && !w.existing.Mode().IsRegular():
		return nil
	case w.existing == nil:
		return os.Remove(w.Path)
	}
	// Where only the size was the fault, the bytes before the limit are restored and the rest were never changed.
	err := overwrite(w.Path, w.old, true)
	if now, _ := os.ReadFile(w.Path); slices.Equal(now, w.old) {
		return nil
	}
	return err
}

// overwrite cuts the file to length only afterwards, so that a failed write leaves room for the old bytes.
func overwrite(path string, content []byte, regular bool) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if _, err = file.Write(content); err == nil && regular {
		err = file.Truncate(int64(len(content)))
	}
	return errors.Join(err, file.Close())
}

func (w *write) failure(err, undoErr error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if undoErr != nil {
		return fmt.Errorf(`%s cannot be written (%w), and not every file could be put back (%w); see "git status"`, w.Name, err, undoErr)
	}
	return fmt.Errorf("%s cannot be written (%w), so no file was changed; mend that, and run again", w.Name, err)
}
