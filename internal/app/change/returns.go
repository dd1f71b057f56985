package change

import (
	"context"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
)

// releasedSources returns the snapshot of each release that the change returns to or copies.
func (c *change) releasedSources(ctx context.Context, s step) (all []snapshot, err error) {
	releases, err := c.releases(ctx)
	if err != nil {
		return nil, err
	}
	for i, r := range slices.Backward(releases) {
		if !version.Alike(&r.Version, &s.now.Version.Version) {
			continue
		}
		if r.Commit, err = c.ledger.Peel(r.Index); err != nil {
			return nil, err
		}
		sources, err := c.sources(ctx, s, r, releases[i+1:])
		if err != nil {
			return nil, err
		}
		for _, source := range sources {
			source.Version = s.now.Version // The release's files may have held a placeholder. Its version is not new for that.
			all = append(all, source)
		}
	}
	return all, nil
}

// sources returns what a release held, if the change returns to it or copies it.
func (c *change) sources(ctx context.Context, s step, r *gate.Release, higher []*gate.Release) ([]snapshot, error) {
	returns, err := c.returnsTo(s, r, higher)
	if err != nil {
		return nil, err
	}
	if returns {
		return c.heldAt(ctx, r.Commit)
	}
	copied, err := c.from.copied(c.ledger.Objects, r.Commit)
	if err != nil {
		return nil, err
	}
	for _, commit := range copied {
		held, err := c.heldAt(ctx, commit)
		if err != nil {
			return nil, err
		}
		if s.now.Compare(held[0].Holding) != 0 {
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
func (c *change) returnsTo(s step, r *gate.Release, higher []*gate.Release) (bool, error) {
	history := c.from.ownHistory(c.ledger.Objects)
	contains, err := history.Shows(r.Commit)
	if rose := s.now.Compare(s.before[0].Holding) > 0; !contains || rose || err != nil {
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
