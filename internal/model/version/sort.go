package version

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
)

// List collects versions to sort. It keeps each as a key that sorts bytewise as Compare does,
// in blocks that are never copied and hold no pointers, so a long list is quick and small.
type List struct {
	blocks [][]byte // of records: the sizes of a key and a text, and then the two
	key    []byte
	count  int
}

const (
	blockSize  = 1 << 18
	recordHead = 4
	keyStart   = 16
)

// Add appends v, and the text that Sorted will yield for it. The text must be no longer than a version.
func (l *List) Add(v *Version, text string) {
	l.key = v.appendKey(l.key[:0])
	if len(l.blocks) == 0 || len(l.blocks[len(l.blocks)-1])+recordHead+len(l.key)+len(text) > blockSize {
		l.blocks = append(l.blocks, make([]byte, 0, blockSize))
	}
	block := &l.blocks[len(l.blocks)-1]
	*block = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(*block, uint16(len(l.key))), uint16(len(text)))
	*block = append(append(*block, l.key...), text...)
	l.count++
}

func (l *List) record(place int) (key, text []byte) {
	record := l.blocks[place/blockSize][place%blockSize:]
	key = record[recordHead:][:binary.BigEndian.Uint16(record)]
	return key, record[recordHead+len(key):][:binary.BigEndian.Uint16(record[2:])]
}

// entry is a record's place, and the start of its key, which mostly settles a comparison.
type entry struct {
	high, low uint64 // The last byte is the key's size, up to keyStart.
	place     int
}

func (l *List) entries() []entry {
	entries := make([]entry, 0, l.count)
	for i, block := range l.blocks {
		for place := i * blockSize; place < i*blockSize+len(block); {
			key, text := l.record(place)
			var start [keyStart]byte
			copy(start[:], key)
			start[keyStart-1] = byte(min(len(key), keyStart))
			entries = append(entries, entry{binary.BigEndian.Uint64(start[:]),
				binary.BigEndian.Uint64(start[8:]), place})
			place += recordHead + len(key) + len(text)
		}
	}
	return entries
}

// Sorted yields the texts in the order of their versions. Equal versions
// keep their order or, if unique, all but the first are left out.
func (l *List) Sorted(descending, unique bool) iter.Seq[[]byte] {
	entries := l.entries()
	l.sort(entries, 64-8, descending)
	return func(yield func([]byte) bool) {
		for i, e := range entries {
			if unique && i > 0 && l.compare(entries[i-1], e) == 0 {
				continue
			}
			if _, text := l.record(e.place); !yield(text) {
				return
			}
		}
	}
}

// sort deals the entries into piles by one byte of their keys after another, and compares only within small piles.
func (l *List) sort(entries []entry, shift int, descending bool) {
	const smallPile = 32
	direction, flip := 1, byte(0)
	if descending {
		direction, flip = -1, 0xff
	}
	if len(entries) <= smallPile || shift < 0 {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(l.compare(a, b)*direction, a.place-b.place) })
		return
	}
	start := 0
	for _, end := range deal(entries, shift, flip) {
		if end-start > 1 {
			l.sort(entries[start:end], shift-8, descending)
		}
		start = end
	}
}

// deal orders entries in place by one byte of their keys, and returns where each byte's pile ends.
func deal(entries []entry, shift int, flip byte) (ends [256]int) {
	for _, e := range entries {
		ends[byte(e.high>>shift)^flip]++
	}
	var next [256]int
	for pile := 1; pile < len(ends); pile++ {
		next[pile] = ends[pile-1]
		ends[pile] += ends[pile-1]
	}
	for pile, end := range ends {
		for next[pile] < end {
			e := &entries[next[pile]]
			home := byte(e.high>>shift) ^ flip
			*e, entries[next[home]] = entries[next[home]], *e
			next[home]++
		}
	}
	return ends
}

func (l *List) compare(a, b entry) int {
	if a.high != b.high {
		return cmp.Compare(a.high, b.high)
	} else if a.low != b.low || a.low&0xff < keyStart {
		return cmp.Compare(a.low, b.low)
	}
	keyA, _ := l.record(a.place)
	keyB, _ := l.record(b.place)
	return bytes.Compare(keyA, keyB)
}

// appendKey appends v's sort key: the parts without trailing zeros, the phase, and the identifiers.
// The phase's byte is below that of any part.
func (v *Version) appendKey(key []byte) []byte {
	const draft, whole = 0, 1 // What ends the suffix is below any identifier.
	count := v.Len()
	for count > 0 && v.Part(count-1).IsZero() {
		count--
	}
	for i := range count {
		key = appendNumber(key, v.Part(i))
	}
	key = append(key, byte(v.phase-development))
	switch suffix, dev := v.ordered(); {
	case suffix == "":
		return key
	case dev == "":
		return append(appendIdentifiers(key, suffix), whole)
	default:
		return appendIdentifiers(append(appendIdentifiers(key, suffix), draft), dev)
	}
}

func appendIdentifiers(key []byte, rest string) []byte {
	const numeric, alphanumeric = 2, 3 // Both are below any character.
	for rest != "" {
		var identifier string
		identifier, rest, _ = strings.Cut(rest, ".")
		if num.IsDigits(identifier) {
			key = appendNumber(append(key, numeric), num.FromDigits(identifier))
		} else {
			key = append(append(key, alphanumeric), identifier...)
		}
	}
	return key
}

// appendNumber writes a small number as one byte, and any other as its length and its bytes.
func appendNumber(key []byte, n num.Nat) []byte {
	const phases, small = 4, 128
	word, isWord := n.Word()
	if isWord && word < small {
		return append(key, byte(phases+word))
	}
	var digits []byte
	if isWord {
		digits = binary.BigEndian.AppendUint64(make([]byte, 0, 8), word)[bits.LeadingZeros64(word)/8:]
	} else {
		digits = n.Big().Bytes()
	}
	return append(append(key, byte(phases+small+len(digits))), digits...)
}
