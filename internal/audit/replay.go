package audit

import (
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Past is a release, and what its tag holds.
type Past struct {
	*gate.Release
	Time      int64 // in Unix seconds; 0 if unknown
	Files     []versionfile.Contents
	Unchecked []gate.Problem // what the clone could not tell
}

// Row is the verdict on one release.
type Row struct {
	*gate.Release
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

// Replay judges releases, which are ascending, by the gate's rules. Those below since,
// if it is given, get no row, but their numbers still count as taken.
func Replay(releases []Past, policy gate.Policy, since *version.Version) Audit {
	r := replay{layout: policy.Layout, holders: map[string][]holder{}}
	var overtaken []*Past
	if policy.Order == gate.Global {
		overtaken = OvertakenBy(releases)
	}
	var audit Audit
	for i := range releases {
		past := &releases[i]
		row := r.judge(past)
		if overtaken != nil && overtaken[i] != nil && gate.Compare(policy.Layout, &past.Version, &overtaken[i].Version) != 0 {
			row.Problems = append(row.Problems, gate.RuleOrder.Warnf("%s was tagged after the higher %s, which order: global refuses; if you make backports, set order: line", past.Tag, overtaken[i].Tag))
		}
		if since == nil || gate.Compare(policy.Layout, &past.Version, since) >= 0 {
			audit.Rows = append(audit.Rows, row)
		}
	}
	return audit
}

// OvertakenBy gives for each release a higher one that came before it, or nil.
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

// holder is a release that has taken a number.
type holder struct {
	*Past
	packed layout.Packed
	// real holds for the number in its files and, where they have none, for the layout's.
	real bool
}

type replay struct {
	layout   *layout.Layout
	previous *Past
	holders  map[string][]holder // by number
	highest  *gate.Shipped
}

func (r *replay) judge(past *Past) Row {
	v := &past.Version
	row := Row{Release: past.Release, Problems: gate.Fit(r.layout, v)}
	packed := r.layout.Pack(v)
	if packed.Fits() {
		row.Number = &packed.Number
	}
	shipped := gate.Real(gate.ShippedIn(past.Files, past.Release, r.layout))
	if shipped != nil {
		row.Shipped = &shipped.Number
	}
	if r.previous != nil && gate.Compare(r.layout, &r.previous.Version, v) == 0 && r.previous.Commit != past.Commit {
		row.Problems = append(row.Problems, gate.Repeated(v, r.previous.Release))
	}
	r.previous = past
	ties := slices.Concat(r.take(row.Shipped, holder{past, packed, true}), r.take(row.Number, holder{past, packed, shipped == nil}))
	row.Problems = append(row.Problems, slices.Compact(ties)...)
	if shipped != nil && r.highest != nil && shipped.Number.Less(r.highest.Number) {
		row.Problems = append(row.Problems, gate.NotAbove(v, shipped.Number, *r.highest))
	} else if shipped != nil {
		r.highest = shipped
	}
	row.Problems = slices.Concat(row.Problems, gate.CheckFiles(past.Files, r.layout, v, row.Number), past.Unchecked)
	return row
}

// take records a number, and reports another version that had it: really, or by the layout.
func (r *replay) take(number *num.Nat, h holder) []gate.Problem {
	if number == nil {
		return nil
	}
	byLayout := func(h holder) bool { return h.packed.Fits() && h.packed.Number.Equal(*number) }
	key := number.String()
	others := r.holders[key]
	r.holders[key] = append(others, h)
	for _, other := range slices.Backward(others) {
		bothByLayout := byLayout(h) && byLayout(other)
		if gate.Compare(r.layout, &other.Version, &h.Version) != 0 && (bothByLayout || h.real && other.real) {
			return []gate.Problem{gate.Tie(&h.Version, *number, other.Tag, bothByLayout && gate.MayTie(&h.packed, &other.packed))}
		}
	}
	return nil
}
