package formula

import (
	"slices"

	"github.com/verpack/verpack/internal/model/num"
)

// Stride returns the power of ten by which a counter rises, if that is more than one. The build may use the last
// digits, such as one for each ABI, so 401 may have shipped with 400. samples is newest first.
func Stride(samples []Sample) (num.Nat, bool) {
	const sampleCount, leastSteps, mostDigits = 6, 3, 3
	var numbers []num.Nat
	for _, sample := range samples {
		if !slices.ContainsFunc(numbers, sample.Number.Equal) {
			numbers = append(numbers, sample.Number)
		}
	}
	if len(numbers) < sampleCount {
		return num.Nat{}, false
	}
	numbers = numbers[:sampleCount]
	for digits := 1; digits <= mostDigits; digits++ {
		stride, steps := num.Pow(10, digits), 0
		for _, n := range numbers {
			if !n.Mod(stride).IsZero() {
				return num.Nat{}, false
			}
			if slices.ContainsFunc(numbers, n.Add(stride).Equal) {
				steps++
			}
		}
		if steps >= leastSteps {
			return stride, true
		}
	}
	return num.Nat{}, false
}
