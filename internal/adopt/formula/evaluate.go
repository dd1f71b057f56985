package formula

import (
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/num"
)

// linear is the weight of each part and named constant. The constant term is under "", and always there.
type linear map[string]*big.Int

func partKey(index int) string { return "part " + strconv.Itoa(index) }

func constant(n *big.Int) linear { return linear{"": n} }

func variable(key string) linear { return linear{"": new(big.Int), key: big.NewInt(1)} }

func (a linear) times(factor *big.Int) linear {
	product := linear{}
	for key, weight := range a {
		product[key] = new(big.Int).Mul(weight, factor)
	}
	return product
}

func (a linear) plus(b linear) linear {
	sum := maps.Clone(a)
	for key, weight := range b {
		if sum[key] != nil {
			weight = new(big.Int).Add(sum[key], weight)
		}
		sum[key] = weight
	}
	return sum
}

// evaluator reads expressions through the macros, variables and functions that they use.
type evaluator struct {
	definitions map[string]*definition
	partNames   [][]string
	literals    map[string]Literal
	// guesses holds for a versionCode, whose parts are often split from a text or read from properties.
	guesses bool
	active  []string // the definitions that are being read
	steps   int      // that are left
}

// expression is one definition's body, as far as it has been read.
type expression struct {
	tokens []token
	bound  map[string]linear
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

func (e *evaluator) define(d *definition, arguments []linear) (linear, bool) {
	if len(arguments) != len(d.params) || slices.Contains(e.active, d.name) {
		return nil, false
	}
	e.active = append(e.active, d.name)
	defer func() { e.active = e.active[:len(e.active)-1] }()
	x := &expression{tokens: d.body, bound: map[string]linear{}}
	for i, name := range d.params {
		x.bound[name] = arguments[i]
	}
	value, ok := e.binary(x, 0)
	return value, ok && slices.Contains([]string{"", "\n", ";", "}", ",", ")"}, x.peek())
}

func (e *evaluator) binary(x *expression, level int) (linear, bool) {
	levels := [][]string{{"|", "or"}, {"&", "and"}, {"<<", "shl"}, {"+", "-"}, {"*"}}
	if level == len(levels) {
		return e.converted(x)
	}
	left, ok := e.binary(x, level+1)
	for operator := x.peek(); ok && x.skip(levels[level]...); operator = x.peek() {
		x.tokens = skipLineEnds(x.tokens)
		right, read := e.binary(x, level+1)
		if !read {
			return nil, false
		}
		left, ok = e.combine(left, operator, right)
	}
	return left, ok
}

func (e *evaluator) combine(left linear, operator string, right linear) (linear, bool) {
	const widest = 256
	factor, isConstant := e.valueOf(right)
	if other, leftIsConstant := e.valueOf(left); operator == "*" && leftIsConstant && len(right) > 1 &&
		(!isConstant || len(left) == 1) {
		return right.times(other), other.BitLen() < widest
	}
	switch operator {
	case "+", "|", "or":
		return left.plus(right), true
	case "-":
		return left.plus(right.times(big.NewInt(-1))), true
	}
	switch {
	case !isConstant || factor.Sign() < 0 || factor.BitLen() > widest:
		return nil, false
	case operator == "*":
		return left.times(factor), true
	case operator == "&" || operator == "and":
		return left, true // A mask only cuts what does not fit.
	case factor.Cmp(big.NewInt(widest)) > 0:
		return nil, false
	}
	return left.times(new(big.Int).Lsh(big.NewInt(1), uint(factor.Uint64()))), true
}

// valueOf takes named constants at their value. It fails for what depends on a part.
func (e *evaluator) valueOf(a linear) (*big.Int, bool) {
	total := new(big.Int)
	for key, weight := range a {
		literal, named := e.literals[key]
		switch {
		case named:
			total.Add(total, new(big.Int).Mul(weight, literal.Value.Big()))
		case key == "":
			total.Add(total, weight)
		default:
			return nil, false
		}
	}
	return total, true
}

func isConversion(name string) bool {
	return slices.Contains([]string{"toInt", "toInteger", "toLong", "parseInt", "valueOf", "int", "get", "UINT32_C", "UINT64_C"}, name)
}

// converted reads an operand, and passes over what only makes it a number.
func (e *evaluator) converted(x *expression) (linear, bool) {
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
	return nil, false
}

func (e *evaluator) operand(x *expression) (linear, bool) {
	if e.steps--; e.steps < 0 || x.peek() == "" {
		return nil, false
	}
	if x.skip("(") {
		return e.parenthesised(x)
	}
	t := x.tokens[0]
	if x.tokens = x.tokens[1:]; !t.isName() {
		n, isNumber := number(t)
		return constant(n.Big()), isNumber
	}
	// In project.ext.major, the last name counts.
	for x.peek() == "." && x.tokens[1].isName() && (!isConversion(x.tokens[1].text) || x.tokens[3].text != ")") {
		t, x.tokens = x.tokens[1], x.tokens[2:]
	}
	if x.peek() != "(" {
		return e.named(x, t.text)
	}
	if quoted := strings.Trim(x.tokens[1].text, `"'`); strings.HasSuffix(strings.ToLower(t.text), "property") &&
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
	return nil, false
}

func number(t token) (num.Nat, bool) {
	n, err := num.Parse(strings.TrimRight(strings.Trim(t.text, `"'`), "uUlL"))
	return n, err == nil
}

func (e *evaluator) parenthesised(x *expression) (linear, bool) {
	isType := func(name string) bool {
		return strings.HasSuffix(name, "_t") || slices.Contains([]string{"unsigned", "int", "long", "Integer"}, name)
	}
	if isType(x.tokens[0].text) && x.tokens[1].text != "(" && x.tokens[1].text != "." {
		for isType(x.tokens[0].text) {
			x.tokens = x.tokens[1:]
		}
		if !x.skip(")") {
			return nil, false
		}
		return e.operand(x)
	}
	x.depth++
	value, ok := e.binary(x, 0)
	ok = ok && x.skip(")")
	x.depth--
	return value, ok
}

func (e *evaluator) arguments(x *expression) (values []linear, ok bool) {
	x.skip("(")
	x.depth++
	defer func() { x.depth-- }()
	for !x.skip(")") {
		value, ok := e.binary(x, 0)
		if !ok || !x.skip(",") && x.peek() != ")" {
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

// named resolves a parameter, a part, or a definition. A name that cannot be read is a part if it says so.
func (e *evaluator) named(x *expression, name string) (linear, bool) {
	if value, bound := x.bound[name]; bound {
		return value, true
	}
	if i := slices.IndexFunc(e.partNames, func(names []string) bool { return slices.Contains(names, name) }); i >= 0 {
		return variable(partKey(i)), true
	}
	if d := e.definitions[name]; d != nil {
		value, ok := e.define(d, nil)
		if n, isLiteral := number(d.body[0]); ok && isLiteral && len(value) == 1 && value[""].Cmp(n.Big()) == 0 {
			e.literals[name] = Literal{Name: name, Path: d.source.Path, Offset: d.body[0].offset, Value: n}
			return variable(name), true
		}
		if ok {
			return value, true
		}
	}
	for i := range 3 {
		if e.guesses && slices.Contains(Words(name), PartWords(i)[0]) {
			return variable(partKey(i)), true
		}
	}
	return nil, false
}
