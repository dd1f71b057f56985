// Package formula finds the layout behind a project's numbers, in the numbers themselves or in the source that
// computes them. If 1.2.3, 1.2.4 and 1.3.0 shipped with 1020399, 1020499 and 1030099, it finds major*1000000 +
// minor*10000 + patch*100 + pre.
package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// recentCount is how many of the latest releases show a project's present habits.
const recentCount = 30

// Sample is a version, and the number that it shipped with.
type Sample struct {
	Tag     string
	Version version.Version
	Number  num.Nat
}

// Solution is a formula that reproduces a run of the latest samples.
type Solution struct {
	Spec     layout.Spec
	Hits     []Sample // newest first
	Outliers []Sample // within the run, and not reproduced
	score    int
	cost     int
}

// Solve finds the formula behind samples, which are newest first.
//
// A number is linear in the weights, the serial's weight and a constant for each stage, so every sample
// is an equation. Each run of the latest samples gives a system, also with one of them left out as mistyped.
// What a system leaves open is tried with the weights that people choose, and the best formula is
// the one that explains the most samples with the fewest odd figures.
func Solve(samples []Sample) (*Solution, bool) {
	samples = slices.DeleteFunc(slices.Clone(samples), func(s Sample) bool {
		label, _, simple := s.Version.Stage()
		return s.Version.IsPost() || !s.Version.IsStable() && (!simple || !layout.IsLabel(label))
	})
	if len(samples) == 0 {
		return nil, false
	}
	s := solver{samples: samples}
	const mostParts, mostLabels = 5, 6
	parts := 3
	for i, sample := range samples {
		if i < recentCount {
			parts = min(max(parts, sample.Version.Len()), mostParts)
		}
		label, _, labelled := sample.Version.Stage()
		if labelled && s.labelIndex(label) < 0 && len(s.labels) < mostLabels {
			s.labels = append(s.labels, label)
		}
	}
	for s.parts = parts; s.parts >= min(max(samples[0].Version.Len(), 2), 3); s.parts-- {
		s.tried = map[string]bool{}
		for _, suspect := range s.explore(-1) {
			s.explore(suspect)
		}
	}
	return s.best, s.best != nil
}

// solver finds a formula. Its unknowns are the weight of each part and of the serial, and a constant for the release
// and for each label.
type solver struct {
	samples []Sample
	labels  []string
	parts   int
	tried   map[string]bool
	best    *Solution
}

func (s *solver) serial() int  { return s.parts }
func (s *solver) release() int { return s.parts + 1 }

func (s *solver) labelIndex(label string) int {
	return slices.IndexFunc(s.labels, func(known string) bool { return strings.EqualFold(known, label) })
}

func (s *solver) blank(sum num.Nat) equation { return newEquation(s.release()+1+len(s.labels), sum) }

// equation returns a sample's equation, or false if the solver has no unknown for one of its parts or for its label.
func (s *solver) equation(sample *Sample) (equation, bool) {
	e := s.blank(sample.Number)
	for i, part := range sample.Version.Parts() {
		if i < s.parts {
			e.with(i, part)
		} else if !part.IsZero() {
			return nil, false
		}
	}
	label, serial, labelled := sample.Version.Stage()
	if !labelled {
		return e.with(s.release(), num.Of(1)), true
	}
	index := s.labelIndex(label)
	return e.with(s.serial(), serial).with(s.release()+1+index, num.Of(1)), index >= 0
}

// explore adds samples until two in a row disagree, and completes each system on the way. It returns the samples that
// added an equation, since only those can have led to a wrong formula.
func (s *solver) explore(skipped int) (telling []int) {
	var known system
	for i, misses := 0, 0; i < len(s.samples) && misses < 2; i++ {
		grown, agrees := known, false
		if e, ok := s.equation(&s.samples[i]); ok && i != skipped {
			grown, agrees = known.add(e)
		}
		misses++
		if agrees {
			misses = 0
		}
		if len(grown) > len(known) {
			known, telling = grown, append(telling, i)
			if key := fmt.Sprint(telling); !s.tried[key] {
				s.tried[key] = true
				s.completeSerial(known, s.samples[telling[0]].Number)
			}
		}
	}
	return telling
}

