package release

import (
	"context"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
)

// LastRelease returns the highest release in HEAD's history as it is spelled after the prefix, or 0.0.0.
func LastRelease(ctx context.Context, p *project.Project) (string, error) {
	last, _, err := lastRelease(ctx, p, func(*gate.Release) bool { return true })
	return spelling(p.Settings.Naming, last), err
}

// LastStable is LastRelease for stable releases, with the messages of the commits since.
func LastStable(ctx context.Context, p *project.Project) (spelled string, messages []string, err error) {
	last, head, err := lastRelease(ctx, p, func(r *gate.Release) bool { return r.Version.IsStable() })
	if err != nil {
		return "", nil, err
	}
	var base repo.ID
	if last != nil {
		base = last.Commit
	}
	messages, err = p.Repo.Objects.MessagesSince(base, head)
	return spelling(p.Settings.Naming, last), messages, err
}

func lastRelease(ctx context.Context, p *project.Project, counts func(*gate.Release) bool) (*gate.Release, repo.ID, error) {
	if err := p.NeedRepo(); err != nil {
		return nil, "", err
	}
	head, err := p.Repo.Head()
	if err != nil {
		return nil, "", err
	}
	history := p.Repo.Objects.Ancestry(head)
	if err := history.Whole(); err != nil {
		return nil, "", err
	}
	book, releases, err := p.Releases(ctx)
	if err != nil {
		return nil, "", err
	}
	slices.Reverse(releases)
	last, err := book.FirstIn(history, slices.DeleteFunc(releases, func(r *gate.Release) bool { return !counts(r) }))
	return last, head, err
}

func spelling(naming gate.Naming, r *gate.Release) string {
	if r == nil {
		return "0.0.0"
	}
	return strings.TrimPrefix(r.Tag, naming.Prefix)
}
