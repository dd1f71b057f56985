// Package linear parses a formula, with C's precedence, into a sum of weighted names.
// For example, (major*100 + minor)*100 gives major the weight 10000, and minor 100.
package linear

import (
	"math/big"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
)

// Term is a name and its weight.
type Term struct {
	Name   string
	Weight *big.Int
}

// Sum is terms, in the order of their first use, and a constant. It is never changed in place.
type Sum struct {
	Terms    []Term
	Constant *big.Int
}

// Number returns the sum that is n.
func Number(n *big.Int) Sum { return Sum{Constant: n} }

// Name returns the sum that is one name.
func Name(name string) Sum { return Sum{[]Term{{name, big.NewInt(1)}}, new(big.Int)} }

// Weight returns a name's weight, or nil if the sum lacks the name.
func (a Sum) Weight(name string) *big.Int {
	if i := a.index(name); i >= 0 {
		return a.Terms[i].Weight
	}
	return nil
}

func (a Sum) index(name string) int {
	return slices.IndexFunc(a.Terms, func(t Term) bool { return t.Name == name })
}

func (a Sum) plus(b Sum) Sum {
	sum := Sum{slices.Clone(a.Terms), new(big.Int).Add(a.Constant, b.Constant)}
	for _, t := range b.Terms {
		if i := sum.index(t.Name); i >= 0 {
			sum.Terms[i].Weight = new(big.Int).Add(sum.Terms[i].Weight, t.Weight)
		} else {
			sum.Terms = append(sum.Terms, t)
		}
	}
	return sum
}

func (a Sum) times(factor *big.Int) Sum {
	product := Number(new(big.Int).Mul(a.Constant, factor))
	for _, t := range a.Terms {
		product.Terms = append(product.Terms, Term{t.Name, new(big.Int).Mul(t.Weight, factor)})
	}
	return product
}

func (a Sum) isTooLong() bool {
	tooLong := func(n *big.Int) bool { return num.FromBig(new(big.Int).Abs(n)).TooLong() }
	return tooLong(a.Constant) || slices.ContainsFunc(a.Terms, func(t Term) bool { return tooLong(t.Weight) })
}
