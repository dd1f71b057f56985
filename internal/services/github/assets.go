package github

import (
	"bytes"
	"context"
	"errors"
	"fmt"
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
	TagExists   bool // on the server
}

// ErrOtherBytes is the error where the release has another file of the asset's name.
var ErrOtherBytes = errors.New("the release has that asset already, with other content")

// Upload attaches an asset to its tag's release, draft or published. It never replaces one that is whole.
// It returns the branch at whose tip the draft will make its tag, if it names one.
func (r *Releases) Upload(ctx context.Context, asset Asset) (branch string, err error) {
	if err := r.connect(); err != nil {
		return "", err
	}
	asset.Name = storedName(asset.Name)
	branch, err = r.upload(ctx, asset)
	if err != nil && !errors.Is(err, ErrOtherBytes) && !errors.Is(err, ErrOtherCommit) {
		return "", r.failure(fmt.Sprintf("%s cannot be uploaded to the release %s", asset.Name, asset.Tag), err)
	}
	return branch, err
}

// upload looks before it acts in each try, so one that failed after it took effect is not repeated.
func (r *Releases) upload(ctx context.Context, asset Asset) (branch string, err error) {
	release, err := r.findOrDraft(ctx, asset)
	if err != nil {
		return "", err
	}
	if branch, err = checkTarget(release, asset); err != nil {
		return "", err
	}
	return branch, r.try(ctx, func(ctx context.Context) error { return r.attach(ctx, release, asset) })
}

// storedName rewrites a name as GitHub would, so that a second run finds the asset.
func storedName(name string) string {
	plain := strings.FieldsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_+@", r)
	})
	return strings.Join(plain, ".")
}

func (r *Releases) attach(ctx context.Context, release *api.RepositoryRelease, asset Asset) error {
	for page := 1; page != 0; {
		options := &api.ListOptions{Page: page, PerPage: pageSize}
		assets, response, err := r.service.ListReleaseAssets(ctx, r.owner, r.name, release.ID, options)
		if err := checkList(assets, err); err != nil {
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
	options := &api.UploadOptions{Name: asset.Name, MediaType: "application/json"}
	content := bytes.NewReader(asset.Content)
	stored, _, err := r.service.UploadReleaseAssetFromRelease(ctx, release, options, content, content.Size())
	return checkRecord(stored, err)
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
