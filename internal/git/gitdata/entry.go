package gitdata

import "bytes"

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
)

// Is reports whether the entry is of this kind.
func (e Entry) Is(kind uint32) bool { return e.Mode&0o170000 == kind }

// IsFile reports whether the entry is a regular file.
func (e Entry) IsFile() bool { return !e.Is(ModeFolder) && !e.Is(ModeLink) && !e.Is(ModeSubmodule) }

// ScanTree visits a tree's entries, whose ids have size bytes, until visit returns false.
func ScanTree(data []byte, size int, visit func(name []byte, mode uint32, id []byte) bool) (sound bool) {
	for len(data) > 0 {
		space := bytes.IndexByte(data, ' ')
		end := bytes.IndexByte(data, 0)
		if space < 0 || end < space || end+1+size > len(data) {
			return false
		}
		var mode uint32
		for _, digit := range data[:space] {
			mode = mode<<3 | uint32(digit-'0')
		}
		if !visit(data[space+1:end], mode, data[end+1:end+1+size]) {
			break
		}
		data = data[end+1+size:]
	}
	return true
}
