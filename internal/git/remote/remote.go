// Package remote lists a remote's refs, fetches its objects into memory, and creates refs there. It goes over HTTP, on
// disk, or through the git program. A shallow clone uses it to learn of the tags that it lacks.
package remote

import (
	"net/url"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/git/repo"
)

// Remote is the address of a repository.
type Remote struct {
	URL   string
	name  string
	clone *repo.Repo // the clone that has this remote, or nil
}

// Of returns a clone's origin, or its only remote.
func Of(clone *repo.Repo) (Remote, bool) {
	names := clone.Config.Remotes()
	if len(names) != 1 {
		return Remote{}, false
	}
	written := clone.Config["remote."+names[0]+".url"][0]
	return Remote{URL: clone.Config.Rewrite(written), name: names[0], clone: clone}, true
}

// IsHTTP reports whether the remote is reached over HTTP or HTTPS.
func (r Remote) IsHTTP() bool {
	return strings.HasPrefix(r.URL, "https://") || strings.HasPrefix(r.URL, "http://")
}

// IsLocal reports whether the remote is a path on this machine.
func (r Remote) IsLocal() bool {
	_, isLocal := r.localPath()
	return isLocal
}

func (r Remote) localPath() (string, bool) {
	if address, err := url.Parse(r.URL); err == nil && address.Scheme == "file" {
		if filepath.VolumeName(strings.TrimPrefix(address.Path, "/")) != "" {
			return address.Path[1:], r.clone != nil
		}
		return address.Path, r.clone != nil
	}
	host, _, hasColon := strings.Cut(r.URL, ":")
	return r.URL, r.clone != nil && (!hasColon || strings.Contains(host, "/") || filepath.IsAbs(r.URL))
}
