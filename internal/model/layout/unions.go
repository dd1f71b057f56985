package layout

import (
	"errors"
	"math/big"

	"github.com/verpack/verpack/internal/model/num"
)

// checkUnions makes sure that each "|" in the formula is the sum that it was read as.
func (fs fields) checkUnions(unions [][2]weighted) error {
	for _, sides := range unions {
		fs.boundTopField(sides[0], sides[1])
		fs.boundTopField(sides[1], sides[0])
	}
	for _, sides := range unions {
		if overlap(fs.possibleBits(sides[0]), fs.possibleBits(sides[1])) {
			return errors.New(`the two sides of a "|" can share bits, so numbers would not sort as versions do; ` +
				`use "+", or shift each field clear of the next`)
		}
	}
	return nil
}

// boundTopField stops the top field below a flag bit, as in 0x1000000 | major<<16.
func (fs fields) boundTopField(side, other weighted) {
	top := &fs[0]
	for _, t := range side.terms {
		flags := other.constant.Div(t.weight)
		if t.name != top.name || flags.IsZero() {
			continue
		}
		if limit := num.Pow(2, int(flags.Big().TrailingZeroBits())).Prev(); !limit.IsZero() &&
			(!top.bounded || limit.Less(top.max)) {
			top.max, top.bounded = limit, true
		}
	}
}

// possibleBits returns a mask of the bits that e can have set.
func (fs fields) possibleBits(e weighted) *big.Int {
	mask := new(big.Int).Set(e.constant.Big())
	largest := e.constant
	carries := false
	for _, t := range e.terms {
		most := num.Pow(10, num.MaxDigits)
		if f := fs.named(t.name); f.bounded {
			most = f.max
		}
		most = most.Mul(t.weight)
		bits := bitSpan(t.weight.Big(), most)
		carries = carries || overlap(mask, bits)
		mask.Or(mask, bits)
		largest = largest.Add(most)
	}
	if carries {
		return bitSpan(mask, largest)
	}
	return mask
}

// bitSpan has every bit from step's lowest to largest's highest.
func bitSpan(step *big.Int, largest num.Nat) *big.Int {
	return num.Pow(2, largest.Big().BitLen()).Sub(num.Pow(2, int(step.TrailingZeroBits()))).Big()
}

func overlap(a, b *big.Int) bool { return new(big.Int).And(a, b).Sign() != 0 }
