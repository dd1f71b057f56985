package allow

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/app/adopt/formula"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// layoutEdits is for a number that is not the layout's, a version that does not fit, and a counter that nothing gives.
func (at *scene) layoutEdits() []edit {
	n, l := at.heldNumber(), at.policy.Layout
	switch {
	case len(l.Vars()) > 0:
		return nil // Any layout that is offered here would give all variants one number.
	case n != nil && !at.anyFileHasLayoutsNumber():
		return at.formulaEdits(*n)
	case n == nil && at.project.Settings.Policy.Counter != nil:
		return nil
	case n == nil && !places.HasPlaceFor(at.listing.Files, gate.Main) && (gate.HasError(gate.Fit(l, &at.version)) || at.lacksCounter()):
		return at.roomEdits()
	}
	return nil
}

// lacksCounter is true when the layout has a counter, and nothing gives it.
func (at *scene) lacksCounter() bool {
	return at.doubt != nil && at.policy.Numbering().Counts(gate.Main) && !at.policy.GivesCounter(&at.version)
}

// anyFileHasLayoutsNumber is true when the layout is right for some place. The fault is then in another place, not in
// the layout.
func (at *scene) anyFileHasLayoutsNumber() bool {
	return slices.ContainsFunc(at.binding(), func(c versionfile.Contents) bool {
		return !c.File.CountsApart() && slices.ContainsFunc(c.Numbers, func(held versionfile.Number) bool {
			return held.Field == "" && !held.Absent && gives(at.policy.Layout, &at.version, held.Value.Whole)
		})
	})
}

// gives is true when a layout can give a version this number.
func gives(l *layout.Layout, v *version.Version, n num.Nat) bool {
	if !gate.NumberingOf(l).Counts(gate.Main) {
		computed, fits := gate.NumberingOf(l).Computed(v)
		return fits && computed.Equal(n)
	}
	counter, found := l.CounterIn(v, n)
	return found && new(l.WithCounter(counter).Pack(v)).Fits()
}

// formulaEdits offers formulas that give n, the files' number, and the numbers shipped since the layout stopped
// matching. Its last offer is a counter.
func (at *scene) formulaEdits(n num.Nat) (edits []edit) {
	old := at.policy.Layout.Spec()
	all := []formula.Sample{{Tag: at.tag, Version: at.version, Number: n}}
	sinceChange := 1
	for _, shipped := range at.inFiles() {
		if r := shipped.Release; at.isLower(r) {
			if sinceChange == len(all) && !gives(at.policy.Layout, &r.Version, shipped.Number.Whole) {
				sinceChange++
			}
			all = append(all, formula.Sample{Tag: r.Tag, Version: r.Version, Number: shipped.Number.Whole})
		}
	}
	if release := version.New(at.version.Parts(), ""); !at.version.IsStable() && gives(at.policy.Layout, &release, n) {
		tying := old
		tying.Lossy = append(slices.Clip(old.Lossy), "pre")
		edits = at.withLayout(tying, "a prerelease now has its release's number, and a store takes that only once")
	}
	var specs []layout.Spec
	if solved, found := formula.Solve(all); found && len(solved.Hits) > sinceChange && solved.Hits[0].Tag == at.tag {
		specs = append(specs, solved.Spec)
	}
	const mostGuesses = 3
	guesses := formula.Fitting(all[:sinceChange])
	for _, spec := range append(specs, guesses[:min(len(guesses), mostGuesses)]...) {
		spec.Max = old.Max
		if slices.Contains(old.Lossy, "pre") && !strings.Contains(spec.Formula, "counter") && spec.Stages == nil {
			spec.Lossy = []string{"pre"}
		}
		edits = append(edits, at.withLayout(spec, "compare the formula "+spec.Formula+" with your build script: few numbers bear it out")...)
	}
	counter := layout.Spec{Formula: "counter", Max: old.Max}
	if limit := num.Of(versionfile.StoreMax); old.Max == nil && !limit.Less(n) {
		counter.Max = &limit
	}
	return append(edits, at.withLayout(counter, "the number now only has to rise, and no longer has to spell the version")...)
}

// withLayout offers a layout alone, and then with a baseline. A baseline is offered only if no release's files hold a
// number.
func (at *scene) withLayout(spec layout.Spec, warning string) []edit {
	edits := []edit{{"layout", func(e *adopt.Editor) { e.SetLayout(spec) }, warning}}
	if len(at.inFiles()) > 0 {
		return edits
	}
	first := at.version.WithMetadata("").String()
	return append(edits, edit{"layout", func(e *adopt.Editor) {
		e.SetLayout(spec)
		e.Set("baseline", first)
	}, warning + "; the numbers of releases below " + first + " are no longer compared"})
}

// roomEdits offers layouts for a number that no file holds. Their numbers go on above all earlier ones.
func (at *scene) roomEdits() (edits []edit) {
	const recentCount = 30
	recent := []version.Version{at.version}
	for _, r := range at.standing.Lower(recentCount) {
		recent = append(recent, r.Version)
	}
	highest := num.Max(at.highestNumber(at.isLower), at.first.highestNumber(at.isLower))
	if floor := at.policy.Floor; floor != nil {
		highest = num.Max(highest, *floor)
	}
	warning := "the layout has changed, so whatever computes the number from the version must change too"
	if at.lacksCounter() {
		warning = "no file gives the build number any more, so verpack's number is no longer the one that ships"
	}
	for _, spec := range []layout.Spec{formula.Roomy(recent), formula.Lenient(recent)} {
		l, err := layout.Compile(spec, nil)
		if err != nil {
			continue
		}
		if lowest := l.Plain(&at.version); !highest.Less(lowest) {
			spec.Formula += " + " + powerOfTenAbove(highest).String()
		}
		edits = append(edits, withinLimit(spec, at.policy.Layout.Spec().Max, warning)...)
	}
	return edits
}

// withinLimit offers a layout with the old one's max, which may be nil, and then without it.
func withinLimit(spec layout.Spec, limit *num.Nat, warning string) []edit {
	limited := spec
	limited.Max = limit
	edits := []edit{{"layout", func(e *adopt.Editor) { e.SetLayout(limited) }, warning}}
	if limit == nil {
		return edits
	}
	warning += fmt.Sprintf("; numbers can now be above the old max, %s", limit)
	return append(edits, edit{"layout", func(e *adopt.Editor) { e.SetLayout(spec) }, warning})
}

func powerOfTenAbove(n num.Nat) num.Nat {
	power := num.Of(10)
	for !n.Less(power) {
		power = power.Mul(num.Of(10))
	}
	return power
}
