package gitdata

import (
	"bytes"
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"

	"github.com/verpack/verpack/internal/git/gitwire"
)

// MemoryPack is a fetched packfile.
// It stays compressed, and each object is found only by the id that its content gives.
type MemoryPack struct {
	reader  packReader
	offsets map[ID]int64
}

// IndexPack checks a packfile, and names its objects with ids of this many bytes.
func IndexPack(ctx context.Context, content []byte, size int) (*MemoryPack, error) {
	const headerSize = 12
	hasher := sha1.New()
	if size == sha256.Size {
		hasher = sha256.New()
	}
	if len(content) < headerSize+size {
		return nil, gitwire.CutShort()
	}
	if !bytes.HasPrefix(content, []byte("PACK\x00\x00\x00\x02")) {
		return nil, gitwire.Malformed("it is no pack of version 2")
	}
	body := content[:len(content)-size]
	hasher.Write(body)
	if !bytes.Equal(hasher.Sum(nil), content[len(body):]) {
		return nil, fmt.Errorf("%w, or garbled: its pack fails its checksum", gitwire.CutShort())
	}
	p := &MemoryPack{offsets: map[ID]int64{}}
	p.reader = packReader{content: bytes.NewReader(body), idSize: size, find: p.find, shared: &unpacker{}}
	switch err := p.addAll(ctx, headerSize, binary.BigEndian.Uint32(body[8:]), hasher); {
	case errors.Is(err, ErrTooLarge):
		return nil, fmt.Errorf("its answer has an object above the limit of %d MiB", LargestObject>>20)
	case err != nil:
		return nil, gitwire.Malformed(fmt.Sprintf("in its pack, %v", err))
	}
	return p, nil
}

func (p *MemoryPack) addAll(ctx context.Context, offset int64, count uint32, hasher hash.Hash) error {
	var waiting []int64 // deltas that come before their bases
	for range count {
		e, err := p.reader.entryAt(offset, LargestObject)
		if err != nil {
			return err
		}
		if err := p.add(ctx, e, hasher); errors.Is(err, ErrMissing) {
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
		switch err := p.add(ctx, e, hasher); {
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

func (p *MemoryPack) add(ctx context.Context, e packEntry, hasher hash.Hash) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	o, err := p.reader.resolve(e, LargestObject, 0)
	if err != nil {
		return err
	}
	hasher.Reset()
	fmt.Fprintf(hasher, "%s %d\x00", o.Kind, len(o.Data))
	hasher.Write(o.Data)
	id := hex.EncodeToString(hasher.Sum(nil))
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
