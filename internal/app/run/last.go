package run

import (
	"context"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// Last is the highest release in HEAD's history.
type Last struct {
	Spelled  string   // without prefix and suffix, or 0.0.0
	Messages []string // of the commits since
	Warnings []gate.Problem
	releases []*gate.Release // all releases, in HEAD's history or not
}

// Taken returns the tag that has this version already, or "".
func (l Last) Taken(by *layout.Layout, v *version.Version) string {
	for _, r := range l.releases {
		if gate.Compare(by, &r.Version, v) == 0 || !v.HasBuild() && version.Alike(&r.Version, v) {
			return r.Tag
		}
	}
	return ""
}

// AtHand returns a Last with only the clone's own releases, for Taken. It needs no repository and asks no remote.
func AtHand(ctx context.Context, p *project.Project) Last {
	source := p.Source()
	source.Network = ledger.Never
	known, err := ledger.Open(ctx, source)
	if err != nil {
		return Last{}
	}
	releases, _ := known.Releases(p.Settings.Naming, p.Settings.Policy.Layout) // They could only give a warning.
	return Last{releases: releases}
}

// LastRelease finds the highest release in HEAD's history. It reads no commit message.
func LastRelease(ctx context.Context, p *project.Project) (Last, error) { return last(ctx, p, false) }

// LastStable finds the highest stable release in HEAD's history, and the messages of the commits since.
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
	bases := slices.DeleteFunc(slices.Clone(releases), func(r *gate.Release) bool { return stable && !r.Version.IsStable() })
	found, err := repo.WithFetch(ctx, known.Objects, func() (Last, error) { return lastIn(p, known, head, bases, stable) })
	found.releases = releases
	return found, err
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
		found.Spelled = p.Settings.Naming.Bare(first.Tag)
		base = first.Commit
	}
	if withMessages {
		found.Messages, err = known.MessagesSince(base, []repo.ID{head}, p.Settings.Policy.CommitPaths)
	}
	return found, err
}
