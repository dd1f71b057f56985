package gitdata

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
	"golang.org/x/sync/errgroup"
)

// pageSize is how much of packed-refs go-git gets at once. It keeps a map of all the names that it has
// seen, so small pages are faster than the whole file, and several can be read at the same time.
const pageSize = 32 << 10

// packedPage is whole lines of packed-refs.
type packedPage struct {
	linesBefore  int
	listsCommits bool // each annotated tag is followed by its commit
	tags         []Tag
}

// packedUnder lists a folder's refs in packed-refs.
func packedUnder(file io.Reader, folder string) ([]Tag, error) {
	var pages []*packedPage
	var group errgroup.Group
	// The buffers are used again, and limit how many pages are read at once.
	buffers := make(chan []byte, runtime.GOMAXPROCS(0)+1)
	for range cap(buffers) {
		buffers <- nil
	}
	scanner := bufio.NewScanner(file)
	scanner.Buffer(make([]byte, pageSize), 2*pageSize)
	scanner.Split(splitPage)
	var next packedPage
	for scanner.Scan() {
		content := append(<-buffers, scanner.Bytes()...)
		if len(pages) == 0 {
			next.listsCommits = listsCommits(content)
		}
		page := next
		pages = append(pages, &page)
		next.linesBefore += bytes.Count(content, []byte("\n"))
		group.Go(func() error {
			defer func() { buffers <- content[:0] }()
			return page.read(content, folder)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if err := scanner.Err(); err != nil {
		return nil, fmt.Errorf("packed-refs is damaged after line %d: %w", next.linesBefore, err)
	}
	tags := make([][]Tag, len(pages))
	for i, page := range pages {
		tags[i] = page.tags
	}
	return slices.Concat(tags...), nil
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

func (p *packedPage) read(content []byte, folder string) error {
	packed := newPackedRefs(io.NopCloser(bytes.NewReader(content)), folder)
	packed.lines = p.linesBefore
	view := &refView{openPacked: func() (io.ReadCloser, error) { return packed, nil }}
	refs, err := dotgit.New(view).Refs()
	if err != nil {
		return err
	}
	if len(refs) != len(packed.commits) {
		return errors.New("packed-refs is damaged: it has a ref twice")
	}
	p.tags = make([]Tag, len(refs))
	for i, ref := range refs {
		tag := tagOf(ref, folder)
		tag.Peeled = packed.commits[i]
		if tag.Peeled == "" && p.listsCommits {
			tag.Peeled = tag.Object
		}
		p.tags[i] = tag
	}
	return nil
}

// tagOf keeps a ref's id and name in one small string, so that go-git's whole line can be freed.
func tagOf(ref *plumbing.Reference, folder string) Tag {
	hash := ref.Hash()
	var digits [2 * IDSize]byte
	hex.Encode(digits[:], hash[:])
	both := string(digits[:]) + strings.TrimPrefix(ref.Name().String(), folder)
	return Tag{Object: both[:len(digits)], Name: both[len(digits):]}
}