func (s *solver) completeSerial(known system, largest num.Nat) {
	for _, weight := range []uint64{1, 0, 10} {
		_, settled, _ := known.value(s.serial())
		if settled || len(s.labels) == 0 {
			known, _ = known.add(s.blank(num.Of(1)).with(s.serial(), num.Of(1)))
			s.complete(known, s.parts-1, num.Of(1), largest)
			return
		}
		assumed, _ := known.add(s.blank(num.Of(weight)).with(s.serial(), num.Of(1)))
		s.complete(assumed, s.parts-1, num.Of(1), largest)
	}
}

// complete settles the weights from this part up to major, given the weight below it.
func (s *solver) complete(known system, part int, below, number num.Nat) {
	if part < 0 {
		s.consider(known)
		return
	}
	if weight, settled, whole := known.value(part); settled {
		if whole && !weight.IsZero() && (below.Less(weight) || part == s.parts-1) {
			s.complete(known, part-1, weight, number)
		}
		return
	}
	assume := func(unknown int, value num.Nat) {
		if assumed, ok := known.add(s.blank(value).with(unknown, num.Of(1))); ok && len(assumed) > len(known) {
			s.complete(assumed, part, below, number)
		}
	}
	ratios := usualRatios()
	if part == s.parts-1 {
		ratios = append([]uint64{1}, ratios...)
	}
	for _, ratio := range ratios {
		// A weight above the number itself is possible only for a part that is 0, and then the first guess serves.
		assume(part, below.Mul(num.Of(ratio)))
		if ratio == ratios[0] && number.Less(below) {
			return
		}
	}
	if lowest, _, whole := known.value(s.parts - 1); part == 0 && whole {
		assume(s.release(), number.Mod(lowest)) // There is no constant, and major has whatever weight that takes.
	}
}

// usualRatios returns the usual ratios between neighbouring weights, the likeliest first.
func usualRatios() []uint64 {
	return []uint64{100, 1000, 256, 10, 10_000, 65536, 16, 100_000, 1024, 4096}
}

// consider keeps the formula of a settled system, if it is the best so far.
func (s *solver) consider(known system) {
	d, ok := s.draft(known)
	if !ok {
		return
	}
	solution := &Solution{Spec: d.spec()}
	l, err := layout.Compile(solution.Spec, nil)
	if err != nil || !staysAbove(l, &s.samples[0]) {
		return
	}
	solution.Hits, solution.Outliers = run(l, s.samples)
	odd, cost := d.oddness(len(solution.Hits))
	if !d.isRound() || !d.isBorneOut(solution, odd) {
		return
	}
	solution.score = 2*len(solution.Hits) - len(solution.Outliers) - 3*odd
	solution.cost = cost
	if s.best == nil || solution.score > s.best.score || solution.score == s.best.score && solution.cost < s.best.cost {
		s.best = solution
	}
}

// staysAbove is true when the layout gives the newest sample at least the number that it shipped with.
func staysAbove(l *layout.Layout, newest *Sample) bool {
	packed := l.Pack(&newest.Version)
	return packed.Fits() && !packed.Number.Less(newest.Number)
}

func run(l *layout.Layout, samples []Sample) (hits, outliers []Sample) {
	return runOf(samples, func(s *Sample) bool {
		packed := l.Pack(&s.Version)
		return packed.Fits() && packed.Number.Equal(s.Number)
	})
}

// runOf sorts samples into hits and outliers, and stops at two misses in a row.
func runOf(samples []Sample, explains func(*Sample) bool) (hits, outliers []Sample) {
	var missed []Sample
	for i := 0; i < len(samples) && len(missed) < 2; i++ {
		if explains(&samples[i]) {
			hits = append(hits, samples[i])
			outliers = append(outliers, missed...)
			missed = nil
		} else {
			missed = append(missed, samples[i])
		}
	}
	return hits, outliers
}

// draft reads a formula off a system whose weights are settled.
func (s *solver) draft(known system) (d draft, ok bool) {
	for part := range s.parts {
		weight, _, _ := known.value(part)
		d.weights = append(d.weights, weight)
	}
	step, _, whole := known.value(s.serial())
	var constants []layout.Stage
	for i, label := range append([]string{layout.ReleaseStage}, s.labels...) {
		if constant, settled, isWhole := known.value(s.release() + i); settled {
			constants = append(constants, layout.Stage{Label: label, Base: constant})
			whole = whole && isWhole
		}
	}
	if !whole || len(constants) == 0 {
		return draft{}, false
	}
	return d, d.setStages(constants, step)
}
