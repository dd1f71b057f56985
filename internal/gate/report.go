package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Report is the gate's answer.
type Report struct {
	OK       bool
	Proposal *Proposal              // nil where there is no version to speak of
	Layout   *layout.Layout         // that gave the number
	Number   *num.Nat               // nil unless OK
	Files    []versionfile.Contents // the listed ones, as they were judged
	Counters []Settled              // with the layout's own, if it has one
	// Stores is the highest number that each store has, by the name of its setting.
	Stores         map[string]version.Count
	Directory      string // of the package, from the root
	Changed        *bool  // whether a branch brings a version or a number; nil unless that was asked
	Tagged         bool   // the proposal's tag exists
	Previous       string
	PreviousNumber *num.Nat
	Highest        string
	Bump           string
	Latest         bool
	Released       bool
	Alias          bool
	Problems       []Problem
	Notes          []string // for people; they bear on no rule
}

// Refusal is the report for a run that has no version to judge.
func Refusal(problems ...Problem) Report { return Report{Problems: problems} }

// Pass is the report for a run that has nothing to judge, and may say why.
func Pass(notes ...string) Report { return Report{OK: true, Notes: notes} }

// Note adds words for people.
func (r *Report) Note(notes ...string) { r.Notes = append(r.Notes, notes...) }

// IsRelease reports whether there is a release to stamp and record: not for a refusal, an alias, or nothing to judge.
func (r *Report) IsRelease() bool { return r.Number != nil && !r.Alias }

// Add adds problems that were found outside the rules. An error among them withdraws the pass.
func (r *Report) Add(problems ...Problem) {
	r.Problems = append(r.Problems, problems...)
	*r = r.conclude(r.Number)
}

func (r Report) conclude(number *num.Nat) Report {
	r.OK, r.Number = !HasError(r.Problems), nil
	if r.OK {
		r.Number = number
	}
	return r
}

func (s *Standing) report(evidence *Evidence) Report {
	l := s.Policy.Layout
	r := Report{
		Proposal: &s.Proposal, Layout: l, Files: evidence.Files, Counters: evidence.Counters,
		Tagged: s.Tagged, Latest: s.latest, Released: s.Released != nil, Alias: s.Alias,
	}
	for _, counter := range r.Counters {
		if counter.Name == Main && counter.Value != nil {
			r.Layout = l.WithCounter(counter.Value.Whole)
		}
	}
	if s.Previous != nil {
		r.Previous = s.Previous.Tag
		r.Bump = bumpName(&s.Previous.Version, &s.Proposal.Version)
	}
	if shipped := s.previousNumber(evidence.Claims.List, Main); shipped != nil {
		r.PreviousNumber = &shipped.Number.Whole
	} else if s.comparesPrevious() && !l.HasCounter() && !slices.ContainsFunc(evidence.Claims.Unreached, s.isPrevious) {
		if today := l.Pack(&s.Previous.Version); today.Fits() {
			r.PreviousNumber = &today.Number
		}
	}
	if s.Highest != nil {
		r.Highest = s.Highest.Tag
	}
	return r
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

// Values returns what a stamp writes into a file, for a report that is a release.
func (r *Report) Values(file versionfile.File) versionfile.Values {
	v := &r.Proposal.Version
	values := versionfile.Values{
		Version: v, Number: version.Whole(*r.Number), BuildIsNumber: r.Layout.HasCounter(), HasBuild: r.Layout.HasBuild(),
		Pre:     r.Layout.FieldValue(v, versionfile.PreField),
		Counter: version.Whole(r.Layout.FieldValue(v, versionfile.CounterField)),
	}
	for _, counter := range r.Counters {
		if file.CountsApart() && counter.Name == file.CounterName() && counter.Number != nil {
			values.Number, values.Counter = *counter.Number, *counter.Number
		}
	}
	return values
}
