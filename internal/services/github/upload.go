package github

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/services/web"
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

// Upload attaches an asset to its tag's release, draft or published. It never replaces a complete asset. If the
// release is a draft that will tag the tip of a branch, it returns that branch.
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

// upload checks what is there before each try, so that a request which failed after taking effect is not repeated.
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

// storedName rewrites a name as GitHub would, so that a second run finds the asset: "my app.json" becomes
// "my.app.json".
func storedName(name string) string {
	plain := strings.FieldsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_+@", r)
	})
	return strings.Join(plain, ".")
}

func (c *client) attach(ctx context.Context, release *storedRelease, asset Asset) error {
	for page := 1; page != 0; {
		assets, next, err := readPage[*storedAsset](ctx, c, c.releaseAddress(release)+"/assets", page)
		if err != nil {
			return err
		}
		for _, stored := range assets {
			if !strings.EqualFold(stored.Name, asset.Name) {
				continue
			}
			if stored.isUploaded() {
				return c.compare(ctx, stored, asset.Content)
			}
			if err := c.remove(ctx, c.assetAddress(stored)); err != nil {
				return err
			}
		}
		page = next
	}
	address, _, _ := strings.Cut(release.UploadURL, "{") // The rest is a template of its query.
	if address == "" {
		return errMalformed
	}
	address += "?name=" + url.QueryEscape(asset.Name)
	_, err := readRecord[*storedAsset](ctx, c, request{method: http.MethodPost, address: address, body: asset.Content})
	return err
}

func (c *client) compare(ctx context.Context, stored *storedAsset, content []byte) error {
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

func (c *client) findOrDraft(ctx context.Context, asset Asset) (*storedRelease, error) {
	release, err := c.find(ctx, asset.Tag)
	if err != nil || release != nil {
		return release, err
	}
	draft, err := draftFor(asset)
	if err != nil {
		return nil, err
	}
	var made *storedRelease
	tried := false
	err = c.try(ctx, func(ctx context.Context) (err error) {
		if tried {
			release, err = c.find(ctx, asset.Tag)
			if err != nil || release != nil {
				return err
			}
		}
		tried = true
		made, err = readRecord[*storedRelease](ctx, c, request{method: http.MethodPost, address: c.releases, body: draft})
		return err
	})
	if err != nil || release != nil {
		return release, err
	}
	return c.keepOldestDraft(ctx, made)
}

func draftFor(asset Asset) ([]byte, error) {
	draft := struct {
		Tag        string `json:"tag_name"`
		Target     string `json:"target_commitish,omitempty"`
		Name       string `json:"name"`
		Draft      bool   `json:"draft"`
		Prerelease bool   `json:"prerelease"`
	}{Tag: asset.Tag, Name: asset.Tag, Draft: true, Prerelease: asset.Prerelease}
	// A workflow's token may not target a commit that changes a workflow, so name the commit only if the tag is missing.
	if !asset.TagExists {
		draft.Target = asset.Commit
	}
	return json.Marshal(draft)
}

// keepOldestDraft gives up a new draft for an older one of its tag. So jobs that start together all end at the oldest.
func (c *client) keepOldestDraft(ctx context.Context, made *storedRelease) (*storedRelease, error) {
	// Another job's draft may not be listed at once.
	if err := web.Wait(ctx, c.access.Retry.Pause); err != nil {
		return nil, err
	}
	oldest, err := c.find(ctx, made.Tag)
	if err != nil {
		return nil, err
	}
	if oldest == nil || oldest.ID == made.ID || oldest.Draft && oldest.ID > made.ID {
		return made, nil
	}
	err = c.try(ctx, func(ctx context.Context) error { return c.remove(ctx, c.releaseAddress(made)) })
	if err != nil && !isNotFound(err) {
		return nil, err
	}
	return oldest, nil
}

// find looks for a published release by its tag, and then for the oldest draft, which only the list shows.
func (c *client) find(ctx context.Context, tag string) (release *storedRelease, err error) {
	release, err = c.published(ctx, tag)
	if err != nil || release != nil {
		return release, err
	}
	_, err = c.each(ctx, func(listed *storedRelease) bool {
		if listed.Tag == tag && (release == nil || listed.ID < release.ID) {
			release = listed
		}
		return true
	})
	return release, err
}

// checkTarget fails if a draft will tag another commit than the asset's. If the draft targets a branch, it returns the
// branch.
func checkTarget(release *storedRelease, asset Asset) (branch string, err error) {
	const shortestID = 7
	target := release.Target
	switch isID := len(target) >= shortestID && strings.Trim(strings.ToLower(target), "0123456789abcdef") == ""; {
	case asset.TagExists || !release.Draft || isID && strings.HasPrefix(asset.Commit, strings.ToLower(target)):
		return "", nil
	case isID:
		return "", fmt.Errorf("%w, %.10s", ErrOtherCommit, target)
	}
	return target, nil
}
