package gitdata

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/go-git/go-git/v5/plumbing"
)

// packedRefs hands on the lines of packed-refs whose ref has a prefix, and fails at a damaged line.
// It keeps the commits of annotated tags, which go-git drops.
type packedRefs struct {
	io.Closer
	source  *bufio.Reader
	prefix  []byte
	pending []byte // the rest of the line that is being handed on
	lines   int
	lastID  []byte // of the ref on the line before; empty if that line had none
	isShown bool   // that ref has the prefix

	listsCommits bool // each annotated tag is followed by its commit
	commits      map[plumbing.Hash]plumbing.Hash
}

func newPackedRefs(file io.ReadCloser, prefix string) *packedRefs {
	return &packedRefs{
		Closer: file, source: bufio.NewReaderSize(file, 32<<10), prefix: []byte(prefix),
		commits: map[plumbing.Hash]plumbing.Hash{},
	}
}

func (p *packedRefs) isEmpty() bool { return p != nil && p.lines == 0 }

// peel returns what a packed ref's object leads to, or "" if the file does not say.
func (p *packedRefs) peel(object plumbing.Hash, spelled ID) ID {
	if commit, isAnnotated := p.commits[object]; isAnnotated {
		return commit.String()
	}
	if p.listsCommits {
		return spelled
	}
	return ""
}

func (p *packedRefs) Read(buffer []byte) (int, error) {
	for len(p.pending) == 0 {
		line, err := p.source.ReadSlice('\n')
		if len(line) == 0 {
			return 0, err
		}
		p.lines++
		if err != nil || !p.take(line) {
			return 0, fmt.Errorf("packed-refs is damaged at line %d", p.lines)
		}
	}
	length := copy(buffer, p.pending)
	p.pending = p.pending[length:]
	return length, nil
}

// take reports whether a line is sound. It makes the line pending if go-git should see it.
func (p *packedRefs) take(line []byte) bool {
	content := bytes.TrimRight(line, "\r\n")
	if p.lines == 1 && bytes.HasPrefix(content, []byte("# pack-refs with:")) {
		p.listsCommits = bytes.Contains(content, []byte("peeled"))
		return true
	}
	if commit, isCommit := bytes.CutPrefix(content, []byte("^")); isCommit {
		if len(p.lastID) == 0 || !isSHA1(commit) {
			return false
		}
		if p.isShown {
			p.commits[hashOf(p.lastID)] = hashOf(commit)
		}
		p.lastID = p.lastID[:0]
		return true
	}
	id, name, _ := bytes.Cut(content, []byte(" "))
	p.lastID = append(p.lastID[:0], id...)
	p.isShown = bytes.HasPrefix(name, p.prefix)
	if p.isShown {
		p.pending = line
	}
	return isSHA1(id) && len(bytes.TrimLeft(id, "0")) > 0 && bytes.HasPrefix(name, []byte("refs/"))
}

func isSHA1(id []byte) bool { return len(id) == 2*IDSize && IsID(id) }

func hashOf(id []byte) (hash plumbing.Hash) {
	_, _ = hex.Decode(hash[:], id) // The digits were checked.
	return hash
}
