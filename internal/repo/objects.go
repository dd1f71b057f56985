package repo

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/text"
)

// Objects are parsed here for both stores, since go-git's parsers know only SHA-1.

// largestObject bounds commits, trees, tags and the bases of deltas.
const largestObject = 128 << 20

// Objects is the commits, trees and files that a run can read.
type Objects struct {
	store   objectStore
	commits map[ID]*Commit
	loans   loans
	// Whole holds in a clone that is neither shallow nor partial, and so has all that its refs reach.
	Whole bool
}

func newObjects(store objectStore) *Objects {
	return &Objects{store: store, commits: map[ID]*Commit{}}
}

// Commit is what verpack needs of a commit.
type Commit struct {
	Tree    ID
	Parents []ID
	Time    int64 // when it was committed, in Unix seconds
}

func (s *Objects) read(id ID, limit int64) (object, error) {
	o, err := s.store.object(id, limit)
	if errors.Is(err, ErrMissing) {
		o, err = s.loans.object(id, limit)
	}
	if err != nil {
		return object{}, fmt.Errorf("the object %.10s is %w", text.Safe(id), err)
	}
	return o, nil
}

// Peel returns what a tag leads to in the end, which is mostly a commit.
func (s *Objects) Peel(tag Tag) (ID, error) {
	if tag.Peeled != "" {
		return tag.Peeled, nil
	}
	const longestChain = 100
	id := tag.Object
	for range longestChain {
		o, err := s.read(id, largestObject)
		if err != nil && !errors.Is(err, ErrTooLarge) {
			return "", fmt.Errorf("the tag %s cannot be read: %w", text.Quote(tag.Name), err)
		}
		if o.kind != "tag" {
			return id, nil
		}
		if id = header(o.data, "object"); header(o.data, "type") != "tag" {
			return id, nil
		}
	}
	return "", fmt.Errorf("the tag %s leads through more than %d tags", text.Quote(tag.Name), longestChain)
}

// TagTime returns when an annotated tag was made, else when its commit was.
func (s *Objects) TagTime(tag Tag) (int64, error) {
	o, err := s.read(tag.Object, largestObject)
	if err != nil {
		return 0, err
	}
	if o.kind == "tag" && header(o.data, "tagger") == "" {
		return s.TagTime(Tag{Object: header(o.data, "object")})
	}
	return signedAt(header(o.data, "tagger") + header(o.data, "committer")), nil
}

// ErrNoCommit is the error for a tag of a file or folder.
var ErrNoCommit = errors.New("no commit")

// Commit reads a commit.
func (s *Objects) Commit(id ID) (*Commit, error) {
	if c := s.commits[id]; c != nil {
		return c, nil
	}
	o, err := s.read(id, largestObject)
	if err != nil {
		return nil, err
	} else if o.kind != "commit" {
		return nil, fmt.Errorf("the object %.10s is %w", id, ErrNoCommit)
	}
	c := &Commit{
		Tree: header(o.data, "tree"), Parents: headers(o.data, "parent"), Time: signedAt(header(o.data, "committer")),
	}
	s.commits[id] = c
	return c, nil
}

func (s *Objects) message(id ID) (string, error) {
	o, err := s.read(id, largestObject)
	_, message, _ := bytes.Cut(o.data, []byte("\n\n"))
	return string(message), err
}

func headers(data []byte, name string) (values []string) {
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

func header(data []byte, name string) string {
	if values := headers(data, name); values != nil {
		return values[0]
	}
	return ""
}

// signedAt reads the time in "Name <email> 1700000000 +0100", or gives 0.
func signedAt(signature string) int64 {
	seconds, _, _ := strings.Cut(strings.TrimSpace(signature[strings.LastIndexByte(signature, '>')+1:]), " ")
	unix, _ := strconv.ParseInt(seconds, 10, 64)
	return unix
}

// entry is a name in a tree, or a path in the index.
type entry struct {
	name   string
	path   string // from the root, once it has been walked to
	mode   uint32
	id     ID
	sparse bool // a sparse checkout leaves it out of the working tree
}

const (
	modeKind      = 0o170000
	modeFolder    = 0o040000
	modeLink      = 0o120000
	modeSubmodule = 0o160000
)

func (e entry) is(kind uint32) bool { return e.mode&modeKind == kind }

// eachEntry visits a tree's entries until visit returns false. IDs are given raw.
func (s *Objects) eachEntry(id ID, visit func(name []byte, mode uint32, id []byte) bool) error {
	o, err := s.read(id, largestObject)
	if err != nil {
		return err
	}
	if o.kind != "tree" || !scanTree(o.data, len(id)/2, visit) {
		return fmt.Errorf("the object %.10s is %w: it is no tree", id, ErrDamaged)
	}
	return nil
}

func scanTree(data []byte, size int, visit func(name []byte, mode uint32, id []byte) bool) (sound bool) {
	for len(data) > 0 {
		space, end := bytes.IndexByte(data, ' '), bytes.IndexByte(data, 0)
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

// lookUp finds a name in a tree. The entry's id is empty if it is not there.
func (s *Objects) lookUp(tree ID, wanted string) (found entry, err error) {
	err = s.eachEntry(tree, func(name []byte, mode uint32, id []byte) bool {
		if string(name) == wanted {
			found = entry{name: wanted, mode: mode, id: hex.EncodeToString(id)}
		}
		return found.id == ""
	})
	return found, err
}

func (s *Objects) list(tree ID) (entries []entry, err error) {
	err = s.eachEntry(tree, func(name []byte, mode uint32, id []byte) bool {
		entries = append(entries, entry{name: string(name), mode: mode, id: hex.EncodeToString(id)})
		return true
	})
	return entries, err
}

// Blobs returns the content's ID for each regular file of a commit, by path.
func (s *Objects) Blobs(commit ID) (map[string]ID, error) {
	c, err := s.Commit(commit)
	if err != nil {
		return nil, err
	}
	blobs := map[string]ID{}
	return blobs, s.addBlobs(blobs, c.Tree, "")
}

func (s *Objects) addBlobs(blobs map[string]ID, tree ID, folder string) error {
	entries, err := s.list(tree)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if e.is(modeFolder) {
			if err := s.addBlobs(blobs, e.id, folder+e.name+"/"); err != nil {
				return err
			}
		} else if !e.is(modeLink) && !e.is(modeSubmodule) {
			blobs[folder+e.name] = e.id
		}
	}
	return nil
}

// Blob returns a file's content. It fails with ErrTooLarge past limit bytes.
func (s *Objects) Blob(id ID, limit int64) ([]byte, error) {
	o, err := s.read(id, limit)
	return o.data, err
}
