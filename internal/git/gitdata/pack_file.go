package gitdata

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sort"
)

// IDSize is that of SHA-1. The git program reads repositories with another hash.
const IDSize = 20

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

// position searches the sorted names, a block at a read.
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
