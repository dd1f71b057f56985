package remote

import (
	"net/url"

	"github.com/verpack/verpack/internal/git/repo"
)

// Other returns a repository beside a clone's own remote, such as the parent of a fork.
// It gets the credentials in the remote's address only if it has the same scheme, host and port.
func Other(clone *repo.Repo, address string) Remote {
	other := Remote{URL: clone.Config.Rewrite(address), name: address, clone: clone}
	origin, _ := Of(clone)
	from, fromErr := url.Parse(origin.URL)
	to, toErr := url.Parse(other.URL)
	if fromErr == nil && toErr == nil && other.IsHTTP() && to.User == nil && from.Scheme == to.Scheme && from.Host == to.Host {
		to.User = from.User
		other.URL = to.String()
	}
	return other
}
