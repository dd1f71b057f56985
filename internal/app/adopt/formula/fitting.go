package formula

import (
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
)

// Fitting returns the formulas with round weights that give exactly these few numbers, the likeliest first: fields of
// equal width, then the least room below the parts. For 1.2.3 and 10203, major*10000 + minor*100 + patch is first. A
// remainder below the parts is a constant, or a counter if it varies or a version has a label.
func Fitting(samples []Sample) (specs []layout.Spec) {
	parts := 2
	for _, sample := range samples {
		parts = max(parts, sample.Version.Len())
	}
	for _, choices := range fieldWidths(max(parts, 3) - 1) {
		for _, lowest := range []uint64{1, 10, 16, 100, 256, 1000} {
			for _, widths := range choices {
				if spec, fits := specFor(weightsOf(widths, lowest), samples); fits && isOneBase(append(widths, lowest)) {
					specs = append(specs, spec)
				}
			}
		}
	}
	return specs
}

func weightsOf(widths []uint64, lowest uint64) []num.Nat {
	weights := []num.Nat{num.Of(lowest)}
	for _, width := range slices.Backward(widths) {
		weights = slices.Insert(weights, 0, weights[0].Mul(num.Of(width)))
	}
	return weights
}

// fieldWidths returns the usual widths for so many fields: first the sets of equal widths, then the mixed sets.
func fieldWidths(fields int) [2][][]uint64 {
	var equal, unequal [][]uint64
	usual := []uint64{100, 1000, 256, 10, 10_000, 16}
	for _, first := range usual {
		equal = append(equal, slices.Repeat([]uint64{first}, fields))
		for _, rest := range usual {
			if first != rest {
				unequal = append(unequal, append([]uint64{first}, slices.Repeat([]uint64{rest}, fields-1)...))
			}
		}
	}
	return [2][][]uint64{equal, unequal}
}

// isOneBase is true when widths are all decimal or all binary.
func isOneBase(widths []uint64) bool {
	isDecimal := func(width uint64) bool { return width%10 == 0 }
	isBinary := func(width uint64) bool { return width%16 == 0 && width%10 != 0 }
	return !slices.ContainsFunc(widths, isDecimal) || !slices.ContainsFunc(widths, isBinary)
}

func specFor(weights []num.Nat, samples []Sample) (layout.Spec, bool) {
	lowest := weights[len(weights)-1]
	constant, isConstant := samples[0].Number.Mod(lowest), true
	for _, sample := range samples {
		var sum num.Nat
		for i, weight := range weights {
			part := sample.Version.Part(i)
			if i > 0 && !part.Mul(weight).Less(weights[i-1]) {
				return layout.Spec{}, false // The part spills.
			}
			sum = sum.AddProduct(part, weight)
		}
		rest := sample.Number.Mod(lowest)
		if !sum.Add(rest).Equal(sample.Number) {
			return layout.Spec{}, false
		}
		isConstant = isConstant && rest.Equal(constant) && (sample.Version.IsStable() || lowest.Equal(num.Of(1)))
	}
	if isConstant {
		return WithCounter(weights, num.Nat{}, constant), true
	}
	return WithCounter(weights, num.Of(1), num.Nat{}), true
}
