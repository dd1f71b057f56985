package remote

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/gitwire"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/web"
)

// route is one way to a remote.
type route interface {
	tags(ctx context.Context, policy web.Policy) ([]repo.Tag, error)
	fetch(ctx context.Context, policy web.Policy, request gitwire.Request) (gitdata.Store, error)
	close()
}

// Link reaches a remote when it is first asked, and keeps to the route that served. It writes nothing into the clone.
type Link struct {
	remote     Remote
	access     web.Access
	route      route
	unattended bool // nobody may be asked for a password
}

// Link returns a link to the remote.
func (r Remote) Link(access web.Access) *Link { return &Link{remote: r, access: access} }

// Close lets go of what the link has opened.
func (l *Link) Close() {
	if l.route != nil {
		l.route.close()
	}
}

// Tags lists the remote's tags by name, and fetches no object.
func (l *Link) Tags(ctx context.Context) ([]repo.Tag, error) { return l.tags(ctx, l.access.Retry) }

// TagsBriefly is Tags for a run that can do without them: one try, five seconds in all, and no prompt.
func (l *Link) TagsBriefly(ctx context.Context) ([]repo.Tag, error) {
	policy := web.Policy{Tries: 1, Timeout: min(5*time.Second, l.access.Retry.Timeout)}
	ctx, cancel := context.WithTimeout(ctx, policy.Timeout)
	defer cancel()
	l.unattended = true
	return l.tags(ctx, policy)
}

func (l *Link) tags(ctx context.Context, policy web.Policy) ([]repo.Tag, error) {
	tags, err := ask(l, func(r route) ([]repo.Tag, error) { return r.tags(ctx, policy) })
	if err != nil {
		return nil, fmt.Errorf("the tags of %s cannot be listed: %w",
			web.WithoutCredentials(l.remote.URL), l.redact(err))
	}
	return gitdata.SortTags(tags)
}

// Fetch brings objects into memory.
func (l *Link) Fetch(ctx context.Context, request gitwire.Request) (gitdata.Store, error) {
	fetched, err := ask(l, func(r route) (gitdata.Store, error) {
		store, err := r.fetch(ctx, l.access.Retry, request)
		if err != nil {
			return nil, err
		}
		return store, checkFetched(store, request)
	})
	if err != nil {
		return nil, fmt.Errorf("the fetch from %s failed: %w", web.WithoutCredentials(l.remote.URL), l.redact(err))
	}
	return fetched, nil
}

// checkFetched is content with one wanted object. A filter can drop the others, and the next request brings them.
func checkFetched(store gitdata.Store, request gitwire.Request) error {
	for _, id := range request.Wants {
		if _, err := store.Object(id, gitdata.LargestObject); !errors.Is(err, gitdata.ErrMissing) {
			return nil
		}
	}
	if _, isPack := store.(*gitdata.MemoryPack); isPack {
		return gitwire.Malformed("no object in it has the id " + request.Wants[0])
	}
	return errors.New("it lacks the object " + request.Wants[0])
}

// redacted is an error whose words hold no secret.
type redacted struct {
	words string
	cause error
}

func (r redacted) Error() string { return r.words }
func (r redacted) Unwrap() error { return r.cause }

func (l *Link) redact(err error) error {
	return redacted{l.access.Redact(err.Error(), l.remote.URL), err}
}

var errNotHTTP = errors.New("it is not reached over HTTP")

// ask tries verpack's own route, and then git, which knows SSH, bundles, credential helpers and its own proxy.
func ask[T any](l *Link, question func(route) (T, error)) (answer T, err error) {
	if l.route != nil {
		return question(l.route)
	}
	own, fault := l.ownRoute(), errNotHTTP
	if own != nil {
		if answer, fault = question(own); fault == nil {
			l.route = own
			return answer, nil
		}
		own.close()
	}
	if _, onDisk := own.(*diskRoute); onDisk || l.remote.clone == nil {
		return answer, fault
	}
	git, err := newGitRoute(l.remote, l.unattended)
	if web.IsRetryable(fault) && (err != nil || !git.leadsElsewhere()) {
		return answer, fault // A server that is down would fail git too.
	}
	if err != nil {
		return answer, fmt.Errorf("%w, and git is not installed to try its own ways", fault)
	}
	if answer, err = question(git); err != nil && own != nil {
		return answer, fault
	} else if err != nil {
		return answer, err
	}
	l.route = git
	return answer, nil
}

func (l *Link) ownRoute() route {
	if path, isLocal := l.remote.localPath(); isLocal && !strings.HasSuffix(path, ".bundle") {
		return &diskRoute{from: l.remote.clone, path: path}
	}
	if l.remote.IsHTTP() {
		return newHTTPRoute(l.remote.URL, l.access)
	}
	return nil
}
