package tree

import "slices"

// Overlay returns base as it will be once contents are written. The keys of contents are paths on disk. A file that
// base lacks stays absent.
func Overlay(base, onDisk Files, contents map[string][]byte) Files {
	return overlay{base, onDisk, contents}
}

type overlay struct {
	Files
	onDisk   Files
	contents map[string][]byte
}

func (o overlay) Stat(name string) (File, error) {
	file, err := o.Files.Stat(name)
	if err != nil {
		return File{}, err
	}
	real, _ := o.onDisk.Stat(name) // What is not on disk is not written.
	content, isWritten := o.contents[real.Path]
	if !isWritten {
		return file, nil
	}
	return File{Path: real.Path, Read: func(int64) ([]byte, error) { return slices.Clone(content), nil }}, nil
}
