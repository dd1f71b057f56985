package gitdata

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
)

const packedHeader = "# pack-refs with:"

// packedRefs hands on the lines of packed-refs whose ref has a prefix, and fails at a damaged line.
type packedRefs struct {
	source *bufio.Reader
	prefix []byte
	// keepCommit gets the commit of an annotated tag, which go-git drops. It may be nil.
	keepCommit func(ref int, commit []byte)

	pending    []byte // the rest of the line that is being handed on
	lines      int
	shown      int  // how many refs were handed on
	followsRef bool // the line before is a ref
	isShown    bool // that ref has the prefix
}

func newPackedRefs(file io.Reader, prefix string) *packedRefs {
	return &packedRefs{source: bufio.NewReader(file), prefix: []byte(prefix)}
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
	if p.lines == 1 && bytes.HasPrefix(content, []byte(packedHeader)) {
		return true
	}
	if commit, isCommit := bytes.CutPrefix(content, []byte("^")); isCommit {
		if !p.followsRef || !isSHA1(commit) {
			return false
		}
		if p.isShown && p.keepCommit != nil {
			p.keepCommit(p.shown-1, commit)
		}
		p.followsRef = false
		return true
	}
	id, name, _ := bytes.Cut(content, []byte(" "))
	p.followsRef = true
	p.isShown = bytes.HasPrefix(name, p.prefix)
	if p.isShown {
		p.pending = line
		p.shown++
	}
	return isSHA1(id) && len(bytes.TrimLeft(id, "0")) > 0 && bytes.HasPrefix(name, []byte("refs/"))
}

func isSHA1(id []byte) bool { return len(id) == 2*IDSize && IsID(id) }
