package adopt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/adopt/formula"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
)

// chooseLayout never gives a project a number that it would not have shipped: in doubt, it takes the counter.
func (n *numbering) chooseLayout(learned *plan) error {
	s := n.survey
	recent := s.recentVersions()
	given := s.project.IsGiven("layout")
	switch {
	case !given && n.computedLayout(learned, recent):
		return nil
	case n.primary != nil:
		n.setApart(seriesOf(n.primary))
		if given {
			return nil
		}
		n.learnRule(n.primary, gate.Main, nil)
		if learned.counters[gate.Main].Restarts {
			learned.layout = because[layout.Spec]{layout.Spec{Formula: "counter", Max: new(num.Of(versionfile.StoreMax))},
				"The number counts the builds of each version."}
			return nil
		}
		samples := s.samples(n.primary)
		learned.layout = literalLayout(learned, samples, recent, n.forStore)
		return ignoreUnnumbered(s, learned, samples)
	}
	n.setApart(nil)
	if given {
		return nil
	}
	for _, c := range n.unreadNumbers() {
		learned.warn("%s:%d computes a number in a way that verpack cannot read; "+
			"if it is a formula of the version, copy it into layout, and if it comes from CI, "+
			"set layout: counter and hand it over as counter", c.File.Path, c.NumberFault.Line)
	}
	if len(n.places) > 0 { // A label such as SNAPSHOT may be in the files alone.
		held, _, _ := versionfile.Supply(s.readToday(n.places[0].file))
		recent = append(recent, held.Version)
	}
	learned.layout.value = formula.Roomy(recent)
	learned.layout.reason = "No file holds this number. " +
		"The layout only has room for your versions."
	if !s.hasApp() {
		learned.layout.value = formula.Lenient(recent)
		learned.isUnused = true
	}
	countsBuilds := func(suffix string) bool { return strings.Contains(suffix, tagname.BuildName) }
	if slices.ContainsFunc(learned.suffixes.value, countsBuilds) {
		learned.layout.value.Formula = formula.WithBuild(learned.layout.value.Formula, recent)
	}
	return nil
}

func (s *survey) recentVersions() (recent []version.Version) {
	for _, past := range firstOf(s.newest, recentCount) {
		recent = append(recent, past.Release.Version)
	}
	if recent == nil {
		return []version.Version{s.nextVersion()}
	}
	return recent
}

// samples returns the numbers that a place held at the recent releases, newest first.
func (s *survey) samples(p *place) (samples []formula.Sample) {
	finder := s.project.Finder()
	finder.Thorough = false
	for _, past := range firstOf(s.newest, longCount) {
		r := past.Release
		at, err := s.ledger.FilesAt(r)
		if err != nil {
			continue
		}
		// What cannot be read is no evidence.
		then, _ := finder.At(at, []versionfile.File{p.file}, places.Past{Version: &r.Version})
		isTwin := slices.ContainsFunc(samples, func(s formula.Sample) bool {
			return version.Compare(&s.Version, &r.Version) == 0
		})
		if shipped := ledger.ShippedIn(then.Files, r, layout.PlainCounter(), gate.Main); shipped != nil && !isTwin {
			samples = append(samples, formula.Sample{Tag: r.Tag, Version: r.Version, Number: shipped.Whole})
		}
	}
	return samples
}

func literalLayout(
	learned *plan, samples []formula.Sample, recent []version.Version, forStore bool,
) because[layout.Spec] {
	pure, isPure := formula.Solve(samples)
	front, isFront := formula.SolveFront(samples)
	best := pure
	// A library's prereleases share their release's number, which a counter could not pass.
	if isFront && (!isPure || explained(front, samples) > explained(pure, samples)) {
		best = front
	}
	if best == nil || !isSettled(best) {
		return counterLayout(learned, samples, forStore)
	}
	spec := best.Spec
	if best == pure {
		spec = formula.Admit(spec, recent, forStore)
	}
	if forStore {
		spec.Max = new(num.Of(versionfile.StoreMax))
	}
	const mostShown = 3
	for _, outlier := range best.Outliers[:min(len(best.Outliers), mostShown)] {
		learned.notes = append(learned.notes,
			fmt.Sprintf("%s shipped with %s, which the formula does not give; it looks mistyped",
				outlier.Tag, outlier.Number))
	}
	first, last := best.Hits[len(best.Hits)-1], best.Hits[0]
	return because[layout.Spec]{spec, fmt.Sprintf("It gives %s shipped, from %s (%s) to %s (%s).",
		text.Count(len(best.Hits), "number"), first.Tag, first.Number, last.Tag, last.Number)}
}

