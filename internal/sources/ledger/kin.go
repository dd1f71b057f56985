package ledger

import (
	"cmp"
	"context"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
)

// This file alone says whether a release came before or after a proposal.

// Kin finds, for order: branch, the higher releases that are in the proposal's history,
// and those that descend from its own tag. It reads no history where no release is higher.
func (l *Ledger) Kin(ctx context.Context, s *gate.Standing, heads []repo.ID) (gate.Kin, error) {
	higher := s.Higher()
	if len(higher) == 0 {
		return gate.Kin{}, nil
	}
	return repo.WithFetch(ctx, l.Objects, func() (gate.Kin, error) {
		// Both go on, so that all the history that the clone lacks is asked for at once.
		kin := gate.Kin{}
		return kin, cmp.Or(l.findAncestors(kin, higher, heads), l.findDescendants(kin, s))
	})
}

func (l *Ledger) findAncestors(kin gate.Kin, higher []*gate.Release, heads []repo.ID) (fault error) {
	history := l.Objects.Ancestry(heads...)
	for _, r := range higher {
		commit, err := l.Peel(r.Index)
		if err != nil {
			return err
		}
		contains, err := history.Contains(commit)
		if fault = cmp.Or(fault, err); contains {
			kin[r] = gate.Ancestor
		}
	}
	return fault
}

// findDescendants stops at the first release that is in the way, since that settles the verdict.
func (l *Ledger) findDescendants(kin gate.Kin, s *gate.Standing) (err error) {
	if s.Own == nil {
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
		kin[r] = gate.Descendant
	}
	return nil
}

// MayBeBuiltOn is true when one of some releases has a commit in its history, or when that cannot be found out.
// The last is tried first, since the lowest of the higher releases mostly settles it in a few steps.
func (l *Ledger) MayBeBuiltOn(ctx context.Context, commit repo.ID, releases []*gate.Release) bool {
	if len(releases) == 0 {
		return false
	}
	isInAny := func(releases []*gate.Release) bool {
		contains, err := repo.WithFetch(ctx, l.Objects, func() (_ bool, err error) {
			heads := make([]repo.ID, len(releases))
			for i, r := range releases {
				if heads[i], err = l.Peel(r.Index); err != nil {
					return false, err
				}
			}
			return l.Objects.Ancestry(heads...).Contains(commit)
		})
		return contains || err != nil
	}
	last := len(releases) - 1
	return isInAny(releases[last:]) || isInAny(releases[:last])
}

// Newer returns the releases, among these, that were tagged after the proposal's own tag, outside its history. What
// cannot be read, or has no date, does not count as newer.
func (l *Ledger) Newer(ctx context.Context, own *gate.Release, releases []*gate.Release) []*gate.Release {
	newer, _ := repo.WithFetch(ctx, l.Objects, func() (newer []*gate.Release, _ error) {
		history := l.Objects.Ancestry(own.Commit)
		for _, r := range releases {
			if !l.isTaggedAfter(l.Tags[r.Index], l.Tags[own.Index]) {
				continue
			}
			commit, peelErr := l.Peel(r.Index)
			if contains, err := history.Contains(commit); !contains && cmp.Or(peelErr, err) == nil {
				newer = append(newer, r)
			}
		}
		return newer, nil
	})
	return newer
}

// isTaggedAfter compares the dates of annotated tags. For two tags of one push, a lightweight tag has its commit's
// date, and a tie counts as after.
func (l *Ledger) isTaggedAfter(tag, own repo.Tag) bool {
	if l.pushed[tag.Name] && l.pushed[own.Name] {
		theirs, err := l.Objects.TagTime(tag)
		ours, ownErr := l.Objects.TagTime(own)
		return err == nil && ownErr == nil && theirs >= ours
	}
	ours, isOwnDated, ownErr := l.Objects.TaggedAt(own)
	if !isOwnDated && ownErr == nil {
		return false
	}
	theirs, isDated, _ := l.Objects.TaggedAt(tag)
	return isOwnDated && isDated && theirs > ours
}
