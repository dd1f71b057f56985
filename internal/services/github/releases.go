package github

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/services/web"
)

// Releases is a repository's releases, through the API.
type Releases struct {
	site   Site
	access web.Access
}

// Releases returns the releases of the workflow's repository. It asks nothing yet.
func (s Site) Releases(access web.Access) *Releases { return &Releases{site: s, access: access} }

// storedRelease is a release, as the API shows it.
type storedRelease struct {
	ID        int64          `json:"id"`
	Tag       string         `json:"tag_name"`
	Target    string         `json:"target_commitish"`
	Draft     bool           `json:"draft"`
	UploadURL string         `json:"upload_url"`
	Assets    []*storedAsset `json:"assets"`
}

func (r *storedRelease) isSound() bool { return r != nil && r.ID != 0 }

// storedAsset is a release's file, as the API shows it.
type storedAsset struct {
	ID    int64  `json:"id"`
	Name  string `json:"name"`
	State string `json:"state"`
	Size  *int   `json:"size"`
	Link  string `json:"browser_download_url"`
}

func (a *storedAsset) isSound() bool { return a != nil && a.ID != 0 }

func (a *storedAsset) isUploaded() bool {
	return a.isSound() && a.State != "starter" && a.State != "open"
}

func (r *Releases) connect() (*client, error) {
	owner, name, named := strings.Cut(r.site.Repository, "/")
	if !named || r.access.Token == "" {
		return nil, errors.New("upload needs GITHUB_REPOSITORY, and a token in " + web.TokenSources +
			"; grant the job contents: write")
	}
	releases := fmt.Sprintf("%s/repos/%s/%s/releases", r.site.API, url.PathEscape(owner), url.PathEscape(name))
	return &client{releases: releases, access: r.access, http: r.access.Client(web.Bearer)}, nil
}

func (c *client) releaseAddress(r *storedRelease) string {
	return fmt.Sprintf("%s/%d", c.releases, r.ID)
}

func (c *client) assetAddress(a *storedAsset) string {
	return fmt.Sprintf("%s/assets/%d", c.releases, a.ID)
}

// published returns a tag's release, or nil if it has none or only a draft.
func (c *client) published(ctx context.Context, tag string) (release *storedRelease, err error) {
	err = c.try(ctx, func(ctx context.Context) (err error) {
		release, err = readRecord[*storedRelease](ctx, c, get(c.releases+"/tags/"+url.PathEscape(tag)))
		return err
	})
	if isNotFound(err) {
		return nil, nil
	}
	return release, err
}

// each visits the releases, drafts included, until visit returns false.
// GitHub lists only the newest thousand, and isCut is true where there are more.
func (c *client) each(ctx context.Context, visit func(*storedRelease) bool) (isCut bool, err error) {
	for page, next := 1, 0; page != 0; page = next {
		var releases []*storedRelease
		err := c.try(ctx, func(ctx context.Context) (err error) {
			releases, next, err = readPage[*storedRelease](ctx, c, c.releases, page)
			return err
		})
		if page > 1 && statusOf(err) == http.StatusUnprocessableEntity {
			return true, nil
		}
		if err != nil {
			return false, err
		}
		for _, release := range releases {
			if !visit(release) {
				return false, nil
			}
		}
	}
	return false, nil
}

// download returns up to limit bytes of an asset.
func (c *client) download(ctx context.Context, stored *storedAsset, limit int) ([]byte, error) {
	call := request{method: http.MethodGet, address: c.assetAddress(stored), accept: "application/octet-stream"}
	response, err := c.send(ctx, call)
	if isNotFound(err) && stored.Link != "" { // Gitea serves an asset only at its link, which on GitHub takes no token.
		call.address = stored.Link
		response, err = c.send(ctx, call)
	}
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	content, err := io.ReadAll(io.LimitReader(response.Body, int64(limit)))
	if err == nil && stored.Size != nil && len(content) != min(*stored.Size, limit) {
		return nil, errMalformed
	}
	return content, err
}

// Wanted is an asset of a tag's release. The first of Names that the release has is taken.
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
	assets, err := c.findAssets(ctx, wanted)
	if err != nil {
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
			return nil, c.failure(asset.Name+" of the release "+wanted[i].Tag+" cannot be read", err)
		}
	}
	return contents, nil
}

// findAssets returns each wanted asset, or nil where there is none.
func (c *client) findAssets(ctx context.Context, wanted []Wanted) ([]*storedAsset, error) {
	assets := make([]*storedAsset, len(wanted))
	listed := map[string]bool{}
	isCut, err := c.each(ctx, func(release *storedRelease) bool {
		listed[release.Tag] = true
		for i, w := range wanted {
			if w.Tag == release.Tag && assets[i] == nil {
				assets[i] = named(release.Assets, w.Names)
			}
		}
		return slices.Contains(assets, nil)
	})
	if err != nil || !isCut {
		return assets, err
	}
	// The list was cut short, so ask for the unlisted releases by their tags.
	for i, w := range wanted {
		if listed[w.Tag] {
			continue
		}
		release, err := c.published(ctx, w.Tag)
		if err != nil {
			return nil, err
		}
		if release != nil {
			assets[i] = named(release.Assets, w.Names)
		}
	}
	return assets, nil
}

func named(assets []*storedAsset, names []string) *storedAsset {
	for _, name := range names {
		matches := func(a *storedAsset) bool {
			return a.isUploaded() && strings.EqualFold(a.Name, storedName(name))
		}
		if i := slices.IndexFunc(assets, matches); i >= 0 {
			return assets[i]
		}
	}
	return nil
}
