package repo

import (
	"net/url"
	"path/filepath"
	"strings"
)

// Remote is the address of a repository.
type Remote struct {
	URL   string
	name  string
	clone *Repo // nil where it is no remote of a clone
}

// Remote returns origin, or the only remote.
func (r *Repo) Remote() (Remote, bool) {
	names := r.config.remotes()
	if len(names) != 1 {
		return Remote{}, false
	}
	name := names[0]
	return Remote{URL: r.config.rewrite(r.config["remote."+name+".url"][0]), name: name, clone: r}, true
}

// rewrite applies the longest insteadOf that matches.
func (c config) rewrite(address string) string {
	rewritten, longest := address, 0
	for key, prefixes := range c {
		base, isRule := strings.CutSuffix(key, ".insteadof")
		for _, prefix := range prefixes {
			if isRule && strings.HasPrefix(address, prefix) && len(prefix) > longest {
				rewritten, longest = strings.TrimPrefix(base, "url.")+address[len(prefix):], len(prefix)
			}
		}
	}
	return rewritten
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

// HasRemotes reports whether the clone has any.
func (r *Repo) HasRemotes() bool { return len(r.config.remotes()) > 0 }
