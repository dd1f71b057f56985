package remote

import (
	"net/url"

	"github.com/verpack/verpack/internal/git/repo"
)

// Other returns the repository at an address, such as a fork's parent.
// It borrows the credentials of a remote with the same scheme, host and port.
func Other(clone *repo.Repo, address string) Remote {
	other := Remote{URL: clone.Config.Rewrite(address), name: address, clone: clone}
	to, err := url.Parse(other.URL)
	if err != nil || !other.IsHTTP() || to.User != nil {
		return other
	}
	for _, name := range clone.Config.Remotes() {
		from, err := url.Parse(clone.Config.Rewrite(clone.Config.Get("remote." + name + ".url")))
		if err == nil && from.User != nil && from.Scheme == to.Scheme && from.Host == to.Host {
			to.User = from.User
			other.URL = to.String()
		}
	}
	return other
}
