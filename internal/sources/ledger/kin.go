package ledger

import (
	"cmp"
	"context"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
)

// FindKin marks, for order: branch, the higher releases that are in the proposal's history,
// and those that descend from its own tag. It reads no history where no release is higher.
func (l *Ledger) FindKin(ctx context.Context, s *gate.Standing, heads []repo.ID) error {
	higher := s.Higher()
	if len(higher) == 0 {
		return nil
	}
	_, err := repo.WithFetch(ctx, l.Objects, func() (struct{}, error) {
		// Both go on, so that all the history that the clone lacks is asked for at once.
		return struct{}{}, cmp.Or(l.markAncestors(s, higher, heads), l.markDescendants(s))
	})
	return err
}

func (l *Ledger) markAncestors(s *gate.Standing, higher []*gate.Release, heads []repo.ID) (fault error) {
	history := l.Objects.Ancestry(heads...)
	for _, r := range higher {
		commit, err := l.Peel(r.Index)
		if err != nil {
			return err
		}
		s.InHistory[r], err = history.Contains(commit)
		fault = cmp.Or(fault, err)
	}
	return fault
}

// markDescendants stops at the first release that is in the way, since that settles the verdict.
func (l *Ledger) markDescendants(s *gate.Standing) (err error) {
	if !s.Tagged {
		return nil
	}
	for _, r := range s.HigherInLine() {
		if r.Commit, err = l.Peel(r.Index); err != nil {
			return err
		}
		descends, err := l.Objects.Ancestry(r.Commit).Contains(s.Proposal.Commit)
		if !descends {
			return err
		}
		s.Later[r] = true
	}
	return nil
}