// explained counts the recent samples that a solution gives. A number that was not raised is a slip under any layout,
// and so speaks for none.
func explained(s *formula.Solution, samples []formula.Sample) (n int) {
	const recent = 12
	for i, sample := range samples[:min(len(samples), recent)] {
		isGiven := slices.ContainsFunc(s.Hits, func(hit formula.Sample) bool { return hit.Tag == sample.Tag })
		isForgotten := slices.ContainsFunc(samples[i+1:], func(older formula.Sample) bool {
			return older.Version.IsStable() && older.Number.Equal(sample.Number)
		})
		n += count(isGiven && !isForgotten)
	}
	return n
}

// isSettled reports whether the project has kept to a scheme since it took it up. A few numbers may be mistyped.
func isSettled(s *formula.Solution) bool {
	const hitsPerOutlier = 4
	return len(s.Outliers) <= max(1, len(s.Hits)/hitsPerOutlier)
}

func counterLayout(learned *plan, samples []formula.Sample, forStore bool) because[layout.Spec] {
	spec := layout.Spec{Formula: "counter", Max: new(num.Of(versionfile.StoreMax))}
	reason := "The number counts up."
	if len(samples) == 0 {
		return because[layout.Spec]{spec, reason}
	}
	latest := samples[0]
	if spec.Max.Less(latest.Number) {
		spec.Max = nil
	}
	// The counters of a pool take turns in one series, so a stride would not be this one's alone.
	if stride, found := formula.Stride(samples); found && forStore && len(learned.counters) == 0 {
		spec.Formula = "counter*" + stride.String()
		learned.baseline = baselineOfStride(samples, stride)
		return because[layout.Spec]{spec, fmt.Sprintf("The number counts up by %s: %s has %s.", stride, latest.Tag, latest.Number)}
	}
	spells := func(s formula.Sample) bool {
		return formula.Spells(s.Number, &s.Version, 10, 10) || formula.Spells(s.Number, &s.Version, 16, 10)
	}
	if few := samples[:min(len(samples), 3)]; !forStore &&
		!slices.ContainsFunc(few, func(s formula.Sample) bool { return !spells(s) }) {
		learned.warn("the number of %s seems to spell its version, but no formula gives the recent ones, "+
			"so it is only held to rise; "+
			"raise it by hand before you stamp, or write your formula into layout", latest.Tag)
	}
	return because[layout.Spec]{spec, fmt.Sprintf("The number counts up: %s has %s.", latest.Tag, latest.Number)}
}

// baselineOfStride returns the release with which a counter began to rise by a stride, unless it always has.
func baselineOfStride(samples []formula.Sample, stride num.Nat) because[string] {
	before := slices.IndexFunc(samples, func(s formula.Sample) bool { return !s.Number.Mod(stride).IsZero() })
	hasFallen := slices.ContainsFunc(samples, func(s formula.Sample) bool { return samples[0].Number.Less(s.Number) })
	if before < 0 || hasFallen { // A fall is for findBaseline to judge, and to name.
		return because[string]{}
	}
	return because[string]{samples[before-1].Version.WithMetadata("").String(),
		fmt.Sprintf("The layout came after %s, which does not fit it, so older numbers are not compared.", samples[before].Tag)}
}

// ignoreUnnumbered adds to tag-ignore the prereleases that usually reuse the number of the release before or after
// them.
func ignoreUnnumbered(s *survey, learned *plan, samples []formula.Sample) error {
	var sharers []formula.Sample
	for i, sample := range samples[:min(len(samples), recentCount/2)] {
		shares := func(later formula.Sample) bool {
			return later.Number.Equal(sample.Number) && version.CompareParts(&later.Version, &sample.Version) == 0
		}
		keeps := func(earlier formula.Sample) bool {
			return earlier.Number.Equal(sample.Number) && earlier.Version.IsStable()
		}
		if !sample.Version.IsStable() &&
			(slices.ContainsFunc(samples[:i], shares) || slices.ContainsFunc(samples[i:], keeps)) {
			sharers = append(sharers, sample)
		}
	}
	isHabit := len(sharers) > 1 || len(sharers) == 1 && sharers[0].Version.IsDev()
	if !isHabit || !strings.Contains(learned.layout.value.Formula, "counter") || s.project.IsGiven("tag-ignore") {
		return nil
	}
	for _, sample := range sharers {
		if words := text.Words(sample.Version.Prerelease()); len(words) > 0 {
			glob := labelGlob(namedTag{tag: datedTag{name: sample.Tag}}, words[0])
			learned.addIgnored(glob, "These prereleases have no number of their own.")
		}
	}
	return s.load(learned.naming())
}
