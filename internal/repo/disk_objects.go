package repo

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing/format/objfile"
)

// diskStore reads a repository's files, with no git program.
type diskStore struct {
	at  Location
	env Environment

	packedLock sync.Mutex
	packed     string
	packedInfo fs.FileInfo

	objectDirs []string // found on first use, as the packs are
	packs      []*pack
	unpacker   unpacker
}

func newDiskStore(at Location, env Environment) *diskStore { return &diskStore{at: at, env: env} }

func (s *diskStore) close() {
	for _, p := range s.packs {
		p.close()
	}
	s.objectDirs, s.packs, s.unpacker = nil, nil, unpacker{}
}

func (s *diskStore) object(id ID, limit int64) (object, error) {
	if !isID(id) || len(id) != 2*idSize {
		return object{}, ErrMissing
	}
	fresh := s.objectDirs == nil
	if fresh {
		s.addObjectDir(absolute(s.at.CommonDir, cmp.Or(s.env.Get("GIT_OBJECT_DIRECTORY"), "objects")))
		for _, dir := range filepath.SplitList(s.env.Get("GIT_ALTERNATE_OBJECT_DIRECTORIES")) {
			s.addObjectDir(absolute(s.at.CommonDir, dir))
		}
	}
	// Another copy can be sound where one is damaged.
	fault := ErrMissing
	for _, p := range s.packs {
		o, err := p.object(id, limit)
		if err == nil {
			return o, nil
		} else if !errors.Is(err, ErrMissing) {
			fault = err
		}
	}
	for _, dir := range s.objectDirs {
		o, err := readLoose(filepath.Join(dir, id[:2], id[2:]), limit)
		if err == nil {
			return o, nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			fault = err
		}
	}
	return object{}, fault
}

// addObjectDir adds a folder of objects, its packs under any name, and its alternates.
func (s *diskStore) addObjectDir(dir string) {
	if slices.Contains(s.objectDirs, dir) {
		return
	}
	s.objectDirs = append(s.objectDirs, dir)
	files, _ := os.ReadDir(filepath.Join(dir, "pack")) // What cannot be listed shows as missing.
	for _, file := range files {
		if stem, isIndex := strings.CutSuffix(file.Name(), ".idx"); isIndex {
			s.packs = append(s.packs, &pack{stem: filepath.Join(dir, "pack", stem), shared: &s.unpacker})
		}
	}
	alternates, _ := readOptional(filepath.Join(dir, "info", "alternates"))
	for line := range strings.Lines(alternates) {
		line = strings.TrimRight(line, "\r\n")
		if unquoted, err := strconv.Unquote(line); err == nil {
			line = unquoted
		}
		if line != "" && line[0] != '#' {
			s.addObjectDir(absolute(dir, line))
		}
	}
}

func readLoose(path string, limit int64) (object, error) {
	file, err := os.Open(path)
	if err != nil {
		return object{}, err
	}
	defer file.Close()
	reader, err := objfile.NewReader(file)
	if err != nil {
		return object{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	defer reader.Close()
	kind, size, err := reader.Header()
	if err != nil {
		return object{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if size < 0 || size > limit {
		return object{}, ErrTooLarge
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(reader, data); err != nil {
		return object{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return object{kind.String(), data}, nil
}
