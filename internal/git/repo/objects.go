package repo

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
)

// Objects is the commits, trees and files that a run can read.
type Objects struct {
	store   gitdata.Store
	commits map[ID]*Commit
	fetches fetches
	// Whole holds in a clone that is neither shallow nor partial, and so has all that its refs reach.
	Whole bool
}

func newObjects(store gitdata.Store) *Objects {
	return &Objects{store: store, commits: map[ID]*Commit{}}
}

// Commit is what verpack needs of a commit.
type Commit struct {
	Tree    ID
	Parents []ID
	Time    int64 // when it was committed, in Unix seconds
}

func (s *Objects) read(id ID, limit int64) (gitdata.Object, error) {
	o, err := s.store.Object(id, limit)
	if errors.Is(err, gitdata.ErrMissing) {
		o, err = s.fetches.object(id, limit)
	}
	if err != nil {
		return gitdata.Object{}, fmt.Errorf("the object %.10s is %w", text.Safe(id), err)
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
		o, err := s.read(id, gitdata.LargestObject)
		if err != nil && !errors.Is(err, gitdata.ErrTooLarge) {
			return "", fmt.Errorf("the tag %s cannot be read: %w", text.Quote(tag.Name), err)
		}
		if o.Kind != "tag" {
			return id, nil
		}
		id = gitdata.Header(o.Data, "object")
		if gitdata.Header(o.Data, "type") != "tag" {
			return id, nil
		}
	}
	return "", fmt.Errorf("the tag %s leads through more than %d tags", text.Quote(tag.Name), longestChain)
}

// TagTime returns when an annotated tag was made, else when its commit was.
func (s *Objects) TagTime(tag Tag) (int64, error) {
	o, err := s.read(tag.Object, gitdata.LargestObject)
	if err != nil {
		return 0, err
	}
	if o.Kind == "tag" && gitdata.Header(o.Data, "tagger") == "" {
		return s.TagTime(Tag{Object: gitdata.Header(o.Data, "object")})
	}
	return gitdata.SignedAt(gitdata.Header(o.Data, "tagger") + gitdata.Header(o.Data, "committer")), nil
}

// ErrNoCommit is the error for a tag of a file or folder.
var ErrNoCommit = errors.New("no commit")

// Commit reads a commit.
func (s *Objects) Commit(id ID) (*Commit, error) {
	if c := s.commits[id]; c != nil {
		return c, nil
	}
	o, err := s.read(id, gitdata.LargestObject)
	if err != nil {
		return nil, err
	} else if o.Kind != "commit" {
		return nil, fmt.Errorf("the object %.10s is %w", id, ErrNoCommit)
	}
	c := &Commit{
		Tree:    gitdata.Header(o.Data, "tree"),
		Parents: gitdata.Headers(o.Data, "parent"),
		Time:    gitdata.SignedAt(gitdata.Header(o.Data, "committer")),
	}
	s.commits[id] = c
	return c, nil
}

func (s *Objects) message(id ID) (string, error) {
	o, err := s.read(id, gitdata.LargestObject)
	_, message, _ := bytes.Cut(o.Data, []byte("\n\n"))
	return string(message), err
}

// eachEntry visits a tree's entries until visit returns false. IDs are given raw.
func (s *Objects) eachEntry(id ID, visit func(name []byte, mode uint32, id []byte) bool) error {
	o, err := s.read(id, gitdata.LargestObject)
	if err != nil {
		return err
	}
	if o.Kind != "tree" || !gitdata.ScanTree(o.Data, len(id)/2, visit) {
		return fmt.Errorf("the object %.10s is %w: it is no tree", id, gitdata.ErrDamaged)
	}
	return nil
}

// LookUp finds a name in a tree. The entry's id is empty if it is not there.
func (s *Objects) LookUp(tree ID, wanted string) (found gitdata.Entry, err error) {
	err = s.eachEntry(tree, func(name []byte, mode uint32, id []byte) bool {
		if string(name) == wanted {
			found = gitdata.Entry{Name: wanted, Mode: mode, ID: hex.EncodeToString(id)}
		}
		return found.ID == ""
	})
	return found, err
}

// List returns a tree's entries.
func (s *Objects) List(tree ID) (entries []gitdata.Entry, err error) {
	err = s.eachEntry(tree, func(name []byte, mode uint32, id []byte) bool {
		entries = append(entries, gitdata.Entry{Name: string(name), Mode: mode, ID: hex.EncodeToString(id)})
		return true
	})
	return entries, err
}

// Blob returns a file's content. It fails with ErrTooLarge past limit bytes.
func (s *Objects) Blob(id ID, limit int64) ([]byte, error) {
	o, err := s.read(id, limit)
	return o.Data, err
}
