package gitdata

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"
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

// Object reads an object. After a miss it lists the packs again, since "git gc" may have moved the object into a new
// pack.
func (s *ObjectDirs) Object(id ID, limit int64) (Object, error) {
	if !isSHA1(id) {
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

// addNewPacks lists the packs, under any name, and reports whether it found a new one. A pack that git has deleted
// stays: if it is open it can still be read, and if not it counts as empty.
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

// pack is a packfile and its index. The index is searched on disk: go-git would load
// all of it, and a hook's few objects would then cost more with every year of history.
type pack struct {
	stem        string
	index, data *os.File
	reader      *packReader
	fanout      [256]uint32
	block       [namesInBlock * IDSize]byte
	shared      *unpacker
}

const (
	indexNames   = 8 + 256*4 // past the header and the fan-out table
	namesInBlock = 64
)

func (p *pack) open() (err error) {
	if p.reader != nil {
		return nil
	}
	p.close()
	if p.index, err = os.Open(p.stem + ".idx"); err != nil {
		return err
	}
	head := make([]byte, indexNames)
	if _, err := p.index.ReadAt(head, 0); err != nil || string(head[:8]) != "\xfftOc\x00\x00\x00\x02" {
		return errors.New(`its index is not of version 2; run "git repack -ad"`)
	}
	for i := range p.fanout {
		p.fanout[i] = binary.BigEndian.Uint32(head[8+4*i:])
	}
	if p.data, err = os.Open(p.stem + ".pack"); err != nil {
		return err
	}
	p.reader = &packReader{content: p.data, idSize: IDSize, find: p.find, shared: p.shared}
	return nil
}

func (p *pack) close() {
	_ = p.index.Close() // They were only read, and may be nil.
	_ = p.data.Close()
}

func (p *pack) object(id ID, limit int64) (Object, error) {
	o, err := p.read(id, limit)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Object{}, ErrMissing
	case errors.Is(err, ErrMissing) || errors.Is(err, ErrTooLarge):
		return Object{}, err
	case err != nil:
		return Object{}, fmt.Errorf("%w in %s: %w", ErrDamaged, filepath.Base(p.stem), err)
	case int64(len(o.Data)) > limit:
		return Object{}, ErrTooLarge
	}
	return o, nil
}

func (p *pack) read(id ID, limit int64) (Object, error) {
	name, err := hex.DecodeString(id)
	if err != nil {
		return Object{}, err
	}
	if err := p.open(); err != nil {
		return Object{}, err
	}
	offset, err := p.find(name)
	if err != nil {
		return Object{}, err
	}
	return p.reader.objectAt(offset, limit, 0)
}

func (p *pack) find(name []byte) (offset int64, err error) {
	position, err := p.position(name)
	if err != nil {
		return 0, err
	}
	const checksumSize, inLargeTable = 4, 1 << 31
	var field [8]byte
	count := int64(p.fanout[255])
	offsets := indexNames + count*(IDSize+checksumSize)
	if _, err := p.index.ReadAt(field[:4], offsets+position*4); err != nil {
		return 0, err
	}
	offset = int64(binary.BigEndian.Uint32(field[:]))
	if offset < inLargeTable {
		return offset, nil
	}
	_, err = p.index.ReadAt(field[:], offsets+count*4+(offset-inLargeTable)*8)
	return int64(binary.BigEndian.Uint64(field[:])), err
}

// position finds a name among the index's sorted names. It reads them a block at a time.
func (p *pack) position(name []byte) (int64, error) {
	low, high := int64(0), int64(p.fanout[name[0]])
	if name[0] > 0 {
		low = int64(p.fanout[name[0]-1])
	}
	for low < high {
		count := min(high-low, namesInBlock)
		start := low + (high-low-count)/2
		block := p.block[:count*IDSize]
		if _, err := p.index.ReadAt(block, indexNames+start*IDSize); err != nil {
			return 0, err
		}
		i, found := sort.Find(int(count), func(i int) int { return bytes.Compare(name, block[i*IDSize:][:IDSize]) })
		switch {
		case found:
			return start + int64(i), nil
		case i == 0:
			high = start
		case i == int(count):
			low = start + count
		default:
			return 0, ErrMissing
		}
	}
	return 0, ErrMissing
}
