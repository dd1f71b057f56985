package release

import (
	"context"
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
)

// findings is the evidence for a verdict, and what could not be looked at.
type findings struct {
	evidence gate.Evidence
	warnings []gate.Problem
	notes    []string
}

func gather(ctx context.Context, p *project.Project, c Case, standing *gate.Standing) (findings, error) {
	found, err := realNumbers(ctx, p, c, standing)
	if err != nil {
		return findings{}, err
	}
	found.evidence.Files, found.evidence.Stamping = c.Files, c.Stamping
	found.evidence.Locks = p.UnlistedLocks(c.Files)
	found.evidence.InHook = p.Options.Reach == ledger.Never
	if !c.Policy.Conventional {
		return found, nil
	}
	if err := p.CheckCommitPaths(); err != nil {
		return findings{}, err
	}
	found.evidence.Commits, err = repo.WithFetch(ctx, c.Ledger.Objects, func() (*gate.Commits, error) {
		return commitsSinceStable(c, standing)
	})
	outOfReach := errors.Is(err, repo.ErrShallow) || errors.Is(err, gitdata.ErrMissing) && !c.Ledger.Objects.Whole
	if errors.Is(err, errNoBase) || outOfReach && found.evidence.InHook {
		found.warnings = append(found.warnings, gate.RuleCommits.Warnf("the commits were not checked: %v", err))
	} else if err != nil {
		return findings{}, fmt.Errorf("conventional needs the commits since the last release, but %w", err)
	}
	return found, nil
}

// realNumbers asks the ledger what the releases near the proposal really shipped with.
func realNumbers(ctx context.Context, p *project.Project, c Case, standing *gate.Standing) (found findings, err error) {
	query := ledger.Query{
		Releases: standing.Window(), Previous: standing.Previous, Today: p.Numbering(), Archive: p.Reader,
	}
	var recorded *num.Nat
	if c.Uploads != nil {
		if query.Attached, recorded, err = c.Uploads.numbers(ctx, query.Releases, &standing.Proposal); err != nil {
			return findings{}, err
		}
	}
	answer, err := c.Ledger.Numbers(ctx, query)
	if err != nil {
		return findings{}, err
	}
	numbers := answer.Numbers
	numbers.Recorded, numbers.IsLater = recorded, c.IsLater
	found.evidence.Numbers, found.warnings = numbers, answer.Warnings
	if len(numbers.Unreached) == 0 || c.Policy.Layout.HasCounter() { // The gate does not pass such a counter.
		return found, nil
	}
	message := fmt.Sprintf("the number that %s really had was not checked, since %s",
		numbers.Unreached[0].Tag, numbers.Cause)
	if p.ListsFiles() || p.SettingsFile != "" {
		found.warnings = append(found.warnings, gate.RuleFloor.Warnf("%s", message))
	} else {
		// With no files and no settings today, a warning in every run would only teach people to skip warnings.
		found.notes = append(found.notes, message)
	}
	return found, nil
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
