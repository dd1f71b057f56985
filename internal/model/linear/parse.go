package linear

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
)

// Source is a formula's text, as its language spells operators and operands.
type Source interface {
	// Skip consumes the operator if it comes next.
	Skip(operator string) bool
	// Operand reads a name, a number, or a formula in parentheses.
	Operand() (Sum, error)
	// Value returns the constant that a name stands for, or nil.
	Value(name string) *big.Int
}

// The reasons that a formula is no sum.
var (
	ErrProduct = errors.New("a field is multiplied by a field; multiply it by a number")
	ErrShift   = errors.New("the shift is by a field; + binds tighter than <<, so write (major << 8) + minor")
	ErrTooLong = fmt.Errorf("the result passes the limit of %d digits", num.MaxDigits)
)

// Parser parses a formula. It reads "|" as "+", which is right only if the sides share no bit, and ignores a mask after "&".
type Parser struct {
	Source Source
	Unions [][2]Sum // the sides of each "|"
}

// Parse reads a formula, up to the first text that does not continue it.
func (p *Parser) Parse() (Sum, error) { return p.binary(0) }

// binary reads the operators of one level of precedence, and all that bind tighter.
func (p *Parser) binary(level int) (Sum, error) {
	levels := [][]string{{"|"}, {"&"}, {"<<"}, {"+", "-"}, {"*"}}
	if level == len(levels) {
		return p.Source.Operand()
	}
	left, err := p.binary(level + 1)
	if err != nil {
		return Sum{}, err
	}
	for {
		i := slices.IndexFunc(levels[level], p.Source.Skip)
		if i < 0 {
			return left, nil
		}
		right, err := p.binary(level + 1)
		if err != nil {
			return Sum{}, err
		}
		if left, err = p.combine(left, levels[level][i], right); err != nil {
			return Sum{}, err
		}
		if left.isTooLong() {
			return Sum{}, ErrTooLong
		}
	}
}

func (p *Parser) combine(left Sum, operator string, right Sum) (Sum, error) {
	switch operator {
	case "|":
		p.Unions = append(p.Unions, [2]Sum{left, right})
		return left.plus(right), nil
	case "+":
		return left.plus(right), nil
	case "-":
		return left.plus(right.times(big.NewInt(-1))), nil
	case "*":
		return p.multiply(left, right)
	}
	bits := p.valueOf(right)
	switch {
	case bits == nil || bits.Sign() < 0:
		return Sum{}, ErrShift
	case operator == "&":
		return left, nil
	}
	// Cap the shift. At four bits a digit the result is still too long, but is cheap to compute.
	shift, _ := num.Min(num.FromBig(bits), num.Of(4*num.MaxDigits)).Word()
	return left.times(new(big.Int).Lsh(big.NewInt(1), uint(shift))), nil
}

// multiply keeps a named constant as a term, where the other side is a plain number.
func (p *Parser) multiply(left, right Sum) (Sum, error) {
	if len(left.Terms) == 0 {
		return right.times(left.Constant), nil
	}
	if factor := p.valueOf(right); factor != nil {
		return left.times(factor), nil
	}
	if factor := p.valueOf(left); factor != nil {
		return right.times(factor), nil
	}
	return Sum{}, ErrProduct
}

// valueOf evaluates a sum. It returns nil if one of the names is no constant.
func (p *Parser) valueOf(a Sum) *big.Int {
	total := new(big.Int).Set(a.Constant)
	for _, t := range a.Terms {
		value := p.Source.Value(t.Name)
		if value == nil {
			return nil
		}
		total.Add(total, new(big.Int).Mul(t.Weight, value))
	}
	return total
}
