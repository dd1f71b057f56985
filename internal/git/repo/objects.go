package repo

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
)

// Objects is the commits, trees and files that a run can read.
type Objects struct {
	store   gitdata.Store
	commits map[ID]*Commit
	trees   *recentTrees
	fetches *fetches
	remote  Fetcher // nil where nothing may be fetched
	// Whole is true in a clone that is neither shallow nor partial, and so has all that its refs reach.
	Whole bool
}

func newObjects(store gitdata.Store) *Objects {
	return &Objects{store: store, commits: map[ID]*Commit{}, trees: &recentTrees{}, fetches: &fetches{}}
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

// TaggedAt returns the tagger's date of an annotated tag, in Unix seconds. It reads at most the tag's own object.
// A lightweight tag has no date, and neither has a tag that names no tagger.
func (s *Objects) TaggedAt(tag Tag) (seconds int64, isDated bool, err error) {
	if tag.Peeled == tag.Object {
		return 0, false, nil
	}
	o, err := s.read(tag.Object, gitdata.LargestObject)
	if err != nil || o.Kind != "tag" {
		return 0, false, err
	}
	tagger := gitdata.Header(o.Data, "tagger")
	return gitdata.ParseSignature(tagger).Time, tagger != "", nil
}

// TagTime returns when an annotated tag was made, else when its commit was. A tag of a file or folder gives 0.
func (s *Objects) TagTime(tag Tag) (int64, error) {
	if seconds, isDated, err := s.TaggedAt(tag); err != nil || isDated {
		return seconds, err
	}
	id, err := s.Peel(tag)
	if err != nil {
		return 0, err
	}
	c, err := s.Commit(id)
	switch {
	case errors.Is(err, ErrNoCommit):
		return 0, nil
	case err != nil:
		return 0, err
	}
	return c.Time, nil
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
		Time:    gitdata.ParseSignature(gitdata.Header(o.Data, "committer")).Time,
	}
	s.commits[id] = c
	return c, nil
}

// Author is who wrote a commit, and when. A cherry-pick and a rebase keep it. It can be compared with ==.
type Author = gitdata.Signature

// Logged is a commit as "git log" shows it.
type Logged struct {
	ID      ID
	Parents []ID
	Author  Author
	Message string
}

// Subject returns the first line of the message.
func (c Logged) Subject() string {
	first, _, _ := strings.Cut(strings.TrimSpace(c.Message), "\n")
	return strings.TrimSpace(first)
}

// Logged reads a commit with its author and message.
func (s *Objects) Logged(id ID) (Logged, error) {
	c, err := s.Commit(id)
	if err != nil {
		return Logged{}, err
	}
	o, err := s.read(id, gitdata.LargestObject)
	if err != nil {
		return Logged{}, err
	}
	author := gitdata.ParseSignature(gitdata.Header(o.Data, "author"))
	_, message, _ := bytes.Cut(o.Data, []byte("\n\n"))
	return Logged{ID: id, Parents: c.Parents, Author: author, Message: string(message)}, nil
}

// recentTrees keeps the trees that were read, since the paths of many packages lead through the same ones. A tree
// never changes, and a miss is not kept, so no fetch can make the cache stale. It is emptied when full.
type recentTrees struct {
	byID map[ID]*gitdata.Tree
	size int
}

func (r *recentTrees) keep(id ID, tree *gitdata.Tree, size int) {
	const capacity, overhead = 4 << 20, 200
	if r.byID == nil || r.size > capacity {
		*r = recentTrees{byID: map[ID]*gitdata.Tree{}}
	}
	r.byID[id] = tree
	r.size += size + overhead
}

// Tree reads a tree. An empty ID gives an empty one.
func (s *Objects) Tree(id ID) (*gitdata.Tree, error) {
	if id == "" {
		return &gitdata.Tree{}, nil
	}
	if tree := s.trees.byID[id]; tree != nil {
		return tree, nil
	}
	o, err := s.read(id, gitdata.LargestObject)
	if err != nil {
		return nil, err
	}
	tree, isSound := gitdata.ParseTree(o.Data, len(id)/2)
	if o.Kind != "tree" || !isSound {
		return nil, fmt.Errorf("the object %.10s is %w: it is no tree", id, gitdata.ErrDamaged)
	}
	s.trees.keep(id, tree, len(o.Data))
	return tree, nil
}

// Root returns the top folder of a commit. For an empty ID, that is a folder with no tree.
func (s *Objects) Root(commit ID) (gitdata.Entry, error) {
	if commit == "" {
		return gitdata.Entry{Mode: gitdata.ModeFolder}, nil
	}
	c, err := s.Commit(commit)
	if err != nil {
		return gitdata.Entry{}, err
	}
	return gitdata.Entry{Mode: gitdata.ModeFolder, ID: c.Tree}, nil
}

// Blob returns a file's content. It fails with ErrTooLarge past limit bytes.
func (s *Objects) Blob(id ID, limit int64) ([]byte, error) {
	o, err := s.read(id, limit)
	return o.Data, err
}
