// Package audit judges each past release by today's settings, against the releases below it. It finds, for example,
// that v1.4.0 shipped with the same versionCode as v1.3.2.
package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Past is a release, and what its tag holds.
type Past struct {
	Release   *gate.Release
	Time      int64 // in Unix seconds; 0 if unknown
	Listing   places.Listing
	Shipped   []gate.Shipped
	Unchecked []gate.Problem // what the clone could not tell
	missing   error          // set if the clone lacks the release's objects
}

// Row is the verdict on one release.
type Row struct {
	Release         *gate.Release
	Number, Shipped *num.Nat
	Problems        []gate.Problem
}

// Audit is the verdict on every release, ascending.
type Audit struct {
	Rows  []Row
	Notes []string
}

// OK reports whether no release broke a rule.
func (a Audit) OK() bool {
	return !slices.ContainsFunc(a.Rows, func(r Row) bool { return gate.HasError(r.Problems) })
}

// Progress is told how far some long work has come.
type Progress func(doing string, done, all int)

// Run replays every release from the baseline on. It checks nothing out, and parses each distinct blob once.
func Run(ctx context.Context, p *project.Project, since *version.Version, progress Progress) (Audit, error) {
	known, releases, err := p.Releases(ctx)
	if err != nil {
		return Audit{}, err
	}
	var notes []string
	for _, warning := range known.Warnings {
		notes = append(notes, warning.Message)
	}
	if len(releases) == 0 {
		for _, hint := range p.Settings.Naming.FirstRelease(known.Names()) {
			notes = append(notes, hint.Message)
		}
	}
	policy := p.Settings.Policy
	releases = slices.DeleteFunc(releases, func(r *gate.Release) bool { return !policy.Compares(&r.Version) })
	past, err := repo.WithFetch(ctx, known.Objects, func() ([]Past, error) {
		return Gather(ctx, p, known, releases, progress)
	})
	if err != nil {
		return Audit{}, err
	}
	if absent := slices.DeleteFunc(slices.Clone(past), func(past Past) bool { return past.missing == nil }); len(absent) > 0 {
		notes = append(notes, fmt.Sprintf("the files or dates of %s were not checked, as for %s, since %s",
			text.Count(len(absent), "release"), absent[0].Release.Tag, known.OutOfReach(absent[0].missing)))
	}
	return Audit{Replay(past, p.Settings, since), append(notes, unnumbered(past, policy)...)}, nil
}

// unnumbered notes the releases whose counter could not be read.
func unnumbered(all []Past, policy gate.Policy) []string {
	all = slices.DeleteFunc(slices.Clone(all), func(past Past) bool {
		return past.missing != nil || gate.OwnNumber(past.Shipped, gate.Main) != nil
	})
	if len(all) == 0 || !policy.Numbering().Counts(gate.Main) {
		return nil
	}
	return []string{fmt.Sprintf("no number could be read for %s, up to %s, so those were not compared",
		text.Count(len(all), "release"), all[len(all)-1].Release.Tag)}
}
