// Package audit replays the ledger through the gate.
package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Past is a release, and what its tag holds.
type Past struct {
	Release   *gate.Release
	Time      int64 // in Unix seconds; 0 if unknown
	Files     []versionfile.Contents
	Unchecked []gate.Problem // what the clone could not tell
	missing   error          // why, where objects are not there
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
	book, releases, err := p.Releases(ctx)
	if err != nil {
		return Audit{}, err
	}
	var notes []string
	for _, warning := range book.Warnings {
		notes = append(notes, warning.Message)
	}
	if len(releases) == 0 {
		for _, hint := range p.Settings.Naming.FirstRelease(book.Names()) {
			notes = append(notes, hint.Message)
		}
	}
	policy := p.Settings.Policy
	releases = slices.DeleteFunc(releases, func(r *gate.Release) bool { return !policy.Compares(&r.Version) })
	past, err := repo.WithFetch(ctx, book.Objects, func() ([]Past, error) {
		past := Gather(p, book, releases, progress)
		return past, firstDamage(book, past)
	})
	if err != nil {
		return Audit{}, err
	}
	if absent := slices.DeleteFunc(slices.Clone(past), func(past Past) bool { return past.missing == nil }); len(absent) > 0 {
		notes = append(notes, fmt.Sprintf("the files or dates of %s were not checked, as for %s, since %s",
			text.Count(len(absent), "release"), absent[0].Release.Tag, book.OutOfReach(absent[0].missing)))
	}
	return Audit{Replay(past, policy, since), notes}, nil
}

func firstDamage(book *ledger.Ledger, all []Past) error {
	for _, past := range all {
		if past.missing == nil {
			continue
		}
		if err := book.Damage(past.Release, past.missing); err != nil {
			return err
		}
	}
	return nil
}

// Gather reads what each release's tag holds.
func Gather(p *project.Project, book *ledger.Ledger, releases []*gate.Release, progress Progress) []Past {
	past := make([]Past, len(releases))
	for i, r := range releases {
		progress("reading release", i, len(releases))
		past[i].Release = r
		switch err := past[i].read(p, book); {
		case errors.Is(err, gitdata.ErrMissing):
			if past[i].missing = err; p.ListsFiles() {
				past[i].Unchecked = []gate.Problem{
					gate.RuleFiles.Warnf("the files of %s were not checked, since they are not in this clone", r.Tag),
				}
			}
		case err != nil:
			past[i].Unchecked = []gate.Problem{gate.RuleFiles.Errorf("%s cannot be read: %v", r.Tag, err)}
		}
	}
	return past
}

func (past *Past) read(p *project.Project, book *ledger.Ledger) (err error) {
	r, settings := past.Release, p.Settings
	if r.Commit, err = book.Peel(r.Index); err != nil {
		return err
	}
	if settings.Policy.Order == gate.Global || settings.Counts() {
		if past.Time, err = book.Objects.TagTime(book.Tags[r.Index]); err != nil {
			return err
		}
	}
	if !p.ListsFiles() {
		return nil
	}
	files, err := book.FilesAt(r)
	if err != nil {
		return err
	}
	past.Files, err = p.Reader.ReadMoved(files, settings.Files, &r.Version)
	return err
}
