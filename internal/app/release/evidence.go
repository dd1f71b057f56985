package release

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/choose"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

// inquiry gathers the evidence for a verdict, and notes what could not be looked at.
type inquiry struct {
	Case
	project  *project.Project
	standing *gate.Standing

	evidence gate.Evidence
	records  choose.Records
	reserved map[string]bool          // the names of the remote's reservations
	recorded []string                 // the counters whose number a store or a reservation will keep
	highest  map[string]version.Count // in each store
	warnings []gate.Problem
	notes    []string
}

func (q *inquiry) gather(ctx context.Context) error {
	q.evidence.Stamping = q.Stamping
	q.evidence.Reserving = q.Reserving != nil
	q.evidence.InHook = q.project.Options.Caller == project.Hook
	q.evidence.Early = q.Early || q.evidence.InHook
	for _, step := range []func(context.Context) error{q.findKin, q.findClaims, q.findCommits} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	q.evidence.Files = q.Listing.Files
	q.evidence.Locks = q.project.UnlistedLocks(q.Listing.Files)
	q.warnings = append(q.warnings, q.Listing.Warnings()...)
	for _, source := range q.sources {
		if err := source(ctx, q); err != nil {
			return err
		}
	}
	if err := q.findReservations(ctx); err != nil {
		return err
	}
	q.evidence.Counters = choose.Counters(q.standing, &q.evidence, q.records)
	q.planReservations()
	for i, counter := range q.evidence.Counters {
		isPooled := func(name string) bool { return q.Policy.Counters.Pool(name) == q.Policy.Counters.Pool(counter.Name) }
		q.evidence.Counters[i].Unrecorded = counter.Unrecorded && !slices.ContainsFunc(q.recorded, isPooled)
	}
	return nil
}

func (q *inquiry) doubt(rule gate.Rule, err error) {
	q.evidence.Doubts = append(q.evidence.Doubts, gate.Doubt{Rule: rule, Err: err})
}

func (q *inquiry) findKin(ctx context.Context) error {
	if q.Policy.Order != gate.Branch || q.Policy.Scope != gate.Everything {
		return nil
	}
	err := q.Ledger.FindKin(ctx, q.standing, q.Heads)
	if !repo.IsIncomplete(err) {
		return err
	}
	q.doubt(gate.RuleOrder, fmt.Errorf("%s is higher, and order: branch must know "+
		"whether it is in this commit's history, but %w",
		q.standing.Highest.Tag, err))
	return nil
}

func (q *inquiry) findCommits(ctx context.Context) (err error) {
	if !q.Policy.Conventional {
		return nil
	}
	if err := q.project.CheckCommitPaths(); err != nil {
		return err
	}
	q.evidence.Commits, err = repo.WithFetch(ctx, q.Ledger.Objects, func() (*gate.Commits, error) {
		return commitsSinceStable(q.Case, q.standing)
	})
	outOfReach := errors.Is(err, repo.ErrShallow) || errors.Is(err, gitdata.ErrMissing) && !q.Ledger.Objects.Whole
	switch {
	case errors.Is(err, errNoBase) || outOfReach && q.evidence.InHook:
		q.warnings = append(q.warnings, gate.RuleCommits.Warnf("the commits were not checked: %v", err))
	case err != nil:
		return fmt.Errorf("conventional needs the commits since the last release, but %w", err)
	}
	return nil
}

var errNoBase = errors.New(
	"no earlier stable release is in this commit's history; merge its tag, or turn conventional off")

// commitsSinceStable gives nil before the first stable release.
func commitsSinceStable(c Case, standing *gate.Standing) (*gate.Commits, error) {
	stable, objects := standing.StableBelow(), c.Ledger.Objects
	if len(stable) == 0 {
		return nil, nil
	}
	base, err := c.Ledger.FirstIn(objects.Ancestry(c.Heads...), stable)
	if err != nil {
		return nil, err
	}
	if base == nil {
		return nil, errNoBase
	}
	messages, err := c.Ledger.MessagesSince(base.Commit, c.Heads, c.Policy.CommitPaths)
	if err != nil {
		return nil, err
	}
	return &gate.Commits{Since: base, Messages: messages}, nil
}
