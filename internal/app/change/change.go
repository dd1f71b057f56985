// Package change finds the version or number that a commit or a branch brings, and has package run judge it. Each
// change gets one row of the table in docs/hooks.md. A commit that raises package.json from 1.2.0 to 1.3.0 is a new
// version, and is compared with the tags. One that edits only its scripts is unchanged, and passes.
package change

import (
	"context"
	"encoding/json"
	"fmt"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// change is what a commit or a branch does to version files that belong together.
type change struct {
	project  *project.Project
	from     origins
	mode     gate.Mode
	list     []versionfile.File
	follower *run.Follower
	ledger   *ledger.Ledger // nil until tags are needed
}

// changesIn returns one change for all the listed files. If none are listed, it returns one for each known file, since
// those need not agree.
func changesIn(p *project.Project, from origins, occasion gate.Occasion) (changes []*change, err error) {
	list, err := p.VersionFiles()
	groups := [][]versionfile.File{list}
	if !p.ListsFiles() {
		groups = slices.Collect(slices.Chunk(list, 1))
	}
	for _, group := range groups {
		follower := run.NewFollower(p, nil, p.Settings.Naming)
		changes = append(changes, &change{project: p, from: from, mode: occasion.Mode(), list: group, follower: follower})
	}
	return changes, err
}

// row is a kind of change.
type row int

const (
	unchanged     row = iota
	helper            // a file that nobody listed has a version of its own
	knownRelease      // it returns to a release, or copies one
	values            // only a number changes, or one file of several
	risenCounter      // the same, and a counter rises
	fallenCounter     // the same, and a counter falls
	newVersion
	development // a new version that only leads to a release. Its number need not have risen yet
)

// step is a change in its row: what the files hold now, and what they held where the change comes from.
type step struct {
	row    row
	now    snapshot
	before []snapshot
}

// classify finds the row. It reads the tags only where a version is new, or a file is not listed.
func (c *change) classify(ctx context.Context, now snapshot, before []snapshot) (step, error) {
	s, brought := step{unchanged, now, before}, now.brings(before)
	// In a file that nobody listed, only the version counts, or a slip in it.
	isIdle := !c.project.ListsFiles() && brought == someValue && (now.Version != nil || before[0].Version == nil)
	if brought == nothing || isIdle {
		return s, nil
	}
	if isHelper, err := c.isHelper(ctx, before[0]); isHelper || err != nil {
		s.row = helper
		return s, err
	}
	basis := before // what the counters are compared with
	if brought == aVersion {
		released, err := repo.WithFetch(ctx, c.project.Objects(), func() ([]snapshot, error) { return c.releasedSources(ctx, s) })
		if err != nil {
			return s, err
		}
		s.before = slices.Concat(before, released)
		if brought = now.brings(s.before); released != nil {
			basis = released
		}
	}
	switch {
	case brought == nothing:
		s.row = knownRelease
	case brought == aVersion && now.isDevelopment() && !now.fell(basis):
		s.row = development
	case brought == aVersion:
		s.row = newVersion
	case now.fell(basis):
		s.row = fallenCounter
	case !now.isDevelopment() && !slices.ContainsFunc(basis, now.hasCountersOf):
		s.row = risenCounter
	default:
		s.row = values
	}
	return s, nil
}

// modeFor returns the rules that a row is judged by.
func (c *change) modeFor(r row) gate.Mode {
	switch r {
	case values:
		return c.mode.WithoutVersion().WithCounters(gate.Skip)
	case risenCounter:
		return c.mode.WithoutVersion().WithCounters(c.mode.Risen)
	case fallenCounter:
		return c.mode.WithoutVersion()
	case development:
		return c.mode.WithCounters(gate.Skip)
	default:
		return c.mode
	}
}

// act judges a change by its row.
func (c *change) act(ctx context.Context, s step) (report gate.Report, _ error) {
	switch s.row {
	case unchanged:
		report.Findings = s.newLosses()
	case helper:
		report.Show(gate.RuleOrder.Skipf("%s, since it has a version of its own", c.list[0].Path))
	case knownRelease:
		report.Note(fmt.Sprintf("the files go to %s, which is a release already and is not judged again", s.now.Version.Version))
	case newVersion, development:
		return c.judge(ctx, s.now, c.modeFor(s.row))
	case values, risenCounter, fallenCounter:
		return c.judgeValues(ctx, s)
	}
	return report, nil
}

// judgeValues judges a change that brings no new version. An error that a parent had too becomes a warning.
func (c *change) judgeValues(ctx context.Context, s step) (gate.Report, error) {
	mode := c.modeFor(s.row)
	report, err := c.judge(ctx, s.now, mode)
	if err != nil {
		return gate.Report{}, err
	}
	for _, then := range s.before {
		if report.OK() {
			break
		}
		old, err := c.judge(ctx, then, mode)
		if err != nil {
			return gate.Report{}, err
		}
		report.Problems = s.now.downgradeInherited(report.Problems, then, old.Problems)
	}
	report.Problems = slices.DeleteFunc(report.Problems, func(p gate.Problem) bool { return p.Rule == gate.RuleSettings })
	report.Add(s.newLosses().Problems...)
	return report, nil
}

// newLosses warns of the places that this very change loses.
func (s step) newLosses() gate.Findings {
	warnings := s.now.Warnings()
	for _, then := range s.before {
		old := then.Warnings()
		warnings = slices.DeleteFunc(warnings, func(p gate.Problem) bool { return slices.Contains(old, p) })
	}
	return gate.Found(warnings...)
}

// judge hands what some files hold to the gate.
func (c *change) judge(ctx context.Context, h snapshot, mode gate.Mode) (gate.Report, error) {
	p, naming := c.project, c.project.Settings.Naming
	if faults := c.faultsOfVersion(h); faults != nil {
		return gate.Report{Findings: gate.Found(faults...)}, nil
	}
	held, err := c.versionToJudge(ctx, h, mode)
	if err != nil || held == nil {
		return gate.Report{Findings: gate.Found(h.Warnings()...)}, err
	}
	judged := run.Case{
		Project: p, Policy: p.Settings.Policy.For(mode), Proposal: naming.ProposeHeld(*held).AsUpcoming(), Naming: naming,
		Heads: c.from.heads, Ledger: ledger.Unread(),
	}
	if p.ListsFiles() {
		judged.Listing, judged.Follower = h.Listing, c.follower
	}
	switch {
	case !judged.Policy.Mode.JudgesVersion() && judged.Policy.Mode.Counters == gate.Skip:
	case naming.IsOpen():
		judged.Policy = p.Settings.Policy.For(c.modeFor(values))
		judged.Ledger.Warnings = []gate.Problem{
			gate.RuleOrder.Warnf("the version was not compared with any tag: %v", tagname.ErrOpenPrefix),
		}
	default:
		if judged.Ledger, err = c.openLedger(ctx); err != nil {
			return gate.Report{}, err
		}
	}
	return judged.Verdict(ctx)
}

// faultsOfVersion says why files that ought to have a version have none.
func (c *change) faultsOfVersion(h snapshot) []gate.Problem {
	switch {
	case h.Version != nil || len(h.Files) == 0:
		return nil
	case c.project.ListsFiles():
		return gate.Unreadable(h.Files)
	case h.Files[0].VersionFault != nil && h.Files[0].VersionFault.Misspelled:
		return []gate.Problem{gate.Misspelled(h.Files[0])}
	}
	return nil
}

// versionToJudge returns the files' version, or nil. A counter without a version goes on from the highest release.
func (c *change) versionToJudge(ctx context.Context, h snapshot, mode gate.Mode) (*gate.Supplied, error) {
	if h.Version != nil || len(h.Files) == 0 || mode.Counters == gate.Skip {
		return h.Version, nil
	}
	releases, err := c.releases(ctx)
	if err != nil || len(releases) == 0 {
		return nil, err
	}
	held, _ := gate.Supplier(h.Files, c.project.Settings.Policy.Layout)
	held.Version = releases[len(releases)-1].Version.WithMetadata("")
	return &held, nil
}

func (c *change) openLedger(ctx context.Context) (_ *ledger.Ledger, err error) {
	if c.ledger == nil {
		c.ledger, err = ledger.For(ctx, c.project.Settings.Policy, c.project.Source())
	}
	return c.ledger, err
}

// releases returns the releases, ascending. It returns none if the tag prefix is open, and so names no one series.
func (c *change) releases(ctx context.Context) ([]*gate.Release, error) {
	settings := c.project.Settings
	if settings.Naming.IsOpen() {
		return nil, nil
	}
	known, err := c.openLedger(ctx)
	if err != nil {
		return nil, err
	}
	return known.Releases(settings.Naming, settings.Policy.Layout)
}

// isHelper is true of a file that nobody listed and that has a version of its own: a new private package.json,
// or one whose version was below the highest release and was never released.
func (c *change) isHelper(ctx context.Context, before snapshot) (bool, error) {
	if c.project.ListsFiles() {
		return false, nil
	}
	releases, err := c.releases(ctx)
	if err != nil || len(releases) == 0 {
		return false, err
	}
	if before.Version == nil {
		return isPrivatePackage(c.project.Files, c.list[0].Path), nil
	}
	return gate.IsApart(&before.Version.Version, releases), nil
}

func isPrivatePackage(files tree.Files, name string) bool {
	if !slices.Contains([]string{"package.json", "package-lock.json"}, path.Base(name)) {
		return false
	}
	file, err := files.Stat(path.Join(path.Dir(name), "package.json"))
	if err != nil {
		return false
	}
	var manifest struct{ Private bool }
	content, err := places.ReadOwn(file)
	return err == nil && json.Unmarshal(content, &manifest) == nil && manifest.Private
}
