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

// formula is read with "|" as "+". That holds only if the two sides of each union share no bit.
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
