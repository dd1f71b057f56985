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
	"slices"
	"strings"
)

// The index is read here, since go-git fails on one that is split, sparse or has no checksum.

var errDamagedIndex = fmt.Errorf(`the index is %w; rebuild it with "git read-tree HEAD"`, ErrDamaged)

// ReadIndex returns the entries of an index file, by path. gitDir holds its shared half, if it is split.
func ReadIndex(indexFile, gitDir string) ([]Entry, error) {
	data, err := os.ReadFile(indexFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	entries := make([]Entry, 0, len(data)/(entryFixed+10))
	var replacements []indexEntry
	link, err := scanIndex(data, func(_ int, e indexEntry) {
		if len(e.path) == 0 {
			replacements = append(replacements, e)
		} else if e.isMerged() {
			entries = append(entries, e.entry())
		}
	})
	if err != nil || len(link) < IDSize || IsZero(hex.EncodeToString(link[:IDSize])) {
		return entries, err
	}
	data, err = os.ReadFile(filepath.Join(gitDir, "sharedindex."+hex.EncodeToString(link[:IDSize])))
	if err != nil {
		return nil, errDamagedIndex
	}
	shared, err := scanShared(data, link[IDSize:], replacements)
	// The sort is stable, so an entry of the split index overrides a shared one of its path.
	entries = append(entries, shared...)
	slices.SortStableFunc(entries, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
	return slices.CompactFunc(entries, func(a, b Entry) bool { return a.Name == b.Name }), err
}

// scanShared applies a split index's two bitmaps, of deleted and of replaced entries, to the shared index.
func scanShared(data, bitmaps []byte, replacements []indexEntry) (entries []Entry, err error) {
	deleted, bitmaps, err := readBitmap(bitmaps, len(data)/entryFixed)
	if err != nil {
		return nil, err
	}
	replaced, _, err := readBitmap(bitmaps, len(data)/entryFixed)
	if err != nil || len(replaced) > len(replacements) {
		return nil, errDamagedIndex
	}
	_, err = scanIndex(data, func(position int, e indexEntry) {
		if i, isReplaced := slices.BinarySearch(replaced, position); isReplaced {
			e.fixed, e.extended = replacements[i].fixed, replacements[i].extended
		}
		if _, isDeleted := slices.BinarySearch(deleted, position); !isDeleted && e.isMerged() {
			entries = append(entries, e.entry())
		}
	})
	return entries, err
}

// indexEntry is an entry as it is stored. Its path is valid only while it is visited.
type indexEntry struct {
	fixed    []byte
	extended uint16
	path     []byte
}

const (
	entryFlags = 40 + IDSize // the offset of an entry's flags, past the file's status and the ID
	entryFixed = entryFlags + 2
)

// isMerged is false for a side of a conflict, and for a file that "git add -N" has only announced.
func (e indexEntry) isMerged() bool {
	const stage, intentToAdd = 0x30, 0x2000
	return e.fixed[entryFlags]&stage == 0 && e.extended&intentToAdd == 0
}

func (e indexEntry) entry() Entry {
	const skipWorktree = 0x4000
	return Entry{
		Name: string(e.path), Mode: binary.BigEndian.Uint32(e.fixed[24:]),
		ID: hex.EncodeToString(e.fixed[40:entryFlags]), Sparse: e.extended&skipWorktree != 0,
	}
}

// scanIndex visits the entries of an index of version 2, 3 or 4, and returns its link extension.
func scanIndex(data []byte, visit func(position int, e indexEntry)) (link []byte, err error) {
	if len(data) < 12+IDSize || string(data[:7]) != "DIRC\x00\x00\x00" || data[7] < 2 || data[7] > 4 {
		return nil, errDamagedIndex
	}
	compressed := data[7] == 4
	rest := data[12 : len(data)-IDSize]
	var e indexEntry
	for position := range int(binary.BigEndian.Uint32(data[8:])) {
		if rest, err = e.read(rest, compressed); err != nil {
			return nil, err
		}
		visit(position, e)
	}
	for len(rest) >= 8 {
		end := 8 + int64(binary.BigEndian.Uint32(rest[4:]))
		if end > int64(len(rest)) {
			return nil, errDamagedIndex
		} else if string(rest[:4]) == "link" {
			link = rest[8:end]
		}
		rest = rest[end:]
	}
	return link, nil
}

// read replaces e with the next entry. A compressed path says how much of the one before it to drop.
func (e *indexEntry) read(data []byte, compressed bool) (rest []byte, err error) {
	const hasExtendedFlags = 0x40
	if len(data) < entryFixed+2 {
		return nil, errDamagedIndex
	}
	at, drop := entryFixed, -1
	e.fixed, e.extended = data[:entryFixed], 0
	if data[entryFlags]&hasExtendedFlags != 0 {
		e.extended = binary.BigEndian.Uint16(data[at:])
		at += 2
	}
	for more := compressed; more && at < len(data) && drop <= len(e.path); at++ {
		drop = (drop+1)<<7 | int(data[at]&0x7f)
		more = data[at]&0x80 != 0
	}
	length := bytes.IndexByte(data[at:], 0)
	end := (at + length + 8) &^ 7
	switch {
	case length < 0 || drop > len(e.path) || !compressed && end > len(data):
		return nil, errDamagedIndex
	case compressed:
		e.path = append(e.path[:len(e.path)-drop], data[at:at+length]...)
		return data[at+length+1:], nil
	}
	e.path = data[at : at+length]
	return data[end:], nil
}

// readBitmap returns the set positions of an EWAH bitmap, none of which may pass limit.
func readBitmap(data []byte, limit int) (positions []int, rest []byte, err error) {
	if len(data) == 0 {
		return nil, nil, nil
	}
	if len(data) < 12 || 12+8*int64(binary.BigEndian.Uint32(data[4:])) > int64(len(data)) {
		return nil, nil, errDamagedIndex
	}
	end := 8 + 8*int(binary.BigEndian.Uint32(data[4:]))
	position, literals := 0, uint64(0)
	for words := data[8:end]; len(words) > 0; words = words[8:] {
		word := binary.BigEndian.Uint64(words)
		repeats := uint64(1)
		if literals > 0 {
			literals--
		} else {
			word, repeats, literals = -(word & 1), word>>1&0xffffffff, word>>33
		}
		if repeats > uint64(max(limit-position, 0)/64+1) || position > limit+64 {
			return nil, nil, errDamagedIndex
		}
		for range repeats * 64 {
			if word>>(position%64)&1 != 0 {
				positions = append(positions, position)
			}
			position++
		}
	}
	return positions, data[end+4:], nil
}
