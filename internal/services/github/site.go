package github

import (
	"cmp"
	"strings"

	"github.com/verpack/verpack/internal/services/web"
)

// Site is a GitHub server, and the repository that a workflow runs in.
type Site struct {
	Server, API string
	Repository  string // owner/name; empty outside a workflow
}

// ReadSite reads the runner's variables. Without them, the server is github.com.
func ReadSite(getenv func(string) string) Site {
	const public = "https://github.com"
	site := Site{Server: strings.TrimSuffix(cmp.Or(getenv("GITHUB_SERVER_URL"), public), "/"),
		Repository: getenv("GITHUB_REPOSITORY")}
	site.API = site.Server + "/api/v3"
	if site.Server == public {
		site.API = "https://api.github.com"
	}
	site.API = strings.TrimSuffix(cmp.Or(getenv("GITHUB_API_URL"), site.API), "/")
	return site
}

// CloneURL returns the repository's address, or "" outside a workflow.
func (s Site) CloneURL() string {
	if s.Repository == "" {
		return ""
	}
	return s.Server + "/" + s.Repository
}

// Access lets the token go to the server, its API, and its host for uploads.
func (s Site) Access(token string) web.Access {
	return web.Access{Token: token, Trusted: []string{s.Server, s.API, s.uploads()}, Retry: web.DefaultPolicy()}
}

func (s Site) uploads() string {
	scheme, rest, _ := strings.Cut(s.Server, "://")
	if host, _, _ := strings.Cut(rest, "/"); !strings.HasPrefix(host, "[") {
		return scheme + "://uploads." + host
	}
	return s.Server
}
