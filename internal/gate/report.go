package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Report is the gate's answer.
type Report struct {
	Findings
	Position
	Proposal *Proposal      // nil where there is no version to speak of
	Layout   *layout.Layout // with the counter's value filled in
	Numbers  Numbers        // what the proposal has if it passes
	Counters []Settled      // with the layout's own, if it has one
	Records  []Record
}

// Position is where a proposal stands among the releases, as the report tells it.
type Position struct {
	Previous       string
	PreviousNumber *num.Nat
	Highest        string
	Bump           string
	Latest         bool
	Released       bool
	Alias          bool
}

// Number returns the layout's number. It is nil unless the proposal passes and has one.
func (r *Report) Number() *num.Nat {
	if !r.OK() {
		return nil
	}
	return r.Numbers.main()
}

// IsRelease is true when there is a release to stamp and record: not for a refusal, an alias, or nothing to judge.
func (r *Report) IsRelease() bool { return r.Number() != nil && !r.Alias }

// Values returns what a stamp writes into a file, for a report that is a release.
func (r *Report) Values(file versionfile.File) versionfile.Values {
	v := &r.Proposal.Version
	if r.Proposal.isNumbered {
		v = new(v.WithMetadata(""))
	}
	values := versionfile.Values{
		Version: v, Number: r.Numbers[Main],
		BuildIsNumber: NumberingOf(r.Layout).Counts(Main), HasBuild: r.Layout.HasBuild(),
		Pre:     r.Layout.FieldValue(v, versionfile.PreField),
		Counter: version.Whole(r.Layout.FieldValue(v, versionfile.CounterField)),
	}
	if n := r.Numbers.of(file.CounterName()); n != nil && file.CountsApart() {
		values.Number, values.Counter = *n, *n
	}
	return values
}

func (t *trial) report(settled settlement) Report {
	r := Report{
		Position: t.position(), Proposal: &t.Proposal, Layout: t.Policy.Layout,
		Numbers: settled.numbers, Counters: settled.counters, Records: t.Records,
	}
	for _, counter := range settled.counters {
		if counter.Name == Main && counter.Value != nil {
			r.Layout = r.Layout.WithCounter(counter.Value.Whole)
		}
	}
	return r
}

// aliasReport passes a tag such as v1 with the values of the release that it stands for.
func (t *trial) aliasReport() Report {
	report := t.report(settlement{numbers: t.computedNumbers()})
	report.Add(AsWarnings(Fit(t.Policy.Layout, &t.Proposal.Version))...)
	report.Note(fmt.Sprintf("%s is an alias of %s, and no release of its own", t.aliasTag, t.Proposal.Tag))
	return report
}

func (t *trial) position() Position {
	p := Position{Latest: t.latest, Released: t.Released != nil, Alias: t.Alias}
	if t.Previous != nil {
		p.Previous = t.Previous.Tag
		p.Bump = bumpName(&t.Previous.Version, &t.Proposal.Version)
	}
	isUnreached := slices.ContainsFunc(t.Past.Unreached, t.isPrevious) // Then the formula would be a guess.
	if shipped := t.previousNumber(Main); shipped != nil && (!shipped.IsComputed || !isUnreached) {
		p.PreviousNumber = &shipped.Number.Whole
	}
	if t.Highest != nil {
		p.Highest = t.Highest.Tag
	}
	return p
}

// previousNumber returns the number that the previous release shipped with, the highest if it has several tags.
// If none is known, it returns the formula's number for that release, or nil.
func (t *trial) previousNumber(counter string) (highest *Shipped) {
	for i := range t.Past.Shipped {
		shipped := &t.Past.Shipped[i]
		isIts := shipped.IsOwn && shipped.Counter == counter && t.isPrevious(shipped.Release)
		if isIts && (highest == nil || highest.Number.Less(shipped.Number)) {
			highest = shipped
		}
	}
	if highest != nil || counter != Main || !t.comparesPrevious() {
		return highest
	}
	return Computed(t.Previous, t.numbering)
}

func bumpName(from, to *version.Version) string {
	const revision = 3
	index, differ := version.FirstDifference(from, to)
	switch {
	case differ:
		return version.PartName(min(index, revision))
	case version.Alike(from, to) && !from.Build().Equal(to.Build()):
		return "build"
	case to.IsStable():
		return "release"
	}
	return "prerelease"
}
