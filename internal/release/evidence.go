package release

import (
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
)

// findings is the evidence for a verdict, and what could not be looked at.
type findings struct {
	evidence gate.Evidence
	warnings []gate.Problem
	notes    []string
}

func gather(p *project.Project, c Case, standing *gate.Standing) (found findings, err error) {
	found.evidence.Files = c.Files
	if previous := standing.Previous; previous != nil && c.Policy.Order != gate.Unordered {
		if found.evidence.Shipped, err = c.Ledger.Shipped(previous, p.Numbering(), p.Reader); err != nil {
			if err := found.unchecked(p, previous, err); err != nil {
				return findings{}, err
			}
		}
	}
	if !c.Policy.Conventional {
		return found, nil
	}
	found.evidence.Commits, err = commitsSinceStable(c, standing)
	if errors.Is(err, errNoBase) || errors.Is(err, repo.ErrShallow) && p.Options.Reach == ledger.Never {
		found.warnings = append(found.warnings, gate.RuleCommits.Warnf("the commits were not checked: %v", err))
	} else if err != nil {
		return findings{}, fmt.Errorf("conventional needs the commits since the last release, but %w", err)
	}
	return found, nil
}

// unchecked says that the previous release's real number is unknown, or returns a fault that is worse than that.
func (found *findings) unchecked(p *project.Project, previous *gate.Release, err error) error {
	message := fmt.Sprintf("the number that %s really had was not checked", previous.Tag)
	const absent = ", since that tag's files are not in this clone; to have it checked, fetch them (fetch-depth: 0 in a workflow)"
	_, inSettings := errors.AsType[*config.Error](err)
	switch {
	case errors.Is(err, repo.ErrNoCommit):
	case errors.Is(err, repo.ErrMissing) && !p.ListsFiles() && p.SettingsFile == "":
		// With no files and no settings today, a warning in every run would only teach people to skip warnings.
		found.notes = append(found.notes, message+absent)
	case errors.Is(err, repo.ErrMissing):
		found.warnings = append(found.warnings, gate.RuleFloor.Warnf("%s", message+absent))
	case inSettings && !errors.Is(err, repo.ErrDamaged):
		found.warnings = append(found.warnings, gate.RuleFloor.Warnf("%s, since the settings at that tag cannot be read (%v); set floor to that number", message, err))
	default:
		return fmt.Errorf(`the files of %s cannot be read: %w; repair the repository ("git fsck" shows more), or clone it again`, previous.Tag, err)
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
	if objects == nil {
		return nil, repo.ErrShallow
	}
	base, err := c.Ledger.FirstIn(objects.Ancestry(c.Heads...), stable)
	if err != nil {
		return nil, err
	}
	if base == nil {
		return nil, errNoBase
	}
	messages, err := objects.MessagesSince(base.Commit, c.Heads...)
	if err != nil {
		return nil, err
	}
	return &gate.Commits{Since: base, Messages: messages}, nil
}
