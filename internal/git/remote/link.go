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

// Link connects to a remote on first use, and keeps to the route that worked. It writes nothing into the clone.
type Link struct {
	remote     Remote
	access     web.Access
	route      route
	isResolved bool             // the address is the one that git would use
	banned     []gitwire.Filter // the filters that the server has refused
	tags       []repo.Tag       // nil until they are listed
	unattended bool             // nobody may be asked for a password
}

// Link returns a link to the remote.
func (r Remote) Link(access web.Access) *Link { return &Link{remote: r, access: access} }

// Close lets go of what the link has opened.
func (l *Link) Close() {
	if l.route != nil {
		l.route.close()
	}
}

// TagList is a remote's tags by name, and the refs that were listed along with them.
type TagList struct {
	Tags      []repo.Tag
	Alongside []Ref
}

// Tags lists the remote's tags once in a run, and fetches no object. If alongside is not empty, the same request also
// lists the refs with that prefix.
func (l *Link) Tags(ctx context.Context, alongside string) (TagList, error) {
	return l.listTags(ctx, l.access.Retry, alongside)
}

// TagsBriefly is Tags for a run that can do without them: one try, five seconds in all, and no prompt.
func (l *Link) TagsBriefly(ctx context.Context, alongside string) (TagList, error) {
	policy := web.Policy{Tries: 1, Timeout: min(5*time.Second, l.access.Retry.Timeout)}
	ctx, cancel := context.WithTimeout(ctx, policy.Timeout)
	defer cancel()
	l.unattended = true
	return l.listTags(ctx, policy, alongside)
}

func (l *Link) listTags(ctx context.Context, policy web.Policy, alongside string) (list TagList, err error) {
	var prefixes []string
	if l.tags == nil {
		prefixes = append(prefixes, gitdata.TagsPrefix)
	}
	if alongside != "" {
		prefixes = append(prefixes, alongside)
	}
	if prefixes == nil {
		return TagList{Tags: slices.Clone(l.tags)}, nil
	}
	refs, err := ask(l, func(r route) ([]Ref, error) { return r.list(ctx, policy, prefixes) })
	if err != nil {
		return TagList{}, fmt.Errorf("the tags of %s cannot be listed: %w", l.Address(), l.redact(err))
	}
	if l.tags == nil {
		if l.tags, err = tagsAmong(refs); err != nil {
			return TagList{}, err
		}
	}
	if alongside != "" {
		list.Alongside = withPrefix(refs, alongside)
	}
	list.Tags = slices.Clone(l.tags)
	return list, nil
}

func tagsAmong(refs []Ref) ([]repo.Tag, error) {
	tags := make([]repo.Tag, 0, len(refs))
	for _, ref := range refs {
		if name, isTag := strings.CutPrefix(ref.Name, gitdata.TagsPrefix); isTag {
			tags = append(tags, repo.Tag{Name: name, Object: ref.Object, Peeled: ref.Peeled})
		}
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

// Refs lists the remote's refs with a prefix.
func (l *Link) Refs(ctx context.Context, prefix string) ([]Ref, error) {
	refs, err := ask(l, func(r route) ([]Ref, error) { return r.list(ctx, l.access.Retry, []string{prefix}) })
	if err != nil {
		return nil, fmt.Errorf("the refs of %s cannot be listed: %w", l.Address(), l.redact(err))
	}
	return withPrefix(refs, prefix), nil
}

// Address returns the remote's address, without credentials.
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

// checkFetched fails unless at least one wanted object came. A filter can drop the others, and the next request brings
// them.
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

// redact words an error for the user. Its advice comes last, so that a long answer does not crowd it out.
func (l *Link) redact(err error) error {
	words := l.access.Redact(err.Error(), l.remote.URL)
	if gitwire.IsDenied(err) {
		words += "; " + l.access.TokenAdvice(l.remote.URL)
	}
	return redacted{words, err}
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
