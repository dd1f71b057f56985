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

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
)

// idSize is that of SHA-1. The git program reads repositories with another hash.
const idSize = 20

// pack is a packfile and its index. The index is searched on disk: go-git would load
// all of it, and a hook's few objects would then cost more with every year of history.
type pack struct {
	stem        string
	index, data *os.File
	scanner     *packfile.Scanner
	fanout      [256]uint32
	bases       *baseCache
}

const indexNames = 8 + 256*4 // past the header and the fan-out table

func (p *pack) open() (err error) {
	if p.scanner != nil {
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
	p.scanner = packfile.NewScanner(p.data)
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
	return p.objectAt(offset, limit, 0)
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

func (p *pack) objectAt(offset, limit int64, depth int) (object, error) {
	const longestChain = 4096 // git's own limit
	if o, cached := p.bases.objects[packPlace{p, offset}]; cached {
		return o, nil
	} else if depth > longestChain {
		return object{}, errors.New("a chain of deltas has no end")
	}
	header, err := p.scanner.SeekObjectHeader(offset)
	if err != nil {
		return object{}, err
	} else if header.Length > limit {
		return object{}, ErrTooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, max(header.Length, 0)))
	if _, _, err := p.scanner.NextObject(content); err != nil {
		return object{}, err
	}
	o := object{header.Type.String(), content.Bytes()}
	if header.Type.IsDelta() {
		if o, err = p.applyDelta(header, o.data, limit, depth); err != nil {
			return object{}, err
		}
	}
	p.bases.add(packPlace{p, offset}, o)
	return o, nil
}

func (p *pack) applyDelta(header *packfile.ObjectHeader, delta []byte, limit int64, depth int) (o object, err error) {
	_, skip := binary.Uvarint(delta)
	if size, _ := binary.Uvarint(delta[max(skip, 0):]); size > uint64(limit) {
		return object{}, ErrTooLarge
	}
	base := header.OffsetReference
	if header.Type == plumbing.REFDeltaObject {
		if base, err = p.find(header.Reference[:]); err != nil {
			return object{}, err
		}
	}
	if o, err = p.objectAt(base, max(limit, largestObject), depth+1); err != nil {
		return object{}, err
	}
	o.data, err = packfile.PatchDelta(o.data, delta)
	return o, err
}

type packPlace struct {
	pack   *pack
	offset int64
}

// baseCache keeps recent objects, which deltas build on. It starts afresh when full.
type baseCache struct {
	objects map[packPlace]object
	size    int
}

func (c *baseCache) add(place packPlace, o object) {
	const capacity, overhead = 48 << 20, 100
	if c.size += len(o.data) + overhead; c.objects == nil || c.size > capacity {
		c.objects, c.size = map[packPlace]object{}, len(o.data)
	}
	c.objects[place] = o
}
