package adopt

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/audit"
	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// replayed is how many of the latest releases the settings are tried on.
const replayed = 10

// trial is the learned settings, tried on the project that they were learned from.
type trial struct {
	survey  *survey
	learned *plan
}

// run replays the recent releases with the settings, mends what they can mend, and says what is left.
func (t trial) run(ctx context.Context) error {
	p, err := t.project()
	if err != nil || len(t.survey.moments) == 0 {
		return err
	}
	if err := t.findBaseline(ctx, p); err != nil {
		return err
	}
	latest := t.survey.moments[0].release
	report, err := t.judge(ctx, latest)
	if err != nil {
		t.learned.warn("%s could not be checked with these settings: %v", latest.Tag, err)
		return nil
	}
	isOrder := func(p gate.Problem) bool { return p.Rule == gate.RuleOrder && p.Severity == gate.Error }
	if slices.ContainsFunc(report.Problems, isOrder) && t.learned.order.value == gate.Global {
		t.learned.order = backports(latest.Tag, report.Highest)
		if report, err = t.judge(ctx, latest); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(report.Problems, func(p gate.Problem) bool { return p.Severity == gate.Error }); i >= 0 {
		t.learned.warn("the latest release, %s, would have been refused; if that was no slip, correct the settings: %s",
			latest.Tag, report.Problems[i].Message)
	}
	return t.tally(report.OK)
}

// project returns the project as it would be with the settings that are learned so far.
func (t trial) project() (*project.Project, error) {
	p := *t.survey.project
	file := &config.File{
		Path: path.Join(p.Dir, config.FileName), Saved: []byte(t.learned.render(p.Dir, p.Options.Given)),
	}
	return &p, p.Use(file)
}

// judge gives a release the verdict that it would have had, among the releases before it.
// A place that is new since has no part.
func (t trial) judge(ctx context.Context, r *gate.Release) (gate.Report, error) {
	p, err := t.project()
	if err != nil {
		return gate.Report{}, err
	}
	past := audit.Gather(p, t.survey.book, []*gate.Release{r}, func(string, int, int) {})
	files := slices.DeleteFunc(past[0].Files, func(c versionfile.Contents) bool {
		return c.VersionFault != nil && c.VersionFault.Absent
	})
	proposal, naming, _ := p.Settings.Naming.ProposeTag(r.Tag)
	proposal.Commit = r.Commit
	return release.Judge(ctx, p, release.Case{
		Proposal: proposal, Naming: naming, Policy: p.Settings.Policy, Ledger: t.survey.book, Files: files,
		Heads: []repo.ID{r.Commit},
	})
}

func (t trial) tally(latestPasses bool) error {
	s := t.survey
	p, err := t.project()
	if err != nil {
		return err
	}
	var recent []*gate.Release
	for _, past := range s.newest[:min(len(s.newest), replayed)] {
		if p.Settings.Policy.Compares(&past.Release.Version) {
			recent = append(recent, past.Release)
		}
	}
	past := audit.Gather(p, s.book, gate.Ascending(p.Settings.Policy.Layout, recent), s.progress)
	var refused []string
	for _, row := range audit.Replay(past, p.Settings.Policy, nil) {
		if gate.HasError(row.Problems) || row.Release == s.moments[0].release && !latestPasses {
			refused = append(refused, row.Release.Tag)
		}
	}
	note := fmt.Sprintf("with these settings, %d of the last %d releases pass", len(recent)-len(refused), len(recent))
	if len(recent) == 1 {
		note = fmt.Sprintf("with these settings, %d of 1 release passes", 1-len(refused))
	}
	if refused != nil {
		note += fmt.Sprintf(`; "verpack audit" says what is wrong with %s`, strings.Join(refused, ", "))
	}
	t.learned.notes = append(t.learned.notes, note)
	return nil
}

// findBaseline starts the numbers after the last release whose number the latest two are both below.
// One release below it would be a slip; two show that the project has gone on so.
func (t trial) findBaseline(ctx context.Context, p *project.Project) error {
	s := t.survey
	if p.IsGiven("baseline") || p.IsGiven("layout") || len(s.moments) < 2 {
		return nil
	}
	history, err := s.book.History(p.Settings.Naming, nil)
	if err != nil {
		return err
	}
	latest, policy := s.moments[0].release, p.Settings.Policy
	window := gate.Place(gate.Proposal{Version: following(latest.Version)}, history, policy).Window()
	answer, err := s.book.Numbers(ctx, ledger.Query{Releases: window, Today: p.Numbering(), Archive: p.Reader})
	if err != nil {
		return nil // The check of the latest release will tell of it.
	}
	offender := lastOffender(answer.Numbers.Shipped, latest, policy.Layout)
	if offender == nil {
		return nil
	}
	i := slices.IndexFunc(s.ascending, func(past audit.Past) bool {
		return version.Compare(&past.Release.Version, &offender.Release.Version) > 0
	})
	if first := s.ascending[i].Release; version.Compare(&first.Version, &latest.Version) < 0 {
		t.learned.baseline = because[string]{first.Version.WithMetadata("").String(),
			fmt.Sprintf("The numbers went down after %s (%s), so older ones are not compared.",
				offender.Release.Tag, offender.Number)}
	}
	return nil
}

// lastOffender returns the highest release below the latest whose number is above the latest's, or nil.
// The numbers come highest release first.
func lastOffender(shipped []gate.Shipped, latest *gate.Release, l *layout.Layout) *gate.Shipped {
	ours := map[string]num.Nat{}
	if packed := l.Pack(&latest.Version); !l.HasCounter() && packed.Fits() {
		ours[""] = packed.Number
	}
	for i, found := range shipped {
		n, known := ours[found.OwnFile]
		switch {
		case found.Stray:
		case found.Release.Tag == latest.Tag:
			ours[found.OwnFile] = found.Number
		case known && n.Less(found.Number) && version.Compare(&found.Release.Version, &latest.Version) < 0:
			return &shipped[i]
		}
	}
	return nil
}
