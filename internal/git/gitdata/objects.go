package gitdata

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/objfile"
)

// ObjectDirs is the loose objects and packs in some folders, and in their alternates.
type ObjectDirs struct {
	Roots []string

	objectDirs []string // found on first use, as the packs are
	packs      []*pack
	unpacker   unpacker
}

// Close lets go of the packs.
func (s *ObjectDirs) Close() {
	for _, p := range s.packs {
		p.close()
	}
	s.objectDirs, s.packs, s.unpacker = nil, nil, unpacker{}
}

// Object lists the packs again after a miss, since "git gc" may have moved the object into a new one.
func (s *ObjectDirs) Object(id ID, limit int64) (Object, error) {
	if !IsID(id) || len(id) != 2*IDSize {
		return Object{}, ErrMissing
	}
	if s.objectDirs == nil {
		for _, dir := range s.Roots {
			s.addObjectDir(dir)
		}
		s.addNewPacks()
	}
	for {
		o, err := s.anyCopy(id, limit)
		if err == nil || errors.Is(err, ErrTooLarge) || !s.addNewPacks() {
			return o, err
		}
	}
}

// anyCopy tries every copy, since one can be sound where another is damaged.
func (s *ObjectDirs) anyCopy(id ID, limit int64) (Object, error) {
	fault := ErrMissing
	for _, p := range s.packs {
		o, err := p.object(id, limit)
		if err == nil {
			return o, nil
		}
		if !errors.Is(err, ErrMissing) {
			fault = err
		}
	}
	for _, dir := range s.objectDirs {
		o, err := readLoose(filepath.Join(dir, id[:2], id[2:]), limit)
		if err == nil {
			return o, nil
		}
		if !errors.Is(err, fs.ErrNotExist) {
			fault = err
		}
	}
	return Object{}, fault
}

// addNewPacks lists the packs, under any name, and reports whether it found a new one.
// A pack that git has deleted stays: it is still readable if it is open, and else it has no objects.
func (s *ObjectDirs) addNewPacks() bool {
	known := make(map[string]bool, len(s.packs))
	for _, p := range s.packs {
		known[p.stem] = true
	}
	for _, dir := range s.objectDirs {
		files, _ := os.ReadDir(filepath.Join(dir, "pack")) // What cannot be listed shows as missing.
		for _, file := range files {
			stem, isIndex := strings.CutSuffix(filepath.Join(dir, "pack", file.Name()), ".idx")
			if isIndex && !known[stem] {
				s.packs = append(s.packs, &pack{stem: stem, shared: &s.unpacker})
			}
		}
	}
	return len(s.packs) > len(known)
}

// addObjectDir adds a folder of objects, and its alternates.
func (s *ObjectDirs) addObjectDir(dir string) {
	if slices.Contains(s.objectDirs, dir) {
		return
	}
	s.objectDirs = append(s.objectDirs, dir)
	alternates, _ := ReadOptional(filepath.Join(dir, "info", "alternates"))
	for line := range strings.Lines(alternates) {
		line = strings.TrimRight(line, "\r\n")
		if unquoted, err := strconv.Unquote(line); err == nil {
			line = unquoted
		}
		if line != "" && line[0] != '#' {
			s.addObjectDir(Absolute(dir, line))
		}
	}
}

func readLoose(path string, limit int64) (Object, error) {
	file, err := os.Open(path)
	if err != nil {
		return Object{}, err
	}
	defer file.Close()
	reader, err := objfile.NewReader(file)
	if err != nil {
		return Object{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	defer reader.Close()
	kind, size, err := reader.Header()
	if err != nil {
		return Object{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if size < 0 || size > limit {
		return Object{}, ErrTooLarge
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(reader, data); err != nil {
		return Object{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return Object{kind.String(), data}, nil
}
