package gitdata

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
)

// Entry is a name in a tree, or a path in the index.
type Entry struct {
	Name   string
	Mode   uint32
	ID     ID
	Sparse bool // a sparse checkout leaves it out of the working tree
}

// The kinds of entry, beside a regular file.
const (
	ModeFolder    = 0o040000
	ModeLink      = 0o120000
	ModeSubmodule = 0o160000

	kindBits = 0o170000
)

// Is reports whether the entry is of this kind.
func (e Entry) Is(kind uint32) bool { return e.Mode&kindBits == kind }

// IsFile reports whether the entry is a regular file.
func (e Entry) IsFile() bool { return !e.Is(ModeFolder) && !e.Is(ModeLink) && !e.Is(ModeSubmodule) }

// SameAs reports whether git sees no change between two entries: they have one kind, one mode and one content.
// The content of a link is its target, and that of a submodule is its commit.
func (e Entry) SameAs(other Entry) bool { return e.ID == other.ID && e.gitMode() == other.gitMode() }

// gitMode drops the permissions that old trees have and git ignores. Only a file's "executable" counts.
func (e Entry) gitMode() uint32 {
	const executable = 0o100
	if e.IsFile() {
		return e.Mode & (kindBits | executable)
	}
	return e.Mode & kindBits
}

// Tree is a tree object. An entry is decoded only when it is asked for.
type Tree struct {
	data   []byte
	idSize int
	starts []int32 // of each entry in data
}

// ParseTree finds the entries of a tree whose ids have idSize bytes. Each is "MODE NAME\x00ID".
func ParseTree(data []byte, idSize int) (_ *Tree, isSound bool) {
	t := &Tree{data: data, idSize: idSize}
	for start := 0; start < len(data); {
		space := bytes.IndexByte(data[start:], ' ')
		end := bytes.IndexByte(data[start:], 0)
		if space < 0 || end < space || start+end+1+idSize > len(data) {
			return nil, false
		}
		t.starts = append(t.starts, int32(start))
		start += end + 1 + idSize
	}
	return t, true
}

// Entries returns all entries, in git's order.
func (t *Tree) Entries() []Entry {
	entries := make([]Entry, len(t.starts))
	for i, start := range t.starts {
		entries[i] = t.entryAt(start)
	}
	return entries
}

// Find returns the entry of a name, or the zero Entry.
func (t *Tree) Find(name string) Entry {
	// git sorts a folder as if its name ended in a slash.
	for _, wanted := range []string{name, name + "/"} {
		i, found := slices.BinarySearchFunc(t.starts, wanted, func(start int32, wanted string) int {
			mode, name, _ := t.fieldsAt(start)
			if mode&kindBits == ModeFolder {
				return strings.Compare(string(name)+"/", wanted)
			}
			return strings.Compare(string(name), wanted)
		})
		if found {
			return t.entryAt(t.starts[i])
		}
	}
	return Entry{}
}

func (t *Tree) entryAt(start int32) Entry {
	mode, name, id := t.fieldsAt(start)
	return Entry{Name: string(name), Mode: mode, ID: hex.EncodeToString(id)}
}

func (t *Tree) fieldsAt(start int32) (mode uint32, name, id []byte) {
	digits, rest, _ := bytes.Cut(t.data[start:], []byte(" "))
	for _, digit := range digits {
		mode = mode<<3 | uint32(digit-'0')
	}
	name, rest, _ = bytes.Cut(rest, []byte{0})
	return mode, name, rest[:t.idSize]
}

// Headers returns the values of a header of a commit or tag.
func Headers(data []byte, name string) (values []string) {
	for line := range bytes.Lines(data) {
		if line[0] == '\n' {
			break
		}
		if value, found := bytes.CutPrefix(line, []byte(name+" ")); found {
			values = append(values, string(bytes.TrimSpace(value)))
		}
	}
	return values
}

// Header returns the first value of a header, or "".
func Header(data []byte, name string) string {
	if values := Headers(data, name); values != nil {
		return values[0]
	}
	return ""
}

// Signature says who wrote, committed or tagged something, and when.
type Signature struct {
	Name, Email string
	Time        int64 // in Unix seconds
}

// ParseSignature reads "Name <email> 1700000000 +0100". A part that is missing or malformed is left zero.
func ParseSignature(header string) Signature {
	end := strings.LastIndexByte(header, '>')
	name, email, _ := strings.Cut(header[:max(end, 0)], "<")
	seconds, _, _ := strings.Cut(strings.TrimSpace(header[end+1:]), " ")
	unix, _ := strconv.ParseInt(seconds, 10, 64)
	return Signature{Name: strings.TrimSpace(name), Email: email, Time: unix}
}
