package repo

import (
	"cmp"
	"container/heap"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// ErrShallow is the error for a question that a history which is cut short cannot answer.
var ErrShallow = errors.New(`the history is shallow, so its commits are not all known; run "git fetch --unshallow"`)

// ancestor reads a commit of a history. It returns nil for a commit that a shallow clone has cut off.
func (s *Objects) ancestor(id ID) (*Commit, error) {
	c, err := s.Commit(id)
	if errors.Is(err, gitdata.ErrMissing) && (!s.Whole || s.fetches.isRecording()) {
		delete(s.fetches.wanted, id)
		return nil, nil
	}
	return c, err
}

// cutAt is the error for a history that breaks off at these commits, which are then wanted.
func (s *Objects) cutAt(missing []ID) error {
	if s.fetches.failure != nil {
		return fmt.Errorf("%w (%w)", ErrShallow, s.fetches.failure)
	}
	if s.fetches.isRecording() {
		for _, id := range missing {
			s.fetches.ancestors[id] = true
		}
	}
	return ErrShallow
}

// Ancestry is the history of some commits. It is walked only as far as questions need.
type Ancestry struct {
	objects *Objects
	seen    map[ID]bool
	queue   []ID
	missing []ID
}

// Ancestry returns the history of heads. An empty ID has none.
func (s *Objects) Ancestry(heads ...ID) *Ancestry {
	a := &Ancestry{objects: s, seen: map[ID]bool{"": true}}
	a.add(heads)
	return a
}

func (a *Ancestry) add(ids []ID) {
	for _, id := range ids {
		if !a.seen[id] {
			a.seen[id], a.queue = true, append(a.queue, id)
		}
	}
}

// Contains reports whether a commit is in the history. It fails with ErrShallow if the commit may have been cut off.
func (a *Ancestry) Contains(id ID) (bool, error) {
	for ; !a.seen[id] && len(a.queue) > 0; a.queue = a.queue[1:] {
		c, err := a.objects.ancestor(a.queue[0])
		if err != nil {
			return false, err
		}
		if c == nil {
			a.missing = append(a.missing, a.queue[0])
		} else {
			a.add(c.Parents)
		}
	}
	if !a.seen[id] && a.missing != nil {
		return false, a.objects.cutAt(a.missing)
	}
	return a.seen[id] && id != "", nil
}

// Shows is like Contains, but returns false and no error for a commit that may have been cut off.
func (a *Ancestry) Shows(commit ID) (bool, error) {
	contains, err := a.Contains(commit)
	if errors.Is(err, ErrShallow) {
		return false, nil
	}
	return contains, err
}

// Since returns the commits that heads have and base has not, newest first. With an empty base, it returns all.
func (s *Objects) Since(base ID, heads ...ID) (log []Logged, err error) {
	w := walk{objects: s, old: map[ID]bool{}}
	for _, id := range append(slices.Clone(heads), base) {
		if err := w.reach(id, id == base); err != nil {
			return nil, err
		}
	}
	visited, err := w.run()
	if err != nil {
		return nil, err
	}
	// A commit that is missing from base's history could show another to be old, so it is fetched too if possible.
	if slices.ContainsFunc(w.missing, func(id ID) bool { return !w.old[id] || s.fetches.isRecording() }) {
		return nil, s.cutAt(w.missing)
	}
	for _, id := range visited {
		if w.old[id] {
			continue
		}
		c, err := s.Logged(id)
		if err != nil {
			return nil, err
		}
		log = append(log, c)
	}
	return log, nil
}

// walk goes back in time from new and old commits at once, as "git log old..new" does.
type walk struct {
	objects *Objects
	old     map[ID]bool // every commit reached, and whether base has it
	missing []ID
	queue   []walkStep // a heap, newest first
	waiting int        // how many queued steps were not old when they were added
}

type walkStep struct {
	id     ID
	commit *Commit
	old    bool
}

func (w *walk) reach(id ID, old bool) error {
	if wasOld, reached := w.old[id]; id == "" || reached && (wasOld || !old) {
		return nil
	}
	c, err := w.objects.ancestor(id)
	if err != nil {
		return err
	}
	w.old[id] = old
	if c == nil {
		w.missing = append(w.missing, id)
		return nil
	}
	if !old {
		w.waiting++
	}
	heap.Push(w, walkStep{id, c, old})
	return nil
}

func (w *walk) run() (visited []ID, err error) {
	// Old commits are followed this far past the oldest new one, for clocks that were wrong.
	const skew = 7 * 24 * 60 * 60
	oldest := int64(1 << 62)
	for len(w.queue) > 0 && (w.waiting > 0 || w.queue[0].commit.Time >= oldest-skew) {
		step := w.queue[0]
		heap.Pop(w)
		if !step.old {
			w.waiting--
		}
		if !w.old[step.id] {
			visited = append(visited, step.id)
			oldest = min(oldest, step.commit.Time)
		}
		for _, parent := range step.commit.Parents {
			if err := w.reach(parent, w.old[step.id]); err != nil {
				return nil, err
			}
		}
	}
	return visited, nil
}

func (w *walk) Len() int           { return len(w.queue) }
func (w *walk) Less(i, j int) bool { return w.queue[i].commit.Time > w.queue[j].commit.Time }
func (w *walk) Swap(i, j int)      { w.queue[i], w.queue[j] = w.queue[j], w.queue[i] }
func (w *walk) Push(step any)      { w.queue = append(w.queue, step.(walkStep)) }
func (w *walk) Pop() any           { w.queue = w.queue[:len(w.queue)-1]; return nil }

// MergeBase returns the newest commit that both have, or base if they have none in common.
func (s *Objects) MergeBase(base, head ID) (ID, error) {
	log, err := s.Since(base, head)
	if err != nil || len(log) == 0 {
		return head, err
	}
	isOwn := map[ID]bool{}
	for _, c := range log {
		isOwn[c.ID] = true
	}
	newest := ""
	for _, c := range log {
		for _, parent := range c.Parents {
			if isOwn[parent] || parent == newest {
				continue
			}
			// A branch that has merged its base has left it more than once.
			if newest == "" {
				newest = parent
				continue
			}
			ahead, err := s.Since(parent, newest)
			if err != nil {
				return "", err
			}
			if len(ahead) == 0 {
				newest = parent
			}
		}
	}
	return cmp.Or(newest, base), nil
}
