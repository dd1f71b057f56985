package adopt

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// replayed is how many of the latest releases the settings are tried on.
const replayed = 10

// trial is the learned settings, tried on the project that they were learned from.
type trial struct {
	survey  *survey
	learned *plan
}

// try replays the recent releases with the settings, sets a baseline if they need one, and says what is refused.
func (t trial) try(ctx context.Context) error {
	p, err := t.project()
	if err != nil || len(t.survey.moments) == 0 {
		return err
	}
	if err := t.findBaseline(ctx, p); err != nil {
		return err
	}
	if p, err = t.project(); err != nil {
		return err
	}
	t.replay(ctx, p)
	return nil
}

// project returns the project as it would be with the settings that are learned so far.
func (t trial) project() (*project.Project, error) {
	p := *t.survey.project
	file := &config.File{
		Path: path.Join(p.Dir, config.FileName), Saved: []byte(t.learned.render(p.Dir, p.Options.Given)),
	}
	return &p, p.Use(file)
}

// judge gives the release at an index of newest the verdict that it would have had, knowing only those before it.
// A place that is new since has no part.
func (t trial) judge(ctx context.Context, p *project.Project, finder *places.Finder, index int) (gate.Report, error) {
	s, r := t.survey, t.survey.newest[index].Release
	at, err := s.ledger.FilesAt(r)
	if err != nil {
		return gate.Report{}, err
	}
	then, err := finder.At(at, p.Settings.Files, places.Past{Version: &r.Version})
	if err != nil {
		return gate.Report{}, err
	}
	var known []gate.Release
	for _, past := range slices.Backward(s.newest[index:]) {
		known = append(known, *past.Release)
	}
	c := run.Case{
		Project: p, Policy: p.Settings.Policy.For(gate.ForBranch.Mode()), Ledger: s.ledger, History: gate.NewHistory(known),
		Listing: places.Listing{Files: then.Files}, Heads: []repo.ID{r.Commit},
	}
	c.Proposal, c.Naming, _ = p.Settings.Naming.ProposeTag(r.Tag)
	c.Proposal.Commit = r.Commit
	return c.Verdict(ctx)
}

// replay notes how many of the recent releases pass, and warns if the latest does not.
func (t trial) replay(ctx context.Context, p *project.Project) {
	var refused []string
	tried, finder := 0, p.Finder()
	for i, past := range t.survey.newest[:min(len(t.survey.newest), replayed)] {
		tag := past.Release.Tag
		if !p.Settings.Policy.Compares(&past.Release.Version) {
			continue
		}
		report, err := t.judge(ctx, p, finder, i)
		if err != nil {
			if i == 0 {
				t.learned.warn("%s could not be checked with these settings: %v", tag, err)
			}
			continue
		}
		tried++
		first := slices.IndexFunc(report.Problems, gate.Problem.IsError)
		if first < 0 {
			continue
		}
		refused = slices.Insert(refused, 0, tag)
		if i == 0 {
			t.learned.warn("the latest release, %s, would have been refused; if that was no slip, correct the settings: %s",
				tag, report.Problems[first].Message)
		}
	}
	note := fmt.Sprintf("with these settings, %d of the last %d releases pass", tried-len(refused), tried)
	if tried == 1 {
		note = fmt.Sprintf("with these settings, %d of 1 release passes", 1-len(refused))
	}
	if refused != nil {
		note += fmt.Sprintf(`; "verpack audit" says what is wrong with %s`, strings.Join(refused, ", "))
	}
	t.learned.notes = append(t.learned.notes, note)
}

// findBaseline starts the numbers after the last release whose number the latest two are both below.
// One release below it would be a slip; two show that the project has gone on so.
func (t trial) findBaseline(ctx context.Context, p *project.Project) error {
	s := t.survey
	if p.IsGiven("baseline") || p.IsGiven("layout") || len(s.moments) < 2 {
		return nil
	}
	history, err := s.ledger.History(p.Settings.Naming, nil)
	if err != nil {
		return err
	}
	latest, policy := s.moments[0].release, p.Settings.Policy
	today, _ := p.Listed() // What cannot be read names no counter.
	query := p.Query(today)
	query.Releases, _ = gate.Place(gate.Proposal{Version: following(latest.Version)}, history, policy).Window()
	query.All = history.Releases()
	answer, err := s.ledger.Shipped(ctx, query)
	if err != nil {
		return nil // The check of the latest release will tell of it.
	}
	higher := lastWithHigherNumber(answer.Shipped, latest, policy)
	if higher == nil {
		return nil
	}
	i := slices.IndexFunc(s.ascending, func(past audit.Past) bool {
		return version.Compare(&past.Release.Version, &higher.Release.Version) > 0
	})
	if first := s.ascending[i].Release; version.Compare(&first.Version, &latest.Version) < 0 {
		t.learned.baseline = because[string]{first.Version.WithMetadata("").String(),
			fmt.Sprintf("The numbers went down after %s (%s), so older ones are not compared.",
				higher.Release.Tag, higher.Number)}
	}
	return nil
}

// lastWithHigherNumber returns the highest release below the latest whose number is above the latest's, or nil.
// The numbers come highest release first.
func lastWithHigherNumber(shipped []gate.Shipped, latest *gate.Release, policy gate.Policy) *gate.Shipped {
	ours := gate.Numbers{}
	if n, fits := policy.Numbering().Computed(&latest.Version); fits {
		ours[gate.Main] = version.Whole(n)
	}
	for i, c := range shipped {
		n, known := ours[c.Counter]
		switch {
		case !c.IsOwn || policy.Counters[c.Counter].Restarts:
		case c.Release.Tag == latest.Tag:
			ours[c.Counter] = c.Number
		case known && n.Less(c.Number) && version.Compare(&c.Release.Version, &latest.Version) < 0:
			return &shipped[i]
		}
	}
	return nil
}
