package github

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"

	api "github.com/google/go-github/v93/github"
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
func (r *Releases) Upload(ctx context.Context, asset Asset) error {
	if err := r.connect(); err != nil {
		return err
	}
	asset.Name = storedName(asset.Name)
	err := r.upload(ctx, asset)
	if err != nil && !errors.Is(err, ErrOtherBytes) {
		return r.failure(fmt.Sprintf("%s cannot be uploaded to the release %s", asset.Name, asset.Tag), err)
	}
	return err
}

// upload looks before it acts in each try, so one that failed after it took effect is not repeated.
func (r *Releases) upload(ctx context.Context, asset Asset) error {
	release, err := r.findOrDraft(ctx, asset)
	if err != nil {
		return err
	}
	return r.try(ctx, func(ctx context.Context) error { return r.attach(ctx, release, asset) })
}

// storedName rewrites a name as GitHub would, so that a second run finds the asset.
func storedName(name string) string {
	plain := strings.FieldsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_+@", r)
	})
	return strings.Join(plain, ".")
}

func (r *Releases) findOrDraft(ctx context.Context, asset Asset) (*api.RepositoryRelease, error) {
	release, err := r.find(ctx, asset.Tag)
	if err != nil || release != nil {
		return release, err
	}
	tried := false
	err = r.try(ctx, func(ctx context.Context) (err error) {
		if tried {
			if release, err = r.find(ctx, asset.Tag); err != nil || release != nil {
				return err
			}
		}
		tried = true
		release, _, err = r.service.CreateRelease(ctx, r.owner, r.name, api.CreateReleaseRequest{
			TagName: asset.Tag, TargetCommitish: &asset.Commit, Name: &asset.Tag, Draft: new(true), Prerelease: &asset.Prerelease,
		})
		return err
	})
	return release, err
}

// find looks for a published release by its tag, and then for a draft, which only the list shows.
func (r *Releases) find(ctx context.Context, tag string) (release *api.RepositoryRelease, err error) {
	err = r.try(ctx, func(ctx context.Context) (err error) {
		release, _, err = r.service.GetReleaseByTag(ctx, r.owner, r.name, url.PathEscape(tag))
		return err
	})
	if !isNotFound(err) {
		return release, err
	}
	err = r.each(ctx, func(listed *api.RepositoryRelease) bool {
		if listed.TagName == tag {
			release = listed
		}
		return release == nil
	})
	return release, err
}

func (r *Releases) attach(ctx context.Context, release *api.RepositoryRelease, asset Asset) error {
	for page := 1; page != 0; {
		options := &api.ListOptions{Page: page, PerPage: pageSize}
		assets, response, err := r.service.ListReleaseAssets(ctx, r.owner, r.name, release.ID, options)
		if err != nil {
			return err
		}
		for _, stored := range assets {
			if !strings.EqualFold(stored.GetName(), asset.Name) {
				continue
			}
			if isWhole(stored) {
				return r.compare(ctx, stored, asset.Content)
			}
			if _, err := r.service.DeleteReleaseAsset(ctx, r.owner, r.name, stored.GetID()); err != nil {
				return err
			}
		}
		page = nextPage(page, response)
	}
	options, content := &api.UploadOptions{Name: asset.Name, MediaType: "application/json"}, bytes.NewReader(asset.Content)
	_, _, err := r.service.UploadReleaseAssetFromRelease(ctx, release, options, content, content.Size())
	return err
}

func isWhole(stored *api.ReleaseAsset) bool {
	return stored.GetState() != "starter" && stored.GetState() != "open"
}

func (r *Releases) compare(ctx context.Context, stored *api.ReleaseAsset, content []byte) error {
	theirs, err := r.download(ctx, stored, len(content)+1)
	if err != nil {
		return err
	}
	if !bytes.Equal(theirs, content) {
		return ErrOtherBytes
	}
	return nil
}
