package gitdata

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"

	"github.com/verpack/verpack/internal/git/gitwire"
)

// packReader reads the objects of a packfile, on disk or in memory.
// go-git's scanner knows only SHA-1, and hashes every byte that it passes, so the entries' headers are read here.
type packReader struct {
	content io.ReaderAt
	idSize  int
	find    func(name []byte) (offset int64, err error)
	shared  *unpacker
}

// unpacker is the buffers that packs share.
// It keeps recent objects, which deltas build on, and starts afresh when full.
type unpacker struct {
	source   *bufio.Reader
	inflater io.Reader
	recent   map[packPlace]Object
	size     int
}

type packPlace struct {
	pack   *packReader
	offset int64
}

func (u *unpacker) keep(place packPlace, o Object) {
	const capacity, overhead = 16 << 20, 100
	u.size += len(o.Data) + overhead
	if u.recent == nil || u.size > capacity {
		u.recent, u.size = map[packPlace]Object{}, len(o.Data)
	}
	u.recent[place] = o
}

// packEntry is an object or a delta, as it is stored.
type packEntry struct {
	kind        plumbing.ObjectType
	data        []byte
	offset, end int64
	base        int64  // of a delta by offset
	baseName    []byte // of a delta by id
}

var errEntry = errors.New("an entry is malformed")

func (p *packReader) entryAt(offset, limit int64) (packEntry, error) {
	section := io.NewSectionReader(p.content, offset, math.MaxInt64-max(offset, 0))
	if p.shared.source == nil {
		p.shared.source = bufio.NewReaderSize(nil, 2<<10)
	}
	source := p.shared.source
	source.Reset(section)
	e, size, err := p.readHeader(source, offset)
	if err != nil {
		return packEntry{}, err
	}
	if size > uint64(limit) {
		return packEntry{}, ErrTooLarge
	}
	if e.data, err = p.shared.inflate(size); err != nil {
		return packEntry{}, err
	}
	read, err := section.Seek(0, io.SeekCurrent)
	e.end = offset + read - int64(source.Buffered())
	return e, err
}

func (p *packReader) readHeader(source *bufio.Reader, offset int64) (e packEntry, size uint64, err error) {
	// The kind stands within a varint, above the size's lowest four bits.
	header, err := binary.ReadUvarint(source)
	if err != nil {
		return packEntry{}, 0, err
	}
	e = packEntry{kind: plumbing.ObjectType(header >> 4 & 7), offset: offset}
	switch {
	case !e.kind.Valid() || e.kind == 5: // git reserves the kind 5.
		err = errEntry
	case e.kind == plumbing.OFSDeltaObject:
		e.base, err = readBase(source, offset)
	case e.kind == plumbing.REFDeltaObject:
		e.baseName = make([]byte, p.idSize)
		_, err = io.ReadFull(source, e.baseName)
	}
	return e, header>>7<<4 | header&15, err
}

func readBase(source io.ByteReader, offset int64) (int64, error) {
	for back := int64(-1); back < offset; {
		c, err := source.ReadByte()
		if err != nil {
			return 0, err
		}
		back = (back+1)<<7 | int64(c&0x7f)
		if c&0x80 == 0 && back > 0 && back < offset {
			return offset - back, nil
		} else if c&0x80 == 0 {
			break
		}
	}
	return 0, errEntry
}

func (u *unpacker) inflate(size uint64) ([]byte, error) {
	var err error
	if used, ok := u.inflater.(zlib.Resetter); ok {
		err = used.Reset(u.source, nil)
	} else {
		u.inflater, err = zlib.NewReader(u.source)
	}
	if err != nil {
		return nil, err
	}
	data := make([]byte, size+1)
	if _, err := io.ReadFull(u.inflater, data[:size]); err != nil {
		return nil, err
	}
	// Only a read to the end checks the checksum.
	if extra, err := u.inflater.Read(data[size:]); extra > 0 || !errors.Is(err, io.EOF) {
		return nil, errEntry
	}
	return data[:size], nil
}

func (p *packReader) objectAt(offset, limit int64, depth int) (Object, error) {
	const longestChain = 4096 // git's own limit
	if o, cached := p.shared.recent[packPlace{p, offset}]; cached {
		return o, nil
	}
	if depth > longestChain {
		return Object{}, errors.New("a chain of deltas has no end")
	}
	e, err := p.entryAt(offset, limit)
	if err != nil {
		return Object{}, err
	}
	return p.resolve(e, limit, depth)
}

