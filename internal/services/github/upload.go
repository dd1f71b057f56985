package github

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"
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
	c, err := r.connect()
	if err != nil {
		return "", err
	}
	asset.Name = storedName(asset.Name)
	branch, err = c.upload(ctx, asset)
	if err != nil && !errors.Is(err, ErrOtherBytes) && !errors.Is(err, ErrOtherCommit) {
		return "", c.failure(fmt.Sprintf("%s cannot be uploaded to the release %s", asset.Name, asset.Tag), err)
	}
	return branch, err
}

// upload looks before it acts in each try, so one that failed after it took effect is not repeated.
func (c *client) upload(ctx context.Context, asset Asset) (branch string, err error) {
	release, err := c.findOrDraft(ctx, asset)
	if err != nil {
		return "", err
	}
	if branch, err = checkTarget(release, asset); err != nil {
		return "", err
	}
	return branch, c.try(ctx, func(ctx context.Context) error { return c.attach(ctx, release, asset) })
}

// storedName rewrites a name as GitHub would, so that a second run finds the asset.
func storedName(name string) string {
	plain := strings.FieldsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_+@", r)
	})
	return strings.Join(plain, ".")
}

func (c *client) attach(ctx context.Context, release *api.RepositoryRelease, asset Asset) error {
	for page := 1; page != 0; {
		options := &api.ListOptions{Page: page, PerPage: pageSize}
		assets, response, err := c.service.ListReleaseAssets(ctx, c.owner, c.name, release.ID, options)
		if err := checkList(assets, err); err != nil {
			return err
		}
		for _, stored := range assets {
			if !strings.EqualFold(stored.GetName(), asset.Name) {
				continue
			}
			if isWhole(stored) {
				return c.compare(ctx, stored, asset.Content)
			}
			if _, err := c.service.DeleteReleaseAsset(ctx, c.owner, c.name, stored.GetID()); err != nil {
				return err
			}
		}
		page = nextPage(page, response)
	}
	options := &api.UploadOptions{Name: asset.Name, MediaType: "application/json"}
	content := bytes.NewReader(asset.Content)
	stored, _, err := c.service.UploadReleaseAssetFromRelease(ctx, release, options, content, content.Size())
	return checkRecord(stored, err)
}

func isWhole(stored *api.ReleaseAsset) bool {
	return stored.GetState() != "starter" && stored.GetState() != "open"
}

func (c *client) compare(ctx context.Context, stored *api.ReleaseAsset, content []byte) error {
	theirs, err := c.download(ctx, stored, len(content)+1)
	if err != nil {
		return err
	}
	if !bytes.Equal(theirs, content) {
		return ErrOtherBytes
	}
	return nil
}

// ErrOtherCommit is the error where publishing the draft would put the tag on another commit than the asset's.
var ErrOtherCommit = errors.New("would tag another commit")

func (c *client) findOrDraft(ctx context.Context, asset Asset) (*api.RepositoryRelease, error) {
	release, err := c.find(ctx, asset.Tag)
	if err != nil || release != nil {
		return release, err
	}
	request := api.CreateReleaseRequest{
		TagName: asset.Tag, Name: &asset.Tag, Draft: new(true), Prerelease: &asset.Prerelease,
	}
	// A workflow's token may not name a commit that changes a workflow, even where the tag makes that needless.
	if !asset.TagExists && asset.Commit != "" {
		request.TargetCommitish = &asset.Commit
	}
	var made *api.RepositoryRelease
	tried := false
	err = c.try(ctx, func(ctx context.Context) (err error) {
		if tried {
			release, err = c.find(ctx, asset.Tag)
			if err != nil || release != nil {
				return err
			}
		}
		tried = true
		made, _, err = c.service.CreateRelease(ctx, c.owner, c.name, request)
		return checkRecord(made, err)
	})
	if err != nil || release != nil {
		return release, err
	}
	return c.yield(ctx, made)
}

// yield gives up a new draft for an older one of its tag. So jobs that start together all end at the oldest.
func (c *client) yield(ctx context.Context, made *api.RepositoryRelease) (*api.RepositoryRelease, error) {
	time.Sleep(c.access.Retry.Pause) // Another job's draft may not be listed at once.
	oldest, err := c.find(ctx, made.TagName)
	if err != nil {
		return nil, err
	}
	if oldest == nil || oldest.ID == made.ID || oldest.GetDraft() && oldest.ID > made.ID {
		return made, nil
	}
	err = c.try(ctx, func(ctx context.Context) error {
		_, err := c.service.DeleteRelease(ctx, c.owner, c.name, made.ID)
		return err
	})
	if err != nil && !isNotFound(err) {
		return nil, err
	}
	return oldest, nil
}

// find looks for a published release by its tag, and then for the oldest draft, which only the list shows.
func (c *client) find(ctx context.Context, tag string) (release *api.RepositoryRelease, err error) {
	err = c.try(ctx, func(ctx context.Context) (err error) {
		release, _, err = c.service.GetReleaseByTag(ctx, c.owner, c.name, url.PathEscape(tag))
		return checkRecord(release, err)
	})
	if !isNotFound(err) {
		return release, err
	}
	err = c.each(ctx, func(listed *api.RepositoryRelease) bool {
		if listed.TagName == tag && (release == nil || listed.ID < release.ID) {
			release = listed
		}
		return true
	})
	return release, err
}

// checkTarget looks at where a draft will make its tag, and returns that if it is a branch.
func checkTarget(release *api.RepositoryRelease, asset Asset) (branch string, err error) {
	const shortestID = 7
	target := release.GetTargetCommitish()
	switch isID := len(target) >= shortestID && strings.Trim(strings.ToLower(target), "0123456789abcdef") == ""; {
	case asset.TagExists || !release.GetDraft() || isID && strings.HasPrefix(asset.Commit, strings.ToLower(target)):
		return "", nil
	case isID:
		return "", fmt.Errorf("%w, %.10s", ErrOtherCommit, target)
	}
	return target, nil
}
