package github

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	api "github.com/google/go-github/v93/github"

	"github.com/verpack/verpack/internal/services/web"
)

const pageSize = 100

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

// Releases is a repository's releases, through the API.
type Releases struct {
	site   Site
	access web.Access
}

// Releases returns the releases of the workflow's repository. It asks nothing yet.
func (s Site) Releases(access web.Access) *Releases { return &Releases{site: s, access: access} }

// client makes the calls for one repository.
type client struct {
	owner, name string
	access      web.Access
	http        *http.Client
	service     *api.RepositoriesService
}

func (r *Releases) connect() (*client, error) {
	owner, name, named := strings.Cut(r.site.Repository, "/")
	if !named || r.access.Token == "" {
		return nil, errors.New("upload needs a token, and GITHUB_REPOSITORY; " +
			"pass the token input, and grant the job contents: write")
	}
	signed := r.access.Client(web.Bearer)
	addresses := api.WithURLs(new(r.site.API+"/"), new(r.site.uploads()+"/"))
	github, err := api.NewClient(api.WithHTTPClient(signed), addresses, api.WithDisableRateLimitCheck())
	if err != nil {
		return nil, err
	}
	return &client{owner: owner, name: name, access: r.access, http: signed, service: github.Repositories}, nil
}

func (c *client) try(ctx context.Context, call func(context.Context) error) error {
	return c.access.Retry.Do(ctx, func(ctx context.Context) error {
		err := call(ctx)
		if response := responseOf(err); response != nil && !isDuplicate(err) {
			return web.ByStatus(response, err)
		}
		if isDuplicate(err) {
			return web.Retryable(err, 0)
		}
		return web.ByConnection(err)
	})
}

// each visits the releases, drafts included, until visit returns false.
func (c *client) each(ctx context.Context, visit func(*api.RepositoryRelease) bool) error {
	for page := 1; page != 0; {
		var releases []*api.RepositoryRelease
		var response *api.Response
		if err := c.try(ctx, func(ctx context.Context) (err error) {
			releases, response, err = c.service.ListReleases(ctx, c.owner, c.name,
				&api.ListOptions{Page: page, PerPage: pageSize})
			return checkList(releases, err)
		}); err != nil {
			return err
		}
		for _, release := range releases {
			if !visit(release) {
				return nil
			}
		}
		page = nextPage(page, response)
	}
	return nil
}

// download returns up to limit bytes of an asset.
func (c *client) download(ctx context.Context, stored *api.ReleaseAsset, limit int) ([]byte, error) {
	body, _, err := c.service.DownloadReleaseAsset(ctx, c.owner, c.name, stored.GetID(), c.http)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	content, err := io.ReadAll(io.LimitReader(body, int64(limit)))
	if err == nil && stored.Size != nil && len(content) != min(*stored.Size, limit) {
		return nil, errMalformed
	}
	return content, err
}

var errMalformed = errors.New("the answer is not what GitHub's API gives, and may be a sign-in page; " +
	"check GITHUB_API_URL and any proxy, or run again later")

// record is a release or an asset.
type record interface{ GetID() int64 }

// checkRecord returns a call's error, or errMalformed. go-github decodes any JSON object, and an empty body, as a record.
func checkRecord(answer record, err error) error {
	_, isNoJSON := errors.AsType[*json.SyntaxError](err)
	_, isOtherJSON := errors.AsType[*json.UnmarshalTypeError](err)
	if isNoJSON || isOtherJSON || err == nil && answer.GetID() == 0 {
		return errMalformed
	}
	return err
}

// checkList is checkRecord for a list. An empty list is "[]", and never an empty body.
func checkList[R record](answer []R, err error) error {
	if err != nil || answer == nil {
		var none R
		return checkRecord(none, err)
	}
	if slices.ContainsFunc(answer, func(r R) bool { return r.GetID() == 0 }) {
		return errMalformed
	}
	return nil
}

func (c *client) failure(what string, err error) error {
	return fmt.Errorf("%s: %s%s", what, c.access.Redact(err.Error(), ""), wayOut(err))
}

func isNotFound(err error) bool {
	response := responseOf(err)
	return response != nil && response.StatusCode == http.StatusNotFound
}

// nextPage is 0 at the end, and where a server's links go round in a circle.
func nextPage(page int, response *api.Response) int {
	if response.NextPage <= page {
		return 0
	}
	return response.NextPage
}

func responseOf(err error) *http.Response {
	if fault, ok := errors.AsType[*api.ErrorResponse](err); ok {
		return fault.Response
	} else if fault, ok := errors.AsType[*api.RateLimitError](err); ok {
		return fault.Response
	} else if fault, ok := errors.AsType[*api.AbuseRateLimitError](err); ok {
		return fault.Response
	}
	return nil
}

// isDuplicate is true where another run got there first. The next try finds what it made.
func isDuplicate(err error) bool {
	fault, ok := errors.AsType[*api.ErrorResponse](err)
	return ok && len(fault.Errors) > 0 && fault.Errors[0].Code == "already_exists"
}

func wayOut(err error) string {
	response := responseOf(err)
	switch {
	case response == nil || web.IsRetryable(err):
		return ""
	case response.StatusCode == http.StatusUnprocessableEntity &&
		strings.Contains(strings.ToLower(err.Error()), "immutable"):
		return "; an immutable release takes no asset once it is published, so make it a draft, upload, " +
			"and then publish"
	case response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden ||
		response.StatusCode == http.StatusNotFound:
		return "; the token must be allowed to write releases, so grant the job contents: write"
	}
	return ""
}

// Wanted is an asset of a tag's release, under the first of some names that it has.
type Wanted struct {
	Tag   string
	Names []string
}

// Download returns the content of each wanted asset, or nil where there is none. Drafts count.
func (r *Releases) Download(ctx context.Context, wanted []Wanted) ([][]byte, error) {
	const largest = 64 << 10
	c, err := r.connect()
	if err != nil {
		return nil, err
	}
	assets := make([]*api.ReleaseAsset, len(wanted))
	left := len(wanted)
	if err := c.each(ctx, func(release *api.RepositoryRelease) bool {
		for i, w := range wanted {
			if w.Tag == release.TagName && assets[i] == nil {
				assets[i] = named(release.Assets, w.Names)
				if assets[i] != nil {
					left--
				}
			}
		}
		return left > 0
	}); err != nil {
		return nil, c.failure("the releases cannot be listed, to read their numbers", err)
	}
	contents := make([][]byte, len(wanted))
	for i, asset := range assets {
		if asset == nil {
			continue
		}
		if err := c.try(ctx, func(ctx context.Context) (err error) {
			contents[i], err = c.download(ctx, asset, largest)
			return err
		}); err != nil {
			return nil, c.failure(asset.GetName()+" of the release "+wanted[i].Tag+" cannot be read", err)
		}
	}
	return contents, nil
}

func named(assets []*api.ReleaseAsset, names []string) *api.ReleaseAsset {
	for _, name := range names {
		matches := func(a *api.ReleaseAsset) bool {
			return isWhole(a) && strings.EqualFold(a.GetName(), storedName(name))
		}
		if i := slices.IndexFunc(assets, matches); i >= 0 {
			return assets[i]
		}
	}
	return nil
}
