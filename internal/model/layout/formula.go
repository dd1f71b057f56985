package layout

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/model/linear"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// MaxFormulaLength is the length of the longest formula.
const MaxFormulaLength = 4096

type term struct {
	name   string
	weight num.Nat
}

// weighted is a sum of terms and a constant.
type weighted struct {
	terms    []term
	constant num.Nat
}

// formula is a parsed formula, with each "|" read as "+". This is right only if the two sides share no bit.
type formula struct {
	weighted
	unions [][2]weighted
}

func parseFormula(source string) (formula, error) {
	if len(source) > MaxFormulaLength {
		return formula{}, fmt.Errorf("the formula %s passes the limit of %d characters; shorten it",
			text.Quote(source), MaxFormulaLength)
	}
	t := &formulaText{rest: source}
	t.parser.Source = t
	sum, err := t.parser.Parse()
	if err == nil && t.rest != "" {
		err = errors.New(text.Quote(t.rest) + " is unexpected; a formula has only + * << | and parentheses")
	}
	if err != nil {
		return formula{}, fmt.Errorf("the formula %s: at character %d, %w",
			text.Quote(source), len(source)-len(t.rest)+1, err)
	}
	f := formula{weighted: weightsOf(sum)}
	for _, sides := range t.parser.Unions {
		f.unions = append(f.unions, [2]weighted{weightsOf(sides[0]), weightsOf(sides[1])})
	}
	return f, nil
}

func weightsOf(sum linear.Sum) weighted {
	w := weighted{constant: num.FromBig(sum.Constant)}
	for _, t := range sum.Terms {
		w.terms = append(w.terms, term{t.Name, num.FromBig(t.Weight)})
	}
	return w
}

// formulaText is a layout's formula, as a linear.Source.
type formulaText struct {
	rest   string
	parser linear.Parser
}

func (*formulaText) Value(string) *big.Int { return nil }

func (t *formulaText) Operand() (linear.Sum, error) {
	if t.Skip("(") {
		inner, err := t.parser.Parse()
		if err != nil || t.Skip(")") {
			return inner, err
		}
		return linear.Sum{}, errors.New(`a ")" is missing`)
	}
	after := strings.TrimLeftFunc(t.rest, isNameRune)
	word := t.rest[:len(t.rest)-len(after)]
	if word == "" {
		return linear.Sum{}, errors.New("a field or a number is missing")
	}
	operand := linear.Name(word)
	if !IsName(word) {
		n, err := num.Parse(word)
		if err != nil {
			return linear.Sum{}, err
		}
		operand = linear.Number(n.Big())
	}
	t.rest = after
	return operand, nil
}

func (t *formulaText) Skip(token string) (found bool) {
	if token == "-" || token == "&" {
		return false // A layout has neither.
	}
	t.rest, found = strings.CutPrefix(strings.TrimLeftFunc(t.rest, unicode.IsSpace), token)
	return found
}

// IsName reports whether s is letters, digits and underscores, and starts with no digit.
func IsName(s string) bool {
	return s != "" && strings.TrimLeftFunc(s, isNameRune) == "" && !num.IsDigits(s[:1])
}

func isNameRune(r rune) bool {
	return r == '_' || r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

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

// bitSpan returns a mask from step's lowest set bit to largest's highest: 0b11100 for 4 and 20.
func bitSpan(step *big.Int, largest num.Nat) *big.Int {
	return num.Pow(2, largest.Big().BitLen()).Sub(num.Pow(2, int(step.TrailingZeroBits()))).Big()
}

func overlap(a, b *big.Int) bool { return new(big.Int).And(a, b).Sign() != 0 }
