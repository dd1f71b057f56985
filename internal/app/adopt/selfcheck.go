package adopt

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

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

// compared is what the files of replayed releases held.
type compared struct{ version, number bool }

func (c *compared) add(files []versionfile.Contents) {
	for _, f := range files {
		c.version = c.version || len(f.Versions) > 0
		c.number = c.number || len(f.Numbers) > 0
	}
}

func (c *compared) String() string {
	switch {
	case c.version && c.number:
		return "the version and the number in the files were compared"
	case c.version:
		return "the version in the files was compared, but no number"
	case c.number:
		return "the number in the files was compared, but no version"
	}
	return "no file and no number was compared, only the tags"
}

// judge returns the verdict that newest[index] would have had, given only the releases before it. Places that were
// added since are left out.
func (t trial) judge(ctx context.Context, p *project.Project, finder *places.Finder, index int, seen *compared) (
	gate.Report, error,
) {
	s, r := t.survey, t.survey.newest[index].Release
	at, err := s.ledger.FilesAt(r)
	if err != nil {
		return gate.Report{}, err
	}
	then, err := finder.At(at, p.Settings.Files, places.Past{Version: &r.Version})
	if err != nil {
		return gate.Report{}, err
	}
	seen.add(then.Files)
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
	var seen compared
	tried, finder := 0, p.Finder()
	for i, past := range firstOf(t.survey.newest, latestCount) {
		tag := past.Release.Tag
		if !p.Settings.Policy.Compares(&past.Release.Version) {
			continue
		}
		report, err := t.judge(ctx, p, finder, i, &seen)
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
	note += "; " + seen.String()
	if refused != nil {
		note += fmt.Sprintf(`; "verpack audit" says what is wrong with %s`, strings.Join(refused, ", "))
	}
	t.learned.notes = append(t.learned.notes, note)
}

// findBaseline sets a baseline if the numbers once went down, or an old release does not fit the layout. One release
// below an older number may be a slip, so it takes two.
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
	var start *gate.Release
	var reason string
	if higher := lastWithHigherNumber(answer.Shipped, latest, policy); higher != nil {
		if first := s.firstAbove(higher.Release); version.Compare(&first.Version, &latest.Version) < 0 {
			start, reason = first, fmt.Sprintf("The numbers went down after %s (%s)", higher.Release.Tag, higher.Number)
		}
	}
	spilled := s.lastSpilled(latest, policy)
	if spilled != nil && (start == nil || version.Compare(&spilled.Version, &start.Version) >= 0) {
		start, reason = s.firstAbove(spilled), fmt.Sprintf("The layout came after %s, which does not fit it", spilled.Tag)
	}
	goingOn := slices.DeleteFunc(slices.Clone(answer.Shipped), func(n gate.Shipped) bool { return !s.goesOn(n.Counter, t.learned.places) })
	if higher := lastWithHigherNumber(goingOn, latest, policy); higher != nil {
		t.learned.warn("%s has the build %s, and the updater compares only builds, so its users are not offered %s; "+
			"the next release must go above that", higher.Release.Tag, higher.Number, latest.Tag)
		return nil
	}
	if start != nil {
		t.learned.baseline = because[string]{start.Version.WithMetadata("").String(),
			reason + ", so older numbers are not compared."}
	}
	return nil
}

// firstAbove returns the release after r, or r if it is the highest.
func (s *survey) firstAbove(r *gate.Release) *gate.Release {
	i := slices.IndexFunc(s.ascending, func(past audit.Past) bool {
		return version.Compare(&past.Release.Version, &r.Version) > 0
	})
	if i < 0 {
		return r
	}
	return s.ascending[i].Release
}

// lastSpilled returns the highest release below the latest that does not fit,
// and that plain arithmetic would put above the latest; or nil. The gate would warn of it at each release.
func (s *survey) lastSpilled(latest *gate.Release, policy gate.Policy) *gate.Release {
	ours, isComputed := policy.Numbering().Computed(&latest.Version)
	if !isComputed {
		return nil
	}
	for _, past := range slices.Backward(s.ascending) {
		v := &past.Release.Version
		packed := policy.Layout.Pack(v)
		isLower := version.CompareParts(v, &latest.Version) < 0
		if isLower && !packed.Fits() && policy.Compares(v) && ours.Less(policy.Layout.Plain(v)) {
			return past.Release
		}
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
