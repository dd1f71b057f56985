package remote

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
)

// httpRoute needs no git program.
type httpRoute struct {
	address string
	client  *http.Client
	server  *gitwire.Server // nil until it has answered
}

func newHTTPRoute(address string, access web.Access) *httpRoute {
	sign := func(request *http.Request, token string) { request.SetBasicAuth("x-access-token", token) }
	return &httpRoute{address: address, client: access.Client(sign)}
}

func (r *httpRoute) close() {}

func (r *httpRoute) dial(ctx context.Context) (err error) {
	if r.server == nil {
		r.server, err = gitwire.Dial(ctx, r.client, r.address)
	}
	return err
}

func (r *httpRoute) list(ctx context.Context, policy web.Policy, prefixes []string) ([]Ref, error) {
	return web.Try(ctx, policy, func(ctx context.Context) ([]Ref, error) {
		if err := r.dial(ctx); err != nil {
			return nil, err
		}
		return r.server.Refs(ctx, prefixes)
	})
}

func (r *httpRoute) fetch(ctx context.Context, policy web.Policy, request gitwire.Request) (gitdata.Store, error) {
	return web.Try(ctx, policy, func(ctx context.Context) (gitdata.Store, error) {
		if err := r.dial(ctx); err != nil {
			return nil, err
		}
		content, err := r.server.Fetch(ctx, request)
		if err != nil {
			return nil, err
		}
		return gitdata.IndexPack(ctx, content, len(request.Wants[0])/2)
	})
}

// diskRoute reads a remote on this machine in place.
type diskRoute struct {
	from  *repo.Repo
	path  string
	other *repo.Repo // nil until it is opened
}

func (r *diskRoute) open() (err error) {
	if r.other != nil {
		return nil
	}
	path := gitdata.Absolute(cmp.Or(r.from.WorkTree, r.from.GitDir), r.path)
	if _, err := os.Lstat(path); err != nil {
		path += ".git"
	}
	// This clone's GIT_DIR and the like must not apply to the other repository.
	env := repo.Environment{"PATH=" + r.from.Env.Get("PATH"), "GIT_CEILING_DIRECTORIES=" + filepath.Dir(path)}
	at, err := repo.Locate(path, env)
	if err != nil {
		return err
	}
	r.other, err = repo.Open(at, env)
	return err
}

func (r *diskRoute) close() {
	if r.other != nil {
		r.other.Close()
	}
}

func (r *diskRoute) list(_ context.Context, _ web.Policy, prefixes []string) (refs []Ref, err error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	if gap := r.other.Gap(); gap.Cause != "" {
		return nil, fmt.Errorf("it %s itself", gap.Cause)
	}
	for _, prefix := range prefixes {
		folder := strings.Join(strings.SplitAfter(prefix, "/")[:2], "")
		found, err := r.other.Under(folder)
		if err != nil {
			return nil, err
		}
		for _, tag := range found {
			ref := Ref{Name: folder + tag.Name, Object: tag.Object, Peeled: tag.Object}
			if folder == gitdata.TagsPrefix {
				ref.Peeled, _ = r.other.Objects.Peel(tag)
			}
			if ref.Peeled == "" {
				ref.Object = "" // Damaged.
			}
			refs = append(refs, ref)
		}
	}
	return refs, nil
}

func (r *diskRoute) fetch(context.Context, web.Policy, gitwire.Request) (gitdata.Store, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	return r.other.Store(), nil
}
