// Package safewrite replaces several files, all or none.
// For example, if package-lock.json is read-only, a stamp leaves package.json as it was too.
package safewrite

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
)

// File is a file to write.
type File struct {
	Name    string // as the user knows it
	Path    string
	Content []byte
}

// All writes every file or none. A file that exists keeps its mode, owner and links.
// A signal such as Ctrl-C stops All before the first file is replaced, and is ignored after that.
func All(files []File) error {
	if len(files) == 0 {
		return nil
	}
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(stop)
	writes := make([]*write, len(files))
	defer func() {
		for _, w := range writes {
			if w != nil && w.temporary != "" {
				_ = os.Remove(w.temporary) // The error that led here matters more.
			}
		}
	}()
	for i, file := range files {
		writes[i] = &write{name: file.Name, path: file.Path, content: file.Content}
		if err := writes[i].prepare(); err != nil {
			return writes[i].failure(err, nil)
		}
		if len(stop) > 0 {
			return errors.New("the run was interrupted, so no file was changed")
		}
	}
	// A write in place can still run out of room, and a rename hardly can, so renames come last.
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
	name, path string
	content    []byte
	old        []byte
	existing   fs.FileInfo // nil for a new file
	temporary  string      // empty for a write in place
	touched    bool
}

func (w *write) prepare() (err error) {
	if real, err := filepath.EvalSymlinks(w.path); err == nil {
		w.path = real
	}
	w.existing, err = os.Stat(w.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := os.MkdirAll(filepath.Dir(w.path), 0o755); err != nil {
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
	// Check that the file is writable, since a rename would replace even a read-only file.
	probe, err := os.OpenFile(w.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	w.old, err = os.ReadFile(w.path)
	if errors.Join(err, probe.Close()) != nil || hasOtherNames(w.existing) {
		return err
	}
	err = w.writeTemporary(w.existing.Mode())
	if errors.Is(err, fs.ErrPermission) {
		// The folder is closed to us, or the file is another user's. It is then written in place.
		_ = os.Remove(w.temporary)
		w.temporary, err = "", nil
	}
	return err
}

func (w *write) writeTemporary(mode fs.FileMode) error {
	file, err := os.CreateTemp(filepath.Dir(w.path), ".verpack-*.tmp")
	if err != nil {
		return err
	}
	w.temporary = file.Name()
	return errors.Join(w.fill(file, mode), file.Close())
}

func (w *write) fill(file *os.File, mode fs.FileMode) error {
	if _, err := file.Write(w.content); err != nil {
		return err
	}
	if w.existing != nil {
		if err := copyOwner(file, w.existing); err != nil {
			return err
		}
	}
	if err := file.Chmod(mode); err != nil {
		return err
	}
	return file.Sync()
}

func (w *write) commit() error {
	if w.temporary == "" {
		w.touched = true
		return overwrite(w.path, w.content, w.existing.Mode().IsRegular())
	}
	if err := os.Rename(w.temporary, w.path); err != nil {
		return err
	}
	w.temporary, w.touched = "", true
	return nil
}

func (w *write) undo() error {
	switch {
	case !w.touched || w.existing != nil && !w.existing.Mode().IsRegular():
		return nil
	case w.existing == nil:
		return os.Remove(w.path)
	}
	// After a write that hit a size limit, this write fails too, but restores every changed byte. So compare the result.
	err := overwrite(w.path, w.old, true)
	if now, _ := os.ReadFile(w.path); slices.Equal(now, w.old) {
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
	if _, err := file.Write(content); err != nil || !regular {
		return errors.Join(err, file.Close())
	}
	return errors.Join(file.Truncate(int64(len(content))), file.Close())
}

func (w *write) failure(err, undoErr error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if undoErr != nil {
		return fmt.Errorf(`%s cannot be written (%w), and not every file could be put back (%w); see "git status"`,
			w.name, err, undoErr)
	}
	return fmt.Errorf("%s cannot be written (%w), so no file was changed; mend that, and run again", w.name, err)
}

// Create writes a file that must be new, and leaves none behind if it fails.
func Create(path, content string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
