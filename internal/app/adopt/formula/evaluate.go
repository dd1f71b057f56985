package formula

import (
	"errors"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/model/linear"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

func partKey(index int) string { return "part " + strconv.Itoa(index) }

// evaluator reads expressions through the macros, variables and functions that they use.
type evaluator struct {
	definitions map[string]*definition
	partNames   [][]string
	literals    map[string]Literal
	// guesses lets a name such as versionMajor count as a part. It is set for a versionCode, whose parts are often split
	// from a text or read from properties.
	guesses bool
	active  []string // the definitions that are being read
	steps   int      // how many more operands may be read
}

// expression is one definition's body, as far as it has been read.
type expression struct {
	tokens []token
	bound  map[string]linear.Sum
	depth  int // of parentheses
}

func (x *expression) peek() string {
	ahead := skipLineEnds(x.tokens)
	if x.depth > 0 || slices.Contains([]string{"+", "|", "*", "<<", "."}, ahead[0].text) {
		x.tokens = ahead
	}
	return x.tokens[0].text
}

func (x *expression) skip(texts ...string) bool {
	found := slices.Contains(texts, x.peek())
	if found {
		x.tokens = x.tokens[1:]
	}
	return found
}

func (e *evaluator) define(d *definition, arguments []linear.Sum) (linear.Sum, bool) {
	if len(arguments) != len(d.params) || slices.Contains(e.active, d.name) {
		return linear.Sum{}, false
	}
	e.active = append(e.active, d.name)
	defer func() { e.active = e.active[:len(e.active)-1] }()
	x := &expression{tokens: d.body, bound: map[string]linear.Sum{}}
	for i, name := range d.params {
		x.bound[name] = arguments[i]
	}
	value, ok := e.parse(x)
	return value, ok && slices.Contains([]string{"", "\n", ";", "}", ",", ")"}, x.peek())
}

// parse reads a formula from the expression's tokens.
func (e *evaluator) parse(x *expression) (linear.Sum, bool) {
	parser := linear.Parser{Source: code{e, x}}
	sum, err := parser.Parse()
	return sum, err == nil
}

// code is an expression of C, Groovy or Kotlin, as a linear.Source.
type code struct {
	e *evaluator
	x *expression
}

func (c code) Skip(operator string) bool {
	spellings := []string{operator}
	if word, inKotlin := map[string]string{"|": "or", "&": "and", "<<": "shl"}[operator]; inKotlin {
		spellings = append(spellings, word)
	}
	if !c.x.skip(spellings...) {
		return false
	}
	c.x.tokens = skipLineEnds(c.x.tokens)
	return true
}

func (c code) Operand() (linear.Sum, error) {
	sum, ok := c.e.converted(c.x)
	if !ok {
		return linear.Sum{}, errors.ErrUnsupported
	}
	return sum, nil
}

func (c code) Value(name string) *big.Int {
	if literal, isConstant := c.e.literals[name]; isConstant {
		return literal.Value.Big()
	}
	return nil
}

func isConversion(name string) bool {
	conversions := []string{"toInt", "toInteger", "toLong", "parseInt", "valueOf", "int", "get", "UINT32_C", "UINT64_C"}
	return slices.Contains(conversions, name)
}

// converted reads an operand, and skips conversions such as ".toInt()" and "as int".
func (e *evaluator) converted(x *expression) (linear.Sum, bool) {
	value, ok := e.operand(x)
	for ok {
		switch {
		case x.peek() == "." && isConversion(x.tokens[1].text) && x.tokens[2].text == "(" && x.tokens[3].text == ")":
			x.tokens = x.tokens[4:]
		case x.peek() == "as" && x.tokens[1].isName():
			x.tokens = x.tokens[2:]
		default:
			return value, true
		}
	}
	return linear.Sum{}, false
}

func (e *evaluator) operand(x *expression) (linear.Sum, bool) {
	e.steps--
	if e.steps < 0 || x.peek() == "" {
		return linear.Sum{}, false
	}
	if x.skip("(") {
		return e.parenthesised(x)
	}
	t := x.tokens[0]
	x.tokens = x.tokens[1:]
	if !t.isName() {
		n, isNumber := number(t)
		return linear.Number(n.Big()), isNumber
	}
	// In project.ext.major, the last name counts.
	for x.peek() == "." && x.tokens[1].isName() && (!isConversion(x.tokens[1].text) || x.tokens[3].text != ")") {
		t, x.tokens = x.tokens[1], x.tokens[2:]
	}
	if x.peek() != "(" {
		return e.named(x, t.text)
	}
	quoted := strings.Trim(x.tokens[1].text, `"'`)
	if strings.HasSuffix(strings.ToLower(t.text), "property") &&
		x.tokens[2].text == ")" {
		x.tokens = x.tokens[3:]
		return e.named(x, quoted)
	}
	arguments, ok := e.arguments(x)
	switch d := e.definitions[t.text]; {
	case ok && isConversion(t.text) && len(arguments) == 1:
		return arguments[0], true
	case ok && d != nil:
		return e.define(d, arguments)
	}
	return linear.Sum{}, false
}

func number(t token) (num.Nat, bool) {
	n, err := num.Parse(strings.TrimRight(strings.Trim(t.text, `"'`), "uUlL"))
	return n, err == nil
}

func (e *evaluator) parenthesised(x *expression) (linear.Sum, bool) {
	isType := func(name string) bool {
		return strings.HasSuffix(name, "_t") || slices.Contains([]string{"unsigned", "int", "long", "Integer"}, name)
	}
	if isType(x.tokens[0].text) && x.tokens[1].text != "(" && x.tokens[1].text != "." {
		for isType(x.tokens[0].text) {
			x.tokens = x.tokens[1:]
		}
		if !x.skip(")") {
			return linear.Sum{}, false
		}
		return e.operand(x)
	}
	x.depth++
	value, ok := e.parse(x)
	ok = ok && x.skip(")")
	x.depth--
	return value, ok
}

func (e *evaluator) arguments(x *expression) (values []linear.Sum, ok bool) {
	x.skip("(")
	x.depth++
	defer func() { x.depth-- }()
	for !x.skip(")") {
		value, ok := e.parse(x)
		if !ok || !x.skip(",") && x.peek() != ")" {
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

// named resolves a parameter, a part, or a definition. With guesses, a name such as versionMajor is a part.
func (e *evaluator) named(x *expression, name string) (linear.Sum, bool) {
	if value, bound := x.bound[name]; bound {
		return value, true
	}
	if i := slices.IndexFunc(e.partNames, func(names []string) bool { return slices.Contains(names, name) }); i >= 0 {
		return linear.Name(partKey(i)), true
	}
	if d := e.definitions[name]; d != nil {
		value, ok := e.define(d, nil)
		if n, isLiteral := number(d.body[0]); ok && isLiteral && len(value.Terms) == 0 && value.Constant.Cmp(n.Big()) == 0 {
			e.literals[name] = Literal{Name: name, Path: d.source.Path, Offset: d.body[0].offset, Value: n}
			return linear.Name(name), true
		}
		if ok {
			return value, true
		}
	}
	for i := range 3 {
		if e.guesses && slices.Contains(text.Words(name), scan.PartWords(i)[0]) {
			return linear.Name(partKey(i)), true
		}
	}
	return linear.Sum{}, false
}
