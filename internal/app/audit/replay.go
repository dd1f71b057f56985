package audit

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
)

// Replay judges releases, which are ascending, by the gate's rules. Those below since,
// if it is given, get no row, but their numbers still count as taken.
func Replay(releases []Past, settings *config.Settings, since *version.Version) (rows []Row) {
	policy := settings.Policy
	overtaken := make([]*Past, len(releases))
	if policy.Order == gate.Global {
		overtaken = OvertakenBy(releases)
	}
	policy = policy.For(gate.ForReplay.Mode())
	policy.Order, policy.AllowReleased = gate.Global, false
	earlier, existed := newIndex(policy), map[string]bool{}
	for i := range releases {
		past := &releases[i]
		row, v := judge(past, earlier, policy), &past.Release.Version
		row.Problems = slices.Concat(row.Problems, lostPlaces(past, existed, settings.Follow), past.Unchecked)
		if higher := overtaken[i]; higher != nil && gate.Compare(policy.Layout, v, &higher.Release.Version) != 0 {
			row.Problems = append(row.Problems,
				gate.RuleOrder.Warnf("%s was tagged after the higher %s, which order: global refuses; "+
					"if you make backports, set order: branch (or order: line)", row.Release.Tag, higher.Release.Tag))
		}
		if since == nil || gate.Compare(policy.Layout, v, since) >= 0 {
			rows = append(rows, row)
		}
		earlier.add(past)
	}
	return rows
}

func judge(past *Past, earlier *index, policy gate.Policy) Row {
	r, row := past.Release, Row{Release: past.Release}
	proposal := gate.Proposal{Version: r.Version, Tag: r.Tag, Commit: r.Commit}
	standing := gate.PlaceAmong(proposal, earlier.rivals(r), policy)
	report, _ := gate.Judge(standing, gate.Evidence{ // A replay has no doubts, and so no error.
		Files: past.Listing.Files, Past: gate.Past{Shipped: earlier.numbers(past)}, Earlier: gate.Earlier{Shipped: past.Shipped},
	})
	row.Problems = report.Problems
	if shipped := gate.OwnNumber(past.Shipped, gate.Main); shipped != nil {
		row.Shipped = &shipped.Number.Whole
	}
	hasValue := func(c gate.Settled) bool { return c.Name == gate.Main && c.Value != nil }
	if n, fits := policy.Numbering().Computed(&r.Version); fits {
		row.Number = &n
	} else if slices.ContainsFunc(report.Counters, hasValue) {
		row.Number = row.Shipped
	}
	return row
}

// lostPlaces returns the faults of the places that a release lacks, though an earlier one had them.
// existed is the values that were seen so far, by entry.
func lostPlaces(past *Past, existed map[string]bool, follows bool) (problems []gate.Problem) {
	keyOf := func(file versionfile.File, ofNumber bool) string {
		file.Partial = false
		return fmt.Sprint(ofNumber, file.Key())
	}
	for _, l := range past.Listing.Losses {
		switch key := keyOf(l.Entry, l.IsOfNumberAlone()); {
		case l.Successors != nil:
			existed[key], existed[keyOf(l.Entry, true)] = true, true
		case l.Fault != nil && existed[key] && !follows:
			problems = append(problems, gate.FileFault(l.Entry.Path, l.Fault).Of(l.Entry))
		}
	}
	for _, c := range past.Listing.Files {
		if c.IsDynamic() && existed[keyOf(c.File, false)] && !follows {
			problems = append(problems, gate.FileFault(c.File.Path, c.AsLost().VersionFault).Of(c.File))
		}
		if !c.File.Partial && !c.IsDynamic() {
			existed[keyOf(c.File, false)] = true
			existed[keyOf(c.File, true)] = existed[keyOf(c.File, true)] || c.HoldsNumber()
		}
	}
	return problems
}

// OvertakenBy returns, for each release, a higher release that was tagged earlier, or nil.
func OvertakenBy(ascending []Past) []*Past {
	overtaken := make([]*Past, len(ascending))
	var earliest *Past
	for i := len(ascending) - 1; i >= 0; i-- {
		switch past := &ascending[i]; {
		case past.Time == 0:
		case earliest != nil && earliest.Time < past.Time:
			overtaken[i] = earliest
		default:
			earliest = past
		}
	}
	return overtaken
}
