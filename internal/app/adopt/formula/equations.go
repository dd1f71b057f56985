package formula

import (
	"math/big"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
)

// equation is the coefficients of the unknowns, and then the sum that they make.
type equation []*big.Rat

func newEquation(unknowns int, sum num.Nat) equation {
	e := make(equation, unknowns+1)
	for i := range e {
		e[i] = new(big.Rat)
	}
	return e.with(unknowns, sum)
}

func (e equation) with(unknown int, coefficient num.Nat) equation {
	e[unknown] = new(big.Rat).SetInt(coefficient.Big())
	return e
}

// without subtracts a multiple of row from e, so that row's leading unknown drops out.
func (e equation) without(row equation) equation {
	lead := row.lead()
	if e[lead].Sign() == 0 {
		return e
	}
	factor := new(big.Rat).Quo(e[lead], row[lead])
	rest := slices.Clone(e)
	for i, c := range row {
		if c.Sign() != 0 {
			rest[i] = new(big.Rat).Mul(factor, c)
			rest[i].Sub(e[i], rest[i])
		}
	}
	return rest
}

// lead returns the first index that is not 0, or -1.
func (e equation) lead() int {
	return slices.IndexFunc(e, func(c *big.Rat) bool { return c.Sign() != 0 })
}

// system is independent linear equations, each with a leading unknown that no other has. It is immutable.
type system []equation

// add returns the system with e added, and false if e contradicts the system. A redundant e changes nothing.
func (s system) add(e equation) (system, bool) {
	for _, row := range s {
		e = e.without(row)
	}
	if lead := e.lead(); lead < 0 || lead == len(e)-1 {
		return s, lead < 0
	}
	grown := make(system, 0, len(s)+1)
	for _, row := range s {
		grown = append(grown, row.without(e))
	}
	return append(grown, e), true
}

// value returns an unknown's value, if the system settles it. whole is false for a fraction or a negative value.
func (s system) value(unknown int) (value num.Nat, settled, whole bool) {
	for _, row := range s {
		if last := len(row) - 1; row.lead() == unknown && row[unknown+1:last].lead() < 0 {
			solved := new(big.Rat).Quo(row[last], row[unknown])
			if !solved.IsInt() || solved.Sign() < 0 {
				return num.Nat{}, true, false
			}
			return num.FromBig(solved.Num()), true, true
		}
	}
	return num.Nat{}, false, false
}
