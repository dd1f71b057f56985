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
	"slices"
	"strings"
)

// The index is read here, since go-git fails on one that is split, sparse or has no checksum.

var errDamagedIndex = fmt.Errorf(`the index is %w; rebuild it with "git read-tree HEAD"`, ErrDamaged)

func (s *diskStore) staged(indexFile string) ([]entry, error) {
	data, err := os.ReadFile(indexFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	entries := make([]entry, 0, len(data)/entryFixed)
	var replacements []entry
	link, err := scanIndex(data, func(_ int, e indexEntry) {
		if len(e.path) == 0 {
			replacements = append(replacements, e.entry())
		} else if e.isMerged() {
			entries = append(entries, e.entry())
		}
	})
	if err != nil || len(link) < idSize || IsZero(hex.EncodeToString(link[:idSize])) {
		return entries, err
	}
	if data, err = os.ReadFile(filepath.Join(s.at.GitDir, "sharedindex."+hex.EncodeToString(link[:idSize]))); err != nil {
		return nil, errDamagedIndex
	}
	shared, err := scanShared(data, link[idSize:], replacements)
	// The sort is stable, so an entry of the split index overrides a shared one of its path.
	entries = append(entries, shared...)
	slices.SortStableFunc(entries, func(a, b entry) int { return strings.Compare(a.name, b.name) })
	return slices.CompactFunc(entries, func(a, b entry) bool { return a.name == b.name }), err
}

// scanShared applies a split index's two bitmaps, of deleted and of replaced entries, to the shared index.
func scanShared(data, bitmaps []byte, replacements []entry) (entries []entry, err error) {
	deleted, bitmaps, err := readBitmap(bitmaps, len(data)/entryFixed)
	if err != nil {
		return nil, err
	}
	replaced, _, err := readBitmap(bitmaps, len(data)/entryFixed)
	if err != nil || len(replaced) > len(replacements) {
		return nil, errDamagedIndex
	}
	_, err = scanIndex(data, func(position int, old indexEntry) {
		if _, gone := slices.BinarySearch(deleted, position); gone || !old.isMerged() {
			return
		}
		e := old.entry()
		if i, found := slices.BinarySearch(replaced, position); found {
			e, e.name = replacements[i], string(old.path)
		}
		entries = append(entries, e)
	})
	return entries, err
}

// indexEntry is valid only while it is visited.
type indexEntry struct {
	fixed    []byte
	extended uint16
	path     []byte
}

const (
	entryFlags = 40 + idSize // their offset, past the file's status and the ID
	entryFixed = entryFlags + 2
)

// isMerged leaves out the sides of a conflict, and what "git add -N" has only announced.
func (e indexEntry) isMerged() bool {
	const stage, intentToAdd = 0x30, 0x2000
	return e.fixed[entryFlags]&stage == 0 && e.extended&intentToAdd == 0
}

func (e indexEntry) entry() entry {
	const skipWorktree = 0x4000
	return entry{
		name: string(e.path), mode: binary.BigEndian.Uint32(e.fixed[24:]),
		id: hex.EncodeToString(e.fixed[40:entryFlags]), sparse: e.extended&skipWorktree != 0,
	}
}

// scanIndex visits the entries of an index of version 2, 3 or 4, and returns its link extension.
func scanIndex(data []byte, visit func(position int, e indexEntry)) (link []byte, err error) {
	if len(data) < 12+idSize || string(data[:7]) != "DIRC\x00\x00\x00" || data[7] < 2 || data[7] > 4 {
		return nil, errDamagedIndex
	}
	compressed, rest := data[7] == 4, data[12:len(data)-idSize]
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
	if e.fixed, e.extended = data[:entryFixed], 0; data[entryFlags]&hasExtendedFlags != 0 {
		e.extended, at = binary.BigEndian.Uint16(data[at:]), at+2
	}
	for more := compressed; more && at < len(data) && drop <= len(e.path); at++ {
		drop, more = (drop+1)<<7|int(data[at]&0x7f), data[at]&0x80 != 0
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
		word, repeats := binary.BigEndian.Uint64(words), uint64(1)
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
