package repo

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/services/web"
)

// Fetcher brings objects from a remote.
type Fetcher interface {
	// Fetch fails unless it brings at least one of the wanted objects.
	Fetch(ctx context.Context, request gitwire.Request) (gitdata.Store, error)
}

// fetches is the objects that were fetched into memory, and those that are still wanted.
type fetches struct {
	failure error // why nothing can be fetched any more
	fetched []gitdata.Store
	// wanted is the objects that were missed, and ancestors the commits at which a history broke off.
	// Both are nil outside WithFetch.
	wanted, ancestors map[ID]bool
	depth             int // of the last fetch of history
}

// NoObjects returns the objects of a run that has no clone.
func NoObjects() *Objects { return newObjects(noStore{}) }

type noStore struct{}

func (noStore) Object(ID, int64) (gitdata.Object, error) { return gitdata.Object{}, gitdata.ErrMissing }

// FetchingFrom returns the same objects, for which WithFetch asks this remote.
func (s *Objects) FetchingFrom(remote Fetcher) *Objects {
	view := *s
	view.remote = remote
	return &view
}

// OutOfReach says why objects were not fetched, if a fetch has failed.
func (s *Objects) OutOfReach() error { return s.fetches.failure }

func (f *fetches) isRecording() bool { return f.wanted != nil }

func (f *fetches) object(id ID, limit int64) (gitdata.Object, error) {
	for _, store := range f.fetched {
		if o, err := store.Object(id, limit); !errors.Is(err, gitdata.ErrMissing) {
			return o, err
		}
	}
	if f.isRecording() && gitdata.IsID(id) {
		f.wanted[id] = true
	}
	return gitdata.Object{}, gitdata.ErrMissing
}

// WithFetch calls read, fetches the objects that read missed, and repeats until read misses none. read should go on
// past a missing object, so that one request brings them all. If the remote is out of reach, read's last answer
// stands.
func WithFetch[T any](ctx context.Context, s *Objects, read func() (T, error)) (T, error) {
	f := s.fetches
	if f.isRecording() {
		return read() // An outer WithFetch will fetch.
	}
	// A server that refused other objects may give these. One that is down would only cost time again.
	if !web.IsRetryable(f.failure) {
		f.failure = nil
	}
	for s.remote != nil && f.failure == nil {
		f.wanted, f.ancestors = map[ID]bool{}, map[ID]bool{}
		answer, err := read()
		request := f.request()
		f.wanted, f.ancestors = nil, nil
		if len(request.Wants) == 0 || err != nil && !IsIncomplete(err) {
			return answer, err
		}
		f.failure = f.fetch(ctx, s.remote, request)
		if errors.Is(f.failure, gitwire.ErrBadAnswer) {
			return answer, f.failure
		}
	}
	return read()
}

// IsIncomplete reports whether err says that the clone lacks objects or history.
func IsIncomplete(err error) bool {
	return errors.Is(err, gitdata.ErrMissing) || errors.Is(err, ErrShallow)
}

// request asks for eight times as much history as the last one did, and for all of a commit's trees at once.
func (f *fetches) request() gitwire.Request {
	const firstDepth, growth, greatestDepth = 200, 8, 1 << 24
	if len(f.ancestors) == 0 {
		return gitwire.Request{Wants: slices.Sorted(maps.Keys(f.wanted)), Depth: 1, Filter: gitwire.NoBlobs}
	}
	f.depth = min(max(firstDepth, f.depth*growth), greatestDepth)
	return gitwire.Request{Wants: slices.Sorted(maps.Keys(f.ancestors)), Depth: f.depth, Filter: gitwire.CommitsOnly}
}

func (f *fetches) fetch(ctx context.Context, from Fetcher, request gitwire.Request) error {
	const mostWants = 500 // git takes them on its command line, and servers bound a request.
	for request.Wants = range slices.Chunk(request.Wants, mostWants) {
		store, err := from.Fetch(ctx, request)
		if err != nil {
			return err
		}
		f.fetched = append(f.fetched, store)
	}
	return nil
}
