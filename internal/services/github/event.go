package github

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/verpack/verpack/internal/services/web"
)

// Event is what started a workflow.
type Event struct {
	Tag     string // empty for a branch or a pull request
	Commit  string
	Moved   bool   // the tag named another object before
	Before  string // that object
	Deleted bool   // the tag or branch is gone
}

// ReadEvent reads the runner's variables and the event's payload.
func ReadEvent(getenv func(string) string) (Event, error) {
	var payload struct {
		Before  string `json:"before"`
		Created bool   `json:"created"`
		Deleted bool   `json:"deleted"`
		Forced  bool   `json:"forced"`
	}
	name := getenv("GITHUB_EVENT_NAME")
	if path := getenv("GITHUB_EVENT_PATH"); path != "" && name == "push" {
		content, err := os.ReadFile(path)
		if err == nil {
			err = json.Unmarshal(content, &payload)
		}
		if err != nil {
			return Event{}, fmt.Errorf("the event in GITHUB_EVENT_PATH cannot be read, "+
				"so a moved tag would go unseen: %w", err)
		}
	}
	event := Event{Commit: getenv("GITHUB_SHA"), Deleted: payload.Deleted || name == "delete"}
	if tag, isTag := strings.CutPrefix(getenv("GITHUB_REF"), "refs/tags/"); isTag {
		existed := !payload.Created && (payload.Forced || strings.Trim(payload.Before, "0") != "")
		event.Tag = tag
		event.Before = payload.Before
		event.Moved = existed && payload.Before != event.Commit
	}
	return event, nil
}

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

// Access lets the token go to the server and its API, of which uploads have a host of their own.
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
