package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// draft is a formula as its weights, stages and constant, before it is written as text.
type draft struct {
	weights       []num.Nat // of the parts, from major
	preWeight     num.Nat   // 0 without a pre field
	counterWeight num.Nat   // 0 without a counter
	stages        []layout.Stage
	dropsPre      bool
	constant      num.Nat
}

// setStages splits each stage's constant into the formula's constant and the stage's base. step is the serial's
// weight: the difference between rc.1 and rc.2.
func (d *draft) setStages(constants []layout.Stage, step num.Nat) bool {
	room := d.weights[len(d.weights)-1]
	lowest := slices.MinFunc(constants, byBase).Base
	highest := slices.MaxFunc(constants, byBase).Base
	hasRelease := constants[0].Label == layout.ReleaseStage
	labelled := !hasRelease || len(constants) > 1
	if step.IsZero() || !labelled && lowest.Mod(room).IsZero() {
		d.constant, d.dropsPre = lowest, labelled
		return lowest.Equal(highest)
	}
	d.preWeight = step
	d.constant = num.Min(lowest, highest.Sub(highest.Mod(room)).Add(highest.Mod(step)))
	for _, c := range constants {
		d.stages = append(d.stages, layout.Stage{Label: c.Label, Base: c.Base.Sub(d.constant).Div(step)})
	}
	if !hasRelease {
		d.stages = append(d.stages, layout.Stage{Label: layout.ReleaseStage, Base: room.Div(step).Prev()})
	}
	slices.SortStableFunc(d.stages, func(a, b layout.Stage) int {
		if order := byBase(a, b); order != 0 {
			return order
		}
		return byMaturity(a.Label, b.Label)
	})
	return true
}

func byBase(a, b layout.Stage) int { return a.Base.Cmp(b.Base) }

func (d *draft) spec() layout.Spec {
	names := make([]string, len(d.weights))
	weights := slices.Clone(d.weights)
	for i := range names {
		names[i] = version.PartName(i)
	}
	if !d.preWeight.IsZero() {
		names = append(names, "pre")
		weights = append(weights, d.preWeight)
	}
	if !d.counterWeight.IsZero() {
		names = append(names, "counter")
		weights = append(weights, d.counterWeight)
	}
	binary := d.constant.IsZero() &&
		!slices.ContainsFunc(weights, func(w num.Nat) bool { _, exact := w.Log(2); return !exact })
	terms, joint := make([]string, len(names)), " + "
	for i, name := range names {
		switch shift, _ := weights[i].Log(2); {
		case shift == 0:
			terms[i] = name
		case binary:
			terms[i], joint = fmt.Sprintf("%s<<%d", name, shift), " | "
		default:
			terms[i] = fmt.Sprintf("%s*%s", name, weights[i])
		}
	}
	if !d.constant.IsZero() {
		terms = append(terms, d.constant.String())
	}
	spec := layout.Spec{Formula: strings.Join(terms, joint), Stages: d.stages}
	if d.dropsPre {
		spec.Lossy = []string{"pre"}
	}
	return spec
}

// oddness counts the weights and bases that nobody would choose, and gives a finer cost to settle ties.
func (d *draft) oddness(hits int) (odd, cost int) {
	const oddCost, mixedCost, constantCost = 50, 12, 30
	decimal, binary := false, false
	below, lastRatio := num.Of(1), num.Nat{}
	for i, weight := range slices.Backward(d.weights) {
		ratio, rest := weight.DivMod(below)
		word, _ := ratio.Word()
		rank := slices.Index(usualRatios(), word)
		_, ofTen := ratio.Log(10)
		_, ofTwo := ratio.Log(2)
		switch isLowest := i == len(d.weights)-1; {
		case isLowest && word == 1:
		case rest.IsZero() && ratio.Equal(lastRatio) && (word > 10 || word == 10 && hits > 1):
			// Fields of one width are the commonest habit.
		case !rest.IsZero() || rank < 0 && !ofTen && !ofTwo || word < 10 && !isLowest || word == 10 && hits == 1:
			odd, cost = odd+1, cost+oddCost
		case rank < 0:
			cost += len(usualRatios())
		default:
			decimal = decimal || ofTen
			binary = binary || ofTwo
			cost = cost + rank + 1
		}
		below, lastRatio = weight, ratio
	}
	if decimal && binary {
		cost += mixedCost
	}
	if len(d.stages) == 1 && !d.stages[0].Base.Next().Mul(d.preWeight).Equal(d.weights[len(d.weights)-1]) {
		odd++ // The only stage is the release, and it does not have the field's highest value.
	}
	if !d.constant.IsZero() {
		cost += constantCost
	}
	return odd, cost - len(d.weights)
}

func (d *draft) hasRoundConstant() bool {
	_, ofTwo := d.constant.Log(2)
	_, decimal := d.weights[0].Log(10)
	return d.constant.Mod(d.weights[0]).IsZero() &&
		(ofTwo || decimal && len(strings.TrimRight(d.constant.String(), "0")) <= 2)
}

// isBorneOut is true when enough samples support the formula. With enough odd weights, a formula fits any few numbers.
func (d *draft) isBorneOut(s *Solution, odd int) bool {
	hits := s.Hits
	if len(hits) < max(leastSamples, odd+2) || len(hits) <= len(s.Outliers) || !jumps(hits) {
		return false
	}
	crossings, counted := 0, 0
	for i := range hits[1:] {
		if newer, older := &hits[i], &hits[i+1]; !version.ShareParts(&newer.Version, &older.Version, 2) {
			crossings++
			if older.Number.Add(d.weights[len(d.weights)-1]).Equal(newer.Number) && len(d.weights) > 2 {
				counted++
			}
		}
	}
	return crossings == 0 || odd == 0 || counted < crossings
}

// leastSamples is how many numbers it takes to tell a scheme from chance.
const leastSamples = 3

// isRound is true of the weights that people choose: each is the one below it times a power of two, or 60, 100 and the
// like.
func (d *draft) isRound() bool {
	below := num.Of(1)
	for _, weight := range slices.Backward(d.weights) {
		ratio, rest := weight.DivMod(below)
		if _, ofTwo := ratio.Log(2); !rest.IsZero() || !ofTwo && !ratio.Mod(num.Of(10)).IsZero() {
			return false
		}
		below = weight
	}
	return d.constant.IsZero() || d.hasRoundConstant()
}

// jumps reports whether the numbers of two releases in a row are too far apart for a counter.
func jumps(samples []Sample) bool {
	const longestStep = 3
	for i := range samples[1:] {
		a, b := samples[i].Number, samples[i+1].Number
		if num.Min(a, b).Add(num.Of(longestStep)).Less(num.Max(a, b)) {
			return true
		}
	}
	return false
}
