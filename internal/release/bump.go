package release

import (
	"context"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
)

// LastRelease returns the highest release in HEAD's history as it is spelled after the prefix, or 0.0.0.
func (p *Project) LastRelease(ctx context.Context) (string, error) {
	last, _, err := p.lastRelease(ctx, func(*gate.Release) bool { return true })
	return p.spelling(last), err
}

// LastStable is LastRelease for stable releases, with the messages of the commits since.
func (p *Project) LastStable(ctx context.Context) (spelled string, messages []string, err error) {
	last, head, err := p.lastRelease(ctx, func(r *gate.Release) bool { return r.Version.IsStable() })
	if err != nil {
		return "", nil, err
	}
	var base repo.ID
	if last != nil {
		base = last.Commit
	}
	messages, err = p.repo.MessagesSince(base, head)
	return p.spelling(last), messages, err
}

func (p *Project) lastRelease(ctx context.Context, counts func(*gate.Release) bool) (last *gate.Release, head repo.ID, err error) {
	if err := p.needRepo(); err != nil {
		return nil, "", err
	}
	if head, err = p.repo.Head(); err != nil {
		return nil, "", err
	}
	history := p.repo.Ancestry(head)
	if err := history.Whole(); err != nil {
		return nil, "", err
	}
	tags, releases, err := p.releases(ctx)
	if err != nil {
		return nil, "", err
	}
	slices.Reverse(releases)
	last, err = tags.firstIn(history, slices.DeleteFunc(releases, func(r *gate.Release) bool { return !counts(r) }))
	return last, head, err
}

func (p *Project) spelling(r *gate.Release) string {
	if r == nil {
		return "0.0.0"
	}
	return strings.TrimPrefix(r.Tag, p.Naming.Prefix)
}
