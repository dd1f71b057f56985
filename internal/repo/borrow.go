package repo

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/gitwire"
	"github.com/verpack/verpack/internal/web"
)

// loans is what a clone lacks, and has fetched into memory or still wants.
type loans struct {
	lender  *Link // nil where nothing may be fetched
	failure error // why nothing can be fetched any more
	fetched []objectStore
	// wanted is the objects that were missed, and ancestors the commits at which a history broke off.
	wanted, ancestors map[ID]bool
	depth             int // of the last fetch of history
}

// NoObjects returns the objects of a run that has no clone.
func NoObjects() *Objects { return newObjects(noStore{}) }

type noStore struct{}

func (noStore) object(ID, int64) (object, error) { return object{}, ErrMissing }

// BorrowFrom lets Borrowing fetch from a remote, or with nil from none.
func (s *Objects) BorrowFrom(lender *Link) { s.loans.lender = lender }

// OutOfReach says why objects were not fetched, if a fetch has failed.
func (s *Objects) OutOfReach() error { return s.loans.failure }

func (l *loans) areOpen() bool { return l.wanted != nil }

func (l *loans) object(id ID, limit int64) (object, error) {
	for _, store := range l.fetched {
		if o, err := store.object(id, limit); !errors.Is(err, ErrMissing) {
			return o, err
		}
	}
	if l.areOpen() && isID(id) {
		l.wanted[id] = true
	}
	return object{}, ErrMissing
}

// Borrowing calls read, fetches at once all the objects that it missed, and calls it again, until it misses none.
// So read should go on past what is missing. Where the remote is out of reach, read's last answer stands.
func Borrowing[T any](ctx context.Context, s *Objects, read func() (T, error)) (T, error) {
	l := &s.loans
	if !web.IsPassing(l.failure) { // A refusal held for other objects, but a server that is down costs time again.
		l.failure = nil
	}
	for l.lender != nil && l.failure == nil {
		l.wanted, l.ancestors = map[ID]bool{}, map[ID]bool{}
		answer, err := read()
		request := l.request()
		l.wanted, l.ancestors = nil, nil
		if len(request.Wants) == 0 || err != nil && !errors.Is(err, ErrMissing) && !errors.Is(err, ErrShallow) {
			return answer, err
		}
		if l.failure = l.fetch(ctx, request); errors.Is(l.failure, gitwire.ErrBadAnswer) {
			return answer, l.failure
		}
	}
	return read()
}

// request takes history in ever longer strides, and a commit's trees all at once.
func (l *loans) request() gitwire.Request {
	const firstStride, growth, longestStride = 200, 8, 1 << 24
	if len(l.ancestors) == 0 {
		return gitwire.Request{Wants: slices.Sorted(maps.Keys(l.wanted)), Depth: 1, Filter: gitwire.NoBlobs}
	}
	l.depth = min(max(firstStride, l.depth*growth), longestStride)
	return gitwire.Request{Wants: slices.Sorted(maps.Keys(l.ancestors)), Depth: l.depth, Filter: gitwire.CommitsOnly}
}

func (l *loans) fetch(ctx context.Context, request gitwire.Request) error {
	const mostWants = 500 // git takes them on its command line, and servers bound a request.
	for request.Wants = range slices.Chunk(request.Wants, mostWants) {
		store, err := l.lender.fetch(ctx, request)
		if err != nil {
			return err
		}
		isThere := func(id ID) bool {
			_, err := store.object(id, largestObject)
			return !errors.Is(err, ErrMissing)
		}
		// A filter can drop a wanted object that another one leads to. The next round brings it.
		if slices.ContainsFunc(request.Wants, isThere) {
			l.fetched = append(l.fetched, store)
			continue
		}
		if _, isPack := store.(*memoryPack); isPack {
			return l.lender.cannotFetch(gitwire.Malformed("no object in it has the id " + request.Wants[0]))
		}
		return l.lender.cannotFetch(errors.New("it lacks the object " + request.Wants[0]))
	}
	return nil
}
