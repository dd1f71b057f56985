package gitdata

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"runtime"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
	"golang.org/x/sync/errgroup"
)

// pageSize is how much of packed-refs go-git gets at once. It keeps a map of all the names that it has
// seen, so small pages are faster than the whole file, and several can be read at the same time.
const pageSize = 20 << 10

// packedFile is packed-refs, divided into pages.
type packedFile struct {
	content      io.ReaderAt
	folder       string
	listsCommits bool // each annotated tag is followed by its commit
	pages        []packedPage
	tags         []Tag // the folder's refs, of which each page fills its share
}

// packedPage is whole lines of packed-refs.
type packedPage struct {
	offset, length   int64
	linesBefore      int
	tagsBefore, tags int
}

// packedUnder lists a folder's refs in packed-refs.
func packedUnder(content io.ReaderAt, folder string) ([]Tag, error) {
	file := &packedFile{content: content, folder: folder}
	if err := file.divide(); err != nil {
		return nil, err
	}
	readers := min(runtime.GOMAXPROCS(0), len(file.pages))
	var others errgroup.Group
	for first := 1; first < readers; first++ {
		others.Go(func() error { return file.readEvery(readers, first) })
	}
	err := file.readEvery(readers, 0)
	if err = cmp.Or(err, others.Wait()); err != nil {
		return nil, err
	}
	return file.tags, nil
}

// divide finds the pages and counts their tags, so that the list of tags is never copied to grow.
func (f *packedFile) divide() error {
	scanner := bufio.NewScanner(io.NewSectionReader(f.content, 0, math.MaxInt64))
	scanner.Buffer(make([]byte, pageSize), bufio.MaxScanTokenSize)
	scanner.Split(splitPage)
	tagMark := []byte(" " + f.folder)
	var page packedPage
	for scanner.Scan() {
		content := scanner.Bytes()
		if len(f.pages) == 0 {
			f.listsCommits = listsCommits(content)
		}
		page.length = int64(len(content))
		page.tags = bytes.Count(content, tagMark)
		f.pages = append(f.pages, page)
		page.offset += page.length
		page.linesBefore += bytes.Count(content, []byte("\n"))
		page.tagsBefore += page.tags
	}
	if err := scanner.Err(); err != nil {
		return fmt.Errorf("packed-refs is damaged after line %d: %w", page.linesBefore, err)
	}
	f.tags = make([]Tag, page.tagsBefore)
	return nil
}

// splitPage ends a page before the last ref that begins in data, so that a tag stays with its commit.
func splitPage(data []byte, atEOF bool) (advance int, page []byte, err error) {
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	for end := len(data) - 1; end > 0; end-- {
		if data[end-1] == '\n' && data[end] != '^' {
			return end, data[:end], nil
		}
	}
	return 0, nil, nil
}

func listsCommits(firstPage []byte) bool {
	header, _, _ := bytes.Cut(firstPage, []byte("\n"))
	return bytes.HasPrefix(header, []byte(packedHeader)) && bytes.Contains(header, []byte("peeled"))
}

// readEvery reads every nth page, from the first one given.
func (f *packedFile) readEvery(nth, first int) error {
	source := bufio.NewReaderSize(nil, pageSize)
	for i := first; i < len(f.pages); i += nth {
		page := f.pages[i]
		source.Reset(io.NewSectionReader(f.content, page.offset, page.length))
		if err := f.read(page, source); err != nil {
			return err
		}
	}
	return nil
}

func (f *packedFile) read(page packedPage, source *bufio.Reader) error {
	tags := f.tags[page.tagsBefore:][:page.tags]
	var kept sharedText
	if len(tags) > 0 {
		kept.Grow(int(page.length) - len(tags)*len(f.folder))
	}
	packed := &packedRefs{source: source, prefix: []byte(f.folder), lines: page.linesBefore}
	packed.keepCommit = func(ref int, commit []byte) {
		if ref < len(tags) { // There are more only if the file was changed in place.
			tags[ref].Peeled = kept.copyOf(commit)
		}
	}
	view := &refView{openPacked: func() (io.ReadCloser, error) { return io.NopCloser(packed), nil }}
	refs, err := dotgit.New(view).Refs()
	if err != nil {
		return err
	}
	if len(refs) != len(tags) {
		return fmt.Errorf("packed-refs is damaged after line %d: it has a ref twice, or two on one line", page.linesBefore)
	}
	for i, ref := range refs {
		tag := &tags[i]
		tag.Name = kept.copyOf([]byte(strings.TrimPrefix(ref.Name().String(), f.folder)))
		tag.Object = kept.digitsOf(ref.Hash())
		if tag.Peeled == "" && f.listsCommits {
			tag.Peeled = tag.Object
		}
	}
	return nil
}

// sharedText keeps a page's names and ids in one allocation, so that go-git's lines can be freed.
type sharedText struct{ strings.Builder }

func (s *sharedText) copyOf(text []byte) string {
	start := s.Len()
	s.Write(text)
	return s.String()[start:]
}

func (s *sharedText) digitsOf(hash plumbing.Hash) ID {
	var digits [2 * IDSize]byte
	hex.Encode(digits[:], hash[:])
	return s.copyOf(digits[:])
}

const packedHeader = "# pack-refs with:"

// packedRefs is a reader that passes on only the lines of packed-refs whose ref has the prefix. It fails at a damaged
// line.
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
