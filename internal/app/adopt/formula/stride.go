package formula

import (
	"slices"

	"github.com/verpack/verpack/internal/model/num"
)

// Stride returns the power of ten by which a counter rises, if that is more than one. Such a project keeps the last
// digits for its build, as for each ABI, so the number that is one higher may have shipped. samples is newest first.
func Stride(samples []Sample) (stride num.Nat, found bool) {
	const looked, leastSteps, mostDigits = 6, 3, 3
	var numbers []num.Nat
	for _, sample := range samples {
		if len(numbers) < looked && !slices.ContainsFunc(numbers, sample.Number.Equal) {
			numbers = append(numbers, sample.Number)
		}
	}
	for digits := 1; digits <= mostDigits && len(numbers) == looked; digits++ {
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
