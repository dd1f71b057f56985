package layout

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/text"
)

// MaxFormulaLength is the length of the longest formula.
const MaxFormulaLength = 4096

type term struct {
	name   string
	weight num.Nat
}

// linear is a sum of terms and a constant.
type linear struct {
	terms    []term
	constant num.Nat
}

func (a linear) plus(b linear) linear {
	sum := linear{slices.Clone(a.terms), a.constant.Add(b.constant)}
	for _, t := range b.terms {
		if i := slices.IndexFunc(sum.terms, func(s term) bool { return s.name == t.name }); i >= 0 {
			sum.terms[i].weight = sum.terms[i].weight.Add(t.weight)
		} else {
			sum.terms = append(sum.terms, t)
		}
	}
	return sum
}

func (a linear) times(factor num.Nat) linear {
	product := linear{constant: a.constant.Mul(factor)}
	for _, t := range a.terms {
		product.terms = append(product.terms, term{t.name, t.weight.Mul(factor)})
	}
	return product
}

// formula is read with "|" as "+". That holds only if the two sides of each union share no bit.
type formula struct {
	linear
	unions [][2]linear
}

func parseFormula(source string) (formula, error) {
	if len(source) > MaxFormulaLength {
		return formula{}, fmt.Errorf("the formula %s passes the limit of %d characters; shorten it",
			text.Quote(source), MaxFormulaLength)
	}
	p := formulaParser{source: source, rest: source}
	sum, err := p.binary(0)
	if err != nil {
		return formula{}, err
	}
	if p.rest != "" {
		return formula{}, p.fail(text.Quote(p.rest) + " is unexpected; a formula has only + * << | and parentheses")
	}
	return formula{sum, p.unions}, nil
}

type formulaParser struct {
	source, rest string
	unions       [][2]linear
}

// binary reads the operators of one level of C's precedence, and all that bind tighter.
func (p *formulaParser) binary(level int) (linear, error) {
	operators := [...]string{"|", "<<", "+", "*"}
	if level == len(operators) {
		return p.operand()
	}
	left, err := p.binary(level + 1)
	if err != nil {
		return linear{}, err
	}
	for p.skip(operators[level]) {
		right, err := p.binary(level + 1)
		if err != nil {
			return linear{}, err
		}
		if left, err = p.combine(left, operators[level], right); err != nil {
			return linear{}, err
		}
	}
	return left, nil
}

func (p *formulaParser) combine(left linear, operator string, right linear) (result linear, err error) {
	switch {
	case operator == "|":
		p.unions = append(p.unions, [2]linear{left, right})
		result = left.plus(right)
	case operator == "+":
		result = left.plus(right)
	case operator == "*" && len(left.terms) == 0:
		result = right.times(left.constant)
	case len(right.terms) > 0 && operator == "*":
		return linear{}, p.fail("a field is multiplied by a field; multiply it by a number")
	case len(right.terms) > 0:
		return linear{}, p.fail("the shift is by a field; + binds tighter than <<, so write (major << 8) + minor")
	case operator == "*":
		result = left.times(right.constant)
	default:
		// Four bits a digit are past the limit, and cheap to compute.
		shift, _ := num.Min(right.constant, num.Of(4*num.MaxDigits)).Word()
		result = left.times(num.Pow(2, int(shift)))
	}
	if result.constant.TooLong() || slices.ContainsFunc(result.terms, func(t term) bool { return t.weight.TooLong() }) {
		return linear{}, p.fail(fmt.Sprintf("the result passes the limit of %d digits", num.MaxDigits))
	}
	return result, nil
}

func (p *formulaParser) operand() (linear, error) {
	if p.skip("(") {
		inner, err := p.binary(0)
		if err != nil || p.skip(")") {
			return inner, err
		}
		return linear{}, p.fail(`a ")" is missing`)
	}
	after := strings.TrimLeftFunc(p.rest, isNameRune)
	word := p.rest[:len(p.rest)-len(after)]
	if word == "" {
		return linear{}, p.fail("a field or a number is missing")
	}
	operand := linear{terms: []term{{word, num.Of(1)}}}
	if !IsName(word) {
		n, err := num.Parse(word)
		if err != nil {
			return linear{}, p.fail(err.Error())
		}
		operand = linear{constant: n}
	}
	p.rest = after
	return operand, nil
}

func (p *formulaParser) skip(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeftFunc(p.rest, unicode.IsSpace), token)
	return found
}

func (p *formulaParser) fail(reason string) error {
	return fmt.Errorf("the formula %s: at character %d, %s", text.Quote(p.source), len(p.source)-len(p.rest)+1, reason)
}

// IsName reports whether s is letters, digits and underscores, and starts with no digit.
func IsName(s string) bool {
	return s != "" && strings.TrimLeftFunc(s, isNameRune) == "" && !num.IsDigits(s[:1])
}

func isNameRune(r rune) bool {
	return r == '_' || r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}
