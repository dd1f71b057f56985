package built

import (
	"cmp"
	"encoding/binary"
	"strconv"
	"unicode/utf16"
)

// Android's binary XML is chunks, each with its type, the size of its header, and its whole size.
// AOSP's ResourceTypes.h describes them.
const (
	stringPoolChunk   = 0x0001
	documentChunk     = 0x0003
	startElementChunk = 0x0102
	resourceMapChunk  = 0x0180
	chunkHeader       = 8
)

// The types of an attribute's value.
const (
	referenceValue        = 0x01
	stringValue           = 0x03
	dynamicReferenceValue = 0x07
	decimalValue          = 0x10
	hexValue              = 0x11
)

// chunk is bytes that are read by offset. What lies past their end reads as 0.
type chunk []byte

func (c chunk) from(offset uint64) chunk { return c[min(offset, uint64(len(c))):] }

// number reads a little-endian integer of size bytes.
func (c chunk) number(offset, size uint64) uint64 {
	var padded [8]byte
	copy(padded[:size], c.from(offset))
	return binary.LittleEndian.Uint64(padded[:])
}

func (c chunk) body() chunk { return c.from(c.number(2, 2)) }

// parseBinaryXML reads the attributes of the root element.
func parseBinaryXML(data []byte) (Bundle, error) {
	document := chunk(data)
	if document.number(0, 2) != documentChunk {
		return Bundle{}, errDamaged
	}
	var pool, ids chunk
	for rest := document.body(); len(rest) >= chunkHeader; {
		size := rest.number(4, 4)
		if size < chunkHeader || size > uint64(len(rest)) {
			break
		}
		switch c := rest[:size]; c.number(0, 2) {
		case stringPoolChunk:
			pool = c
		case resourceMapChunk:
			ids = c.body()
		case startElementChunk:
			return readAttributes(c.body(), pool, ids)
		}
		rest = rest[size:]
	}
	return Bundle{}, errDamaged
}

func readAttributes(element, pool, ids chunk) (bundle Bundle, err error) {
	const leastSize = 20
	start := element.number(8, 2)
	size := element.number(10, 2)
	count := element.number(12, 2)
	if count > 0 && size < leastSize || start+size*count > uint64(len(element)) {
		return Bundle{}, errDamaged
	}
	for i := range count {
		attribute := element.from(start + i*size)
		id := ids.number(4*attribute.number(4, 4), 4)
		kind := attribute.number(15, 1)
		value := attribute.number(16, 4)
		if id != versionCodeID && id != versionNameID {
			name, _ := pool.text(attribute.number(4, 4)) // An unreadable name is not "split".
			bundle.IsSplit = bundle.IsSplit || name == "split"
			continue
		}
		spelled := strconv.FormatUint(value, 10)
		isReference := kind == referenceValue || kind == dynamicReferenceValue
		switch {
		case kind == stringValue:
			spelled, err = pool.text(value)
		case !isReference && kind != decimalValue && kind != hexValue:
			spelled, err = pool.text(attribute.number(8, 4)) // as it was written
		}
		if err = cmp.Or(err, bundle.set(id, spelled, isReference)); err != nil {
			return Bundle{}, err
		}
	}
	return bundle, nil
}

// set stores the value of versionName or versionCode.
func (b *Bundle) set(id uint64, spelled string, isReference bool) (err error) {
	switch {
	case id == versionNameID && isReference:
		b.IsReference = true
	case id == versionNameID:
		b.Version = spelled
	case isReference:
		return errCodeReference
	default:
		b.Number, err = parseCode(spelled)
	}
	return err
}

// text returns a string of a pool, which is in UTF-8 or UTF-16.
func (c chunk) text(index uint64) (string, error) {
	const isUTF8 = 1 << 8
	if index >= c.number(8, 4) {
		return "", errDamaged
	}
	entry := c.from(c.number(20, 4) + c.body().number(4*index, 4))
	unit := uint64(2)
	if c.number(16, 4)&isUTF8 != 0 {
		unit = 1
		_, entry = entry.length(unit) // Skip the length in characters; the length in bytes follows.
	}
	length, content := entry.length(unit)
	if length*unit > uint64(len(content)) {
		return "", errDamaged
	}
	if unit == 1 {
		return string(content[:length]), nil
	}
	units := make([]uint16, length)
	for i := range units {
		units[i] = binary.LittleEndian.Uint16(content[2*i:])
	}
	return string(utf16.Decode(units)), nil
}

// length reads a string's length, which takes one unit, or two if the first has its highest bit set.
func (c chunk) length(unit uint64) (length uint64, rest chunk) {
	length = c.number(0, unit)
	highest := uint64(1) << (8*unit - 1)
	if length&highest == 0 {
		return length, c.from(unit)
	}
	return (length&^highest)<<(8*unit) | c.number(unit, unit), c.from(2 * unit)
}
