package remote

import (
	"context"
	"net/http"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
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