func (p *packReader) resolve(e packEntry, limit int64, depth int) (o Object, err error) {
	o = Object{e.kind.String(), e.data}
	if e.kind.IsDelta() {
		if o, err = p.applyDelta(e, limit, depth); err != nil {
			return Object{}, err
		}
	}
	p.shared.keep(packPlace{p, e.offset}, o)
	return o, nil
}

func (p *packReader) applyDelta(e packEntry, limit int64, depth int) (o Object, err error) {
	_, skip := binary.Uvarint(e.data)
	if size, _ := binary.Uvarint(e.data[max(skip, 0):]); size > uint64(limit) {
		return Object{}, ErrTooLarge
	}
	if e.baseName != nil {
		if e.base, err = p.find(e.baseName); err != nil {
			return Object{}, err
		}
	}
	if o, err = p.objectAt(e.base, max(limit, LargestObject), depth+1); err != nil {
		return Object{}, err
	}
	o.Data, err = packfile.PatchDelta(o.Data, e.data)
	return o, err
}

// MemoryPack is a fetched packfile.
// It stays compressed, and each object is found only by the id that its content gives.
type MemoryPack struct {
	reader  packReader
	offsets map[ID]int64
}

// IndexPack checks a packfile, and names its objects with ids of this many bytes.
func IndexPack(ctx context.Context, content []byte, size int) (*MemoryPack, error) {
	const headerSize = 12
	if len(content) < headerSize+size {
		return nil, gitwire.CutShort()
	}
	if !bytes.HasPrefix(content, []byte("PACK\x00\x00\x00\x02")) {
		return nil, gitwire.Malformed("it is no pack of version 2")
	}
	body := content[:len(content)-size]
	hasher := newHasher(size)
	hasher.Write(body)
	if !bytes.Equal(hasher.Sum(nil), content[len(body):]) {
		return nil, fmt.Errorf("%w, or garbled: its pack fails its checksum", gitwire.CutShort())
	}
	p := &MemoryPack{offsets: map[ID]int64{}}
	p.reader = packReader{content: bytes.NewReader(body), idSize: size, find: p.find, shared: &unpacker{}}
	switch err := p.addAll(ctx, headerSize, binary.BigEndian.Uint32(body[8:])); {
	case errors.Is(err, ErrTooLarge):
		return nil, fmt.Errorf("its answer has an object above the limit of %d MiB", LargestObject>>20)
	case err != nil:
		return nil, gitwire.Malformed(fmt.Sprintf("in its pack, %v", err))
	}
	return p, nil
}

func (p *MemoryPack) addAll(ctx context.Context, offset int64, count uint32) error {
	var waiting []int64 // deltas that come before their bases
	for range count {
		e, err := p.reader.entryAt(offset, LargestObject)
		if err != nil {
			return err
		}
		if err := p.add(ctx, e); errors.Is(err, ErrMissing) {
			waiting = append(waiting, offset)
		} else if err != nil {
			return err
		}
		offset = e.end
	}
	for stuck := 0; len(waiting) > 0; waiting = waiting[1:] {
		e, err := p.reader.entryAt(waiting[0], LargestObject)
		if err != nil {
			return err
		}
		switch err := p.add(ctx, e); {
		case err == nil:
			stuck = 0
		case !errors.Is(err, ErrMissing):
			return err
		case stuck > len(waiting):
			return errors.New("a delta has no base")
		default:
			stuck, waiting = stuck+1, append(waiting, e.offset)
		}
	}
	return nil
}

func (p *MemoryPack) add(ctx context.Context, e packEntry) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	o, err := p.reader.resolve(e, LargestObject, 0)
	if err != nil {
		return err
	}
	id := o.id(p.reader.idSize)
	if _, repeated := p.offsets[id]; !repeated {
		p.offsets[id] = e.offset
	}
	return nil
}

func (p *MemoryPack) find(name []byte) (int64, error) {
	if offset, found := p.offsets[hex.EncodeToString(name)]; found {
		return offset, nil
	}
	return 0, ErrMissing
}

// Object implements Store.
func (p *MemoryPack) Object(id ID, limit int64) (Object, error) {
	offset, found := p.offsets[id]
	if !found {
		return Object{}, ErrMissing
	}
	o, err := p.reader.objectAt(offset, LargestObject, 0)
	if int64(len(o.Data)) > limit {
		return Object{}, ErrTooLarge
	}
	return o, err
}
