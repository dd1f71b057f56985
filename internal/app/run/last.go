package run

import (
	"context"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// Last is the highest release in HEAD's history.
type Last struct {
	Spelled  string   // as after the prefix, or 0.0.0
	Messages []string // of the commits since
	Warnings []gate.Problem
}

// LastRelease finds it, and reads no message.
func LastRelease(ctx context.Context, p *project.Project) (Last, error) { return last(ctx, p, false) }

// LastStable finds it among the stable releases.
func LastStable(ctx context.Context, p *project.Project) (Last, error) { return last(ctx, p, true) }

func last(ctx context.Context, p *project.Project, stable bool) (Last, error) {
	if err := p.NeedRepo(); err != nil {
		return Last{}, err
	}
	if err := p.CheckCommitPaths(); err != nil && stable {
		return Last{}, err
	}
	head, err := p.Repo.Head()
	if err != nil {
		return Last{}, err
	}
	known, releases, err := p.Releases(ctx)
	if err != nil {
		return Last{}, err
	}
	slices.Reverse(releases)
	releases = slices.DeleteFunc(releases, func(r *gate.Release) bool { return stable && !r.Version.IsStable() })
	return repo.WithFetch(ctx, known.Objects, func() (Last, error) { return lastIn(p, known, head, releases, stable) })
}

func lastIn(
	p *project.Project, known *ledger.Ledger, head repo.ID, releases []*gate.Release, withMessages bool,
) (Last, error) {
	first, err := known.FirstIn(known.Objects.Ancestry(head), releases)
	if err != nil {
		return Last{}, err
	}
	found, base := Last{Spelled: "0.0.0", Warnings: known.Warnings}, ""
	if first != nil {
		found.Spelled = strings.TrimLeft(strings.TrimPrefix(first.Tag, p.Settings.Naming.Prefix), ".")
		base = first.Commit
	}
	if withMessages {
		found.Messages, err = known.MessagesSince(base, []repo.ID{head}, p.Settings.Policy.CommitPaths)
	}
	return found, err
}
