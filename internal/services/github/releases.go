package github

import (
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

// Releases is a repository's releases, through the API.
type Releases struct {
	site        Site
	access      web.Access
	owner, name string
	client      *http.Client
	service     *api.RepositoriesService
}

// Releases returns the releases of the workflow's repository. It asks nothing yet.
func (s Site) Releases(access web.Access) *Releases { return &Releases{site: s, access: access} }

func (r *Releases) connect() error {
	var named bool
	r.owner, r.name, named = strings.Cut(r.site.Repository, "/")
	if !named || r.access.Token == "" {
		return errors.New("upload needs a token, and GITHUB_REPOSITORY; " +
			"pass the token input, and grant the job contents: write")
	}
	r.client = r.access.Client(func(request *http.Request, token string) {
		request.Header.Set("Authorization", "Bearer "+token)
	})
	addresses := api.WithURLs(new(r.site.API+"/"), new(r.site.uploads()+"/"))
	client, err := api.NewClient(api.WithHTTPClient(r.client), addresses, api.WithDisableRateLimitCheck())
	if err != nil {
		return err
	}
	r.service = client.Repositories
	return nil
}

func (r *Releases) try(ctx context.Context, call func(context.Context) error) error {
	return r.access.Retry.Do(ctx, func(ctx context.Context) error {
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
func (r *Releases) each(ctx context.Context, visit func(*api.RepositoryRelease) bool) error {
	for page := 1; page != 0; {
		var releases []*api.RepositoryRelease
		var response *api.Response
		if err := r.try(ctx, func(ctx context.Context) (err error) {
			releases, response, err = r.service.ListReleases(ctx, r.owner, r.name,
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
func (r *Releases) download(ctx context.Context, stored *api.ReleaseAsset, limit int) ([]byte, error) {
	body, _, err := r.service.DownloadReleaseAsset(ctx, r.owner, r.name, stored.GetID(), r.client)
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

func (r *Releases) failure(what string, err error) error {
	return fmt.Errorf("%s: %s%s", what, r.access.Redact(err.Error(), ""), wayOut(err))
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

// isDuplicate holds where another run got there first. The next try finds what it made.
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
