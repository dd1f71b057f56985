package github

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	api "github.com/google/go-github/v93/github"

	"github.com/verpack/verpack/internal/web"
)

// Asset is a file for the release of a tag.
type Asset struct {
	Name    string
	Content []byte
	// Tag, Commit and Prerelease also describe the draft that is made where there is no release.
	Tag, Commit string
	Prerelease  bool
}

// ErrOtherBytes is the error where the release has another file of the asset's name.
var ErrOtherBytes = errors.New("the release has that asset already, with other content")

// Upload attaches an asset to its tag's release, draft or published. It never replaces one that is whole.
func (s Site) Upload(ctx context.Context, access web.Access, asset Asset) error {
	owner, name, named := strings.Cut(s.Repository, "/")
	if !named || access.Token == "" {
		return errors.New("upload needs a token, and GITHUB_REPOSITORY; pass the token input, and grant the job contents: write")
	}
	httpClient := access.Client(func(request *http.Request, token string) { request.Header.Set("Authorization", "Bearer "+token) })
	client, err := api.NewClient(api.WithHTTPClient(httpClient), api.WithURLs(new(s.API+"/"), new(s.uploads()+"/")), api.WithDisableRateLimitCheck())
	if err != nil {
		return err
	}
	u := &upload{Asset: asset, releases: client.Repositories, download: httpClient, owner: owner, repo: name, retry: access.Retry}
	u.Name = storedName(u.Name)
	// Each try looks before it acts, so one that failed after it took effect is not repeated.
	if err = u.findOrDraft(ctx); err == nil {
		err = u.try(ctx, u.attach)
	}
	if err == nil || errors.Is(err, ErrOtherBytes) {
		return err
	}
	return fmt.Errorf("%s cannot be uploaded to the release %s: %s%s", u.Name, u.Tag, access.Redact(err.Error(), ""), wayOut(err))
}

// storedName rewrites a name as GitHub would, so that a second run finds the asset.
func storedName(name string) string {
	plain := strings.FieldsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_+@", r)
	})
	return strings.Join(plain, ".")
}

type upload struct {
	Asset
	releases    *api.RepositoriesService
	download    *http.Client
	owner, repo string
	retry       web.Policy
	release     *api.RepositoryRelease
}

func (u *upload) try(ctx context.Context, call func(context.Context) error) error {
	return u.retry.Do(ctx, func(ctx context.Context) error {
		err := call(ctx)
		if _, unreachable := errors.AsType[*url.Error](err); unreachable || errors.Is(err, io.ErrUnexpectedEOF) || isDuplicate(err) {
			return web.Passing(err, 0)
		} else if response := responseOf(err); response != nil {
			return web.ByStatus(response, err)
		}
		return err
	})
}

func (u *upload) findOrDraft(ctx context.Context) error {
	if err := u.find(ctx); err != nil || u.release != nil {
		return err
	}
	tried := false
	return u.try(ctx, func(ctx context.Context) (err error) {
		if tried {
			if err := u.find(ctx); err != nil || u.release != nil {
				return err
			}
		}
		tried = true
		u.release, _, err = u.releases.CreateRelease(ctx, u.owner, u.repo, api.CreateReleaseRequest{
			TagName: u.Tag, TargetCommitish: &u.Commit, Name: &u.Tag, Draft: new(true), Prerelease: &u.Prerelease,
		})
		return err
	})
}

// find looks for a published release by its tag, and then for a draft, which only the list shows.
func (u *upload) find(ctx context.Context) error {
	err := u.try(ctx, func(ctx context.Context) (err error) {
		u.release, _, err = u.releases.GetReleaseByTag(ctx, u.owner, u.repo, url.PathEscape(u.Tag))
		return err
	})
	if response := responseOf(err); response == nil || response.StatusCode != http.StatusNotFound {
		return err
	}
	for page := 1; page != 0 && u.release == nil; {
		if err := u.try(ctx, func(ctx context.Context) error {
			releases, response, err := u.releases.ListReleases(ctx, u.owner, u.repo, &api.ListOptions{Page: page, PerPage: 100})
			for _, release := range releases {
				if release.TagName == u.Tag && u.release == nil {
					u.release = release
				}
			}
			if err == nil {
				page = nextPage(page, response)
			}
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

// nextPage is 0 at the end, and where a server's links go round in a circle.
func nextPage(page int, response *api.Response) int {
	if response.NextPage <= page {
		return 0
	}
	return response.NextPage
}

func (u *upload) attach(ctx context.Context) error {
	for page := 1; page != 0; {
		assets, response, err := u.releases.ListReleaseAssets(ctx, u.owner, u.repo, u.release.ID, &api.ListOptions{Page: page, PerPage: 100})
		if err != nil {
			return err
		}
		for _, asset := range assets {
			if !strings.EqualFold(asset.GetName(), u.Name) {
				continue
			} else if state := asset.GetState(); state != "starter" && state != "open" {
				return u.compare(ctx, asset)
			} else if _, err := u.releases.DeleteReleaseAsset(ctx, u.owner, u.repo, asset.GetID()); err != nil {
				return err
			}
		}
		page = nextPage(page, response)
	}
	options := &api.UploadOptions{Name: u.Name, MediaType: "application/json"}
	_, _, err := u.releases.UploadReleaseAssetFromRelease(ctx, u.release, options, bytes.NewReader(u.Content), int64(len(u.Content)))
	return err
}

func (u *upload) compare(ctx context.Context, asset *api.ReleaseAsset) error {
	body, _, err := u.releases.DownloadReleaseAsset(ctx, u.owner, u.repo, asset.GetID(), u.download)
	if err != nil {
		return err
	}
	defer body.Close()
	theirs, err := io.ReadAll(io.LimitReader(body, int64(len(u.Content))+1))
	if err == nil && !bytes.Equal(theirs, u.Content) {
		return ErrOtherBytes
	}
	return err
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
	case response == nil || web.IsPassing(err):
		return ""
	case response.StatusCode == http.StatusUnprocessableEntity && strings.Contains(strings.ToLower(err.Error()), "immutable"):
		return "; an immutable release takes no asset once it is published, so make it a draft, upload, and then publish"
	case response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden || response.StatusCode == http.StatusNotFound:
		return "; the token must be allowed to write releases, so grant the job contents: write"
	}
	return ""
}
