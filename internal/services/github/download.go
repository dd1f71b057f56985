package github

import (
	"context"
	"slices"
	"strings"

	api "github.com/google/go-github/v93/github"
)

// Wanted is an asset of a tag's release, under the first of some names that it has.
type Wanted struct {
	Tag   string
	Names []string
}

// Download returns the content of each wanted asset, or nil where there is none. Drafts count.
func (r *Releases) Download(ctx context.Context, wanted []Wanted) ([][]byte, error) {
	const largest = 64 << 10
	if err := r.connect(); err != nil {
		return nil, err
	}
	assets := make([]*api.ReleaseAsset, len(wanted))
	left := len(wanted)
	if err := r.each(ctx, func(release *api.RepositoryRelease) bool {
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
		return nil, r.failure("the releases cannot be listed, to read their numbers", err)
	}
	contents := make([][]byte, len(wanted))
	for i, asset := range assets {
		if asset == nil {
			continue
		}
		if err := r.try(ctx, func(ctx context.Context) (err error) {
			contents[i], err = r.download(ctx, asset, largest)
			return err
		}); err != nil {
			return nil, r.failure(asset.GetName()+" of the release "+wanted[i].Tag+" cannot be read", err)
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
