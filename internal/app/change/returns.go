package change

import (
	"context"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
)

// newsBeyondReleases says what the commit brings beyond its parents, and beyond any release that it returns to or copies.
func (c *change) newsBeyondReleases(ctx context.Context) (news, error) {
	releases, err := c.releases(ctx)
	if err != nil {
		return aVersion, err
	}
	for i, r := range slices.Backward(releases) {
		if !version.Alike(&r.Version, &c.now.held.Version) {
			continue
		}
		if r.Commit, err = c.ledger.Peel(r.Index); err != nil {
			return aVersion, err
		}
		sources, err := c.sources(ctx, r, releases[i+1:])
		if err != nil {
			return aVersion, err
		}
		// The release's files may have held a placeholder. Its version is not new for that.
		for k := range sources {
			sources[k].held.Version, sources[k].hasVersion = c.now.held.Version, true
		}
		c.before = append(c.before, sources...)
	}
	return c.now.brings(c.before), nil
}

// sources returns what a release held, if the commit returns to it or copies it.
func (c *change) sources(ctx context.Context, r *gate.Release, higher []*gate.Release) ([]holdings, error) {
	returns, err := c.returnsTo(r, higher)
	if err != nil {
		return nil, err
	}
	if returns {
		return c.heldAt(ctx, r.Commit)
	}
	copied, err := c.from.clone.Copying()
	if err != nil {
		return nil, err
	}
	for _, commit := range copied {
		held, err := c.heldAt(ctx, commit)
		if err != nil {
			return nil, err
		}
		if !held[0].hasVersion || c.now.compare(held[0]) != 0 {
			continue
		}
		if related, err := areRelated(c.ledger.Objects, commit, r.Commit); related || err != nil {
			return held, err
		}
	}
	return nil, nil
}

// returnsTo reports whether the commit sets the files to a release that is in its history: by raising them to it,
// by undoing a bump that was never released, or by a revert.
func (c *change) returnsTo(r *gate.Release, higher []*gate.Release) (bool, error) {
	history := c.ledger.Objects.Ancestry(c.from.heads...)
	contains, err := history.Shows(r.Commit)
	if rose := !c.before[0].hasVersion || c.now.compare(c.before[0]) > 0; !contains || rose || err != nil {
		return contains, err
	}
	if reverts, err := c.from.clone.IsReverting(); reverts || err != nil {
		return reverts, err
	}
	for _, other := range higher {
		commit, err := c.ledger.Peel(other.Index)
		if err != nil {
			return false, err
		}
		if contains, err := history.Shows(commit); contains && !version.Alike(&other.Version, &r.Version) || err != nil {
			return false, err
		}
	}
	return true, nil
}

// areRelated reports whether either commit is in the other's history: a release may be tagged before or after its bump.
func areRelated(objects *repo.Objects, a, b repo.ID) (bool, error) {
	if contains, err := objects.Ancestry(a).Shows(b); contains || err != nil {
		return contains, err
	}
	return objects.Ancestry(b).Shows(a)
}
