package audit

import (
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
)

// Replay judges releases, which are ascending, by the gate's rules. Those below since,
// if it is given, get no row, but their numbers still count as taken.
func Replay(releases []Past, policy gate.Policy, since *version.Version) (rows []Row) {
	releases = withPlaces(releases)
	r := replay{layout: policy.Layout, holders: map[string][]holder{}, counters: map[string]*counter{}}
	overtaken := make([]*Past, len(releases))
	if policy.Order == gate.Global {
		overtaken = OvertakenBy(releases)
	}
	for i := range releases {
		row, v := r.judge(&releases[i]), &releases[i].Release.Version
		if higher := overtaken[i]; higher != nil && gate.Compare(policy.Layout, v, &higher.Release.Version) != 0 {
			row.Problems = append(row.Problems,
				gate.RuleOrder.Warnf("%s was tagged after the higher %s, which order: global refuses; "+
					"if you make backports, set order: line", row.Release.Tag, higher.Release.Tag))
		}
		if since == nil || gate.Compare(policy.Layout, v, since) >= 0 {
			rows = append(rows, row)
		}
	}
	return rows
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
	release *gate.Release
	packed  layout.Packed
	// real holds for the number in its files and, where they have none, for the layout's.
	real bool
}

type replay struct {
	layout   *layout.Layout
	previous *gate.Release
	holders  map[string][]holder // by number
	highest  *gate.Shipped
	counters map[string]*counter // by the file that has its own, or ""
}

func (r *replay) judge(past *Past) Row {
	v, l := &past.Release.Version, r.layout
	shipped := gate.ShippedIn(past.Files, past.Release, l)
	if gate.Real(shipped) == nil && l.HasCounter() && v.HasBuild() {
		shipped = append(shipped, gate.Shipped{Release: past.Release, Number: v.Build(), Source: "in its tag's name"})
	}
	row, real := Row{Release: past.Release, Problems: gate.Fit(l, v)}, gate.Real(shipped)
	if real != nil {
		row.Shipped = &real.Number
	}
	if previous := r.previous; previous != nil && gate.Compare(l, &previous.Version, v) == 0 &&
		previous.Commit != past.Release.Commit {
		row.Problems = append(row.Problems, gate.Repeated(v, previous))
	}
	r.previous = past.Release
	if l.HasCounter() {
		l = r.judgeCounted(&row)
	} else {
		r.judgePacked(&row, real)
	}
	for _, found := range shipped {
		if found.OwnFile != "" || r.layout.HasCounter() {
			row.Problems = append(row.Problems, r.count(found, past.Time)...)
		}
	}
	row.Problems = slices.Concat(slices.Compact(row.Problems), gate.CheckFiles(past.Files, l, v, row.Number),
		past.Unchecked)
	return row
}

// judgeCounted gives the row the number that it shipped with, and returns the layout with that counter.
func (r *replay) judgeCounted(row *Row) *layout.Layout {
	v := &row.Release.Version
	if row.Shipped == nil || gate.HasError(gate.Fit(r.layout, v)) {
		return r.layout
	}
	value, found := r.layout.CounterIn(v, r.layout.WithOwnVars(*row.Shipped))
	if !found {
		row.Problems = append(row.Problems,
			gate.RuleFiles.Errorf("%s has the number %s, which the layout cannot give it; "+
				"if the numbering has changed since, set baseline", v, row.Shipped))
		return r.layout
	}
	l := r.layout.WithCounter(value)
	row.Number, row.Problems = row.Shipped, append(row.Problems, gate.Fit(l, v)...)
	return l
}

func (r *replay) judgePacked(row *Row, real *gate.Shipped) {
	packed := r.layout.Pack(&row.Release.Version)
	if packed.Fits() {
		row.Number = &packed.Number
	}
	row.Problems = slices.Concat(row.Problems,
		r.take(row.Shipped, holder{row.Release, packed, true}),
		r.take(row.Number, holder{row.Release, packed, real == nil}))
	switch {
	case real == nil:
	case r.highest != nil && real.Number.Less(r.highest.Number):
		row.Problems = append(row.Problems, gate.NotAbove(&row.Release.Version, real.Number, *r.highest))
	default:
		r.highest = real
	}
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
		if gate.Compare(r.layout, &other.release.Version, &h.release.Version) != 0 &&
			(bothByLayout || h.real && other.real) {
			allowed := bothByLayout && gate.MayTie(&h.packed, &other.packed)
			return []gate.Problem{gate.Tie(&h.release.Version, *number, other.release.Tag, allowed)}
		}
	}
	return nil
}
