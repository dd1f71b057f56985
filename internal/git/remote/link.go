package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
)

// route is one way to a remote.
type route interface {
	// list returns the refs with one of the prefixes by their full names, and perhaps others.
	list(ctx context.Context, policy web.Policy, prefixes []string) ([]Ref, error)
	fetch(ctx context.Context, policy web.Policy, request gitwire.Request) (gitdata.Store, error)
	close()
}

// Ref is a ref of the remote.
type Ref = gitwire.Ref

// Link reaches a remote when it is first asked, and keeps to the route that served. It writes nothing into the clone.
type Link struct {
	remote     Remote
	access     web.Access
	route      route
	isResolved bool             // the address is the one that git would use
	banned     []gitwire.Filter // those that the server has refused
	// alongside is listed whenever the tags are. listed is its refs, once isListed.
	alongside  string
	listed     []Ref
	isListed   bool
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
	prefixes := []string{gitdata.TagsPrefix}
	if l.alongside != "" {
		prefixes = append(prefixes, l.alongside)
	}
	refs, err := ask(l, func(r route) ([]Ref, error) { return r.list(ctx, policy, prefixes) })
	if err != nil {
		return nil, fmt.Errorf("the tags of %s cannot be listed: %w", l.Address(), l.redact(err))
	}
	tags := make([]repo.Tag, 0, len(refs))
	for _, ref := range refs {
		if name, isTag := strings.CutPrefix(ref.Name, gitdata.TagsPrefix); isTag {
			tags = append(tags, repo.Tag{Name: name, Object: ref.Object, Peeled: ref.Peeled})
		}
	}
	if l.alongside != "" {
		l.listed, l.isListed = withPrefix(refs, l.alongside), true
	}
	return gitdata.SortTags(tags)
}

func withPrefix(refs []Ref, prefix string) (found []Ref) {
	for _, ref := range refs {
		if strings.HasPrefix(ref.Name, prefix) {
			found = append(found, ref)
		}
	}
	return found
}

// ListAlongside has the refs with this prefix listed whenever the tags are, in the same request.
func (l *Link) ListAlongside(prefix string) { l.alongside = prefix }

// Alongside returns those refs, and whether they have been listed.
func (l *Link) Alongside() ([]Ref, bool) { return l.listed, l.isListed }

// Refs lists the remote's refs with a prefix.
func (l *Link) Refs(ctx context.Context, prefix string) ([]Ref, error) {
	refs, err := ask(l, func(r route) ([]Ref, error) { return r.list(ctx, l.access.Retry, []string{prefix}) })
	if err != nil {
		return nil, fmt.Errorf("the refs of %s cannot be listed: %w", l.Address(), l.redact(err))
	}
	refs = withPrefix(refs, prefix)
	if prefix == l.alongside {
		l.listed, l.isListed = refs, true
	}
	return refs, nil
}

// Address returns the remote's, without credentials.
func (l *Link) Address() string { return web.WithoutCredentials(l.remote.URL) }

// Fetch brings objects into memory.
func (l *Link) Fetch(ctx context.Context, request gitwire.Request) (gitdata.Store, error) {
	fetched, err := ask(l, func(r route) (gitdata.Store, error) {
		store, err := l.fetchFiltered(ctx, r, request)
		if err != nil {
			return nil, err
		}
		return store, checkFetched(store, request)
	})
	if err != nil {
		return nil, fmt.Errorf("the fetch from %s failed: %w", l.Address(), l.redact(err))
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

// fetchFiltered falls back to a weaker filter, or to none, where the server bans one.
func (l *Link) fetchFiltered(ctx context.Context, r route, request gitwire.Request) (gitdata.Store, error) {
	weaker := map[gitwire.Filter]gitwire.Filter{gitwire.CommitsOnly: gitwire.NoBlobs, gitwire.NoBlobs: gitwire.NoFilter}
	for ; ; request.Filter = weaker[request.Filter] {
		if slices.Contains(l.banned, request.Filter) {
			continue
		}
		store, err := r.fetch(ctx, l.access.Retry, request)
		if err == nil || request.Filter == gitwire.NoFilter || !strings.Contains(err.Error(), "filter") {
			return store, err
		}
		l.banned = append(l.banned, request.Filter)
	}
}
