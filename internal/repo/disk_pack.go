package repo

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

// idSize is that of SHA-1. The git program reads repositories with another hash.
const idSize = 20

// pack is a packfile and its index. The index is searched on disk: go-git would load
// all of it, and a hook's few objects would then cost more with every year of history.
type pack struct {
	stem        string
	index, data *os.File
	reader      *packReader
	fanout      [256]uint32
	shared      *unpacker
}

const indexNames = 8 + 256*4 // past the header and the fan-out table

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
	p.reader = &packReader{content: p.data, idSize: idSize, find: p.find, shared: p.shared}
	return nil
}

func (p *pack) close() {
	_ = p.index.Close() // They were only read, and may be nil.
	_ = p.data.Close()
}

func (p *pack) object(id ID, limit int64) (object, error) {
	o, err := p.read(id, limit)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return object{}, ErrMissing
	case errors.Is(err, ErrMissing) || errors.Is(err, ErrTooLarge):
		return object{}, err
	case err != nil:
		return object{}, fmt.Errorf("%w in %s: %w", ErrDamaged, filepath.Base(p.stem), err)
	case int64(len(o.data)) > limit:
		return object{}, ErrTooLarge
	}
	return o, nil
}

func (p *pack) read(id ID, limit int64) (object, error) {
	name, err := hex.DecodeString(id)
	if err != nil {
		return object{}, err
	}
	if err := p.open(); err != nil {
		return object{}, err
	}
	offset, err := p.find(name)
	if err != nil {
		return object{}, err
	}
	return p.reader.objectAt(offset, limit, 0)
}

func (p *pack) find(name []byte) (offset int64, err error) {
	var buffer [idSize]byte
	read := func(at int64, size int) []byte {
		if _, readErr := p.index.ReadAt(buffer[:size], at); readErr != nil {
			err = readErr
		}
		return buffer[:size]
	}
	first, count := int64(0), int64(p.fanout[255])
	if name[0] > 0 {
		first = int64(p.fanout[name[0]-1])
	}
	i, found := sort.Find(int(int64(p.fanout[name[0]])-first), func(i int) int {
		return bytes.Compare(name, read(indexNames+(first+int64(i))*idSize, idSize))
	})
	if !found && err == nil {
		return 0, ErrMissing
	}
	const checksumSize, inLargeTable = 4, 1 << 31
	offsets := indexNames + count*(idSize+checksumSize)
	offset = int64(binary.BigEndian.Uint32(read(offsets+(first+int64(i))*4, 4)))
	if offset >= inLargeTable {
		offset = int64(binary.BigEndian.Uint64(read(offsets+count*4+(offset-inLargeTable)*8, 8)))
	}
	return offset, err
}
