package formula

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// SolveFront finds a formula with the version in front and a counter behind, as when 1.2.3 ships with 10203057. The
// samples are newest first. Among equally good formulas, it takes the one with the most parts.
func SolveFront(samples []Sample) (*Solution, bool) {
	var best *Solution
	if len(samples) < leastSamples {
		return nil, false
	}
	const mostParts, enough = 4, 12
	parts := 0
	for _, sample := range samples[:min(len(samples), recentCount)] {
		parts = min(max(parts, sample.Version.Written()), mostParts)
	}
	for ; parts > 0; parts-- {
		for _, weights := range roundWeights(parts) {
			hits, outliers := runOf(samples, func(s *Sample) bool { return isInFront(weights, s) })
			if showsFront(weights, hits) && (best == nil || min(len(hits), enough) > len(best.Hits)) {
				best = &Solution{Spec: WithCounter(weights, num.Of(1), num.Nat{}), Hits: hits, Outliers: outliers}
			}
		}
	}
	return best, best != nil
}

// roundWeights returns the weights that people give so many parts above a counter, the likeliest first.
func roundWeights(parts int) (all [][]num.Nat) {
	for _, ratios := range [][]uint64{{100, 1000, 10, 10_000, 100_000}, {256}} {
		grown := [][]num.Nat{{num.Of(1)}}
		for range parts {
			var longer [][]num.Nat
			for _, lower := range grown {
				for _, ratio := range ratios {
					longer = append(longer, slices.Concat([]num.Nat{lower[0].Mul(num.Of(ratio))}, lower))
				}
			}
			grown = longer
		}
		for _, weights := range grown {
			all = append(all, weights[:parts])
		}
	}
	return all
}

func isInFront(weights []num.Nat, s *Sample) bool {
	rest := s.Number
	for i, weight := range weights {
		var part num.Nat
		part, rest = rest.DivMod(weight)
		if !part.Equal(s.Version.Part(i)) {
			return false
		}
	}
	return true
}

// showsFront is true when the leading digits are the version by more than chance: they changed twice, or the number is
// long. A single jump may be a counter that was rounded up.
func showsFront(weights []num.Nat, hits []Sample) bool {
	if len(hits) < leastSamples {
		return false
	}
	changes := 0
	for i := range hits[1:] {
		if !version.ShareParts(&hits[i].Version, &hits[i+1].Version, len(weights)) {
			changes++
		}
	}
	lastCounts := slices.ContainsFunc(hits, func(s Sample) bool { return !s.Version.Part(len(weights) - 1).IsZero() })
	isLong := len(weights) > 1 && num.Of(9999).Less(hits[0].Number)
	return lastCounts && (changes > 1 && jumps(hits) || isLong)
}

// WithCounter returns the formula of parts with these weights, and a counter below them.
func WithCounter(weights []num.Nat, counterWeight, constant num.Nat) layout.Spec {
	d := draft{weights: weights, counterWeight: counterWeight, constant: constant}
	return d.spec()
}

// Spells reports whether v's parts stand in n's digits, in order, as 1.2.3 does in 10203. n is written in digitsBase,
// and the parts in partsBase.
func Spells(n num.Nat, v *version.Version, digitsBase, partsBase int) bool {
	rest, found := string(n.Append(nil, digitsBase)), true
	for _, part := range v.Parts() {
		if found && !part.IsZero() {
			_, rest, found = strings.Cut(rest, string(part.Append(nil, partsBase)))
		}
	}
	return found && num.Of(99).Less(n) && !slices.ContainsFunc(v.Parts(), n.Equal)
}
