package github

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	api "github.com/google/go-github/v93/github"
)

// ErrOtherCommit is the error where publishing the draft would put the tag on another commit than the asset's.
var ErrOtherCommit = errors.New("would tag another commit")

func (r *Releases) findOrDraft(ctx context.Context, asset Asset) (*api.RepositoryRelease, error) {
	release, err := r.find(ctx, asset.Tag)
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
	err = r.try(ctx, func(ctx context.Context) (err error) {
		if tried {
			release, err = r.find(ctx, asset.Tag)
			if err != nil || release != nil {
				return err
			}
		}
		tried = true
		made, _, err = r.service.CreateRelease(ctx, r.owner, r.name, request)
		return checkRecord(made, err)
	})
	if err != nil || release != nil {
		return release, err
	}
	return r.yield(ctx, made)
}

// yield gives up a new draft for an older one of its tag. So jobs that start together all end at the oldest.
func (r *Releases) yield(ctx context.Context, made *api.RepositoryRelease) (*api.RepositoryRelease, error) {
	time.Sleep(r.access.Retry.Pause) // Another job's draft may not be listed at once.
	oldest, err := r.find(ctx, made.TagName)
	if err != nil {
		return nil, err
	}
	if oldest == nil || oldest.ID == made.ID || oldest.GetDraft() && oldest.ID > made.ID {
		return made, nil
	}
	err = r.try(ctx, func(ctx context.Context) error {
		_, err := r.service.DeleteRelease(ctx, r.owner, r.name, made.ID)
		return err
	})
	if err != nil && !isNotFound(err) {
		return nil, err
	}
	return oldest, nil
}

// find looks for a published release by its tag, and then for the oldest draft, which only the list shows.
func (r *Releases) find(ctx context.Context, tag string) (release *api.RepositoryRelease, err error) {
	err = r.try(ctx, func(ctx context.Context) (err error) {
		release, _, err = r.service.GetReleaseByTag(ctx, r.owner, r.name, url.PathEscape(tag))
		return checkRecord(release, err)
	})
	if !isNotFound(err) {
		return release, err
	}
	err = r.each(ctx, func(listed *api.RepositoryRelease) bool {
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
