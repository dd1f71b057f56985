package formula

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/linear"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// Source is a header or a build script.
type Source struct{ Path, Text string }

// Computed is a number that a source computes from the parts.
type Computed struct {
	Name, Path string
	Line       int
	Weights    []num.Nat // of the parts, from major
	Constant   num.Nat
	// Literals is the named constants in the sum. Constant does not include them.
	Literals []Literal
}

// Literal is a constant with a name, which may be a counter.
type Literal struct {
	Name, Path    string
	Offset        int // of its value
	Value, Weight num.Nat
}

// definition is a macro, a variable or a function.
type definition struct {
	name   string
	source *Source
	body   []token // from its start, to the end of the file
	params []string
}

// Read finds the expression that packs the parts into one number. partNames holds each part's known names.
func Read(sources []Source, partNames [][]string) (Computed, bool) {
	var all []definition
	for i := range sources {
		all = append(all, definitions(&sources[i])...)
	}
	first := map[string]*definition{}
	for i, d := range slices.Backward(all) {
		first[d.name] = &all[i]
	}
	var best Computed
	for _, d := range all {
		e := evaluator{definitions: first, partNames: partNames, literals: map[string]Literal{}, steps: 10_000}
		e.guesses = hasCode(d.name)
		if value, ok := e.define(&d, nil); ok && d.params == nil {
			if computed, packs := e.computed(&d, value); packs &&
				(best.Weights == nil || rank(d.name) > rank(best.Name)) {
				best = computed
			}
		}
	}
	return best, best.Weights != nil
}

func hasCode(name string) bool { return slices.Contains(text.Words(name), "code") }

// rank scores a definition's name: versionCode is highest, then "code", then "number" and the like.
func rank(name string) int {
	words := text.Words(name)
	has := func(wanted ...string) bool {
		return slices.ContainsFunc(words, func(w string) bool { return slices.Contains(wanted, w) })
	}
	switch {
	case strings.EqualFold(name, "versionCode"):
		return 4
	case has("code"):
		return 3
	case has("abi", "api", "so"):
		return 0
	case has("num", "number", "hex", "int", "id"):
		return 2
	}
	return 1
}

func definitions(source *Source) (found []definition) {
	tokens := append(tokenize(source.Text), make([]token, 4)...) // A look ahead then needs no bounds.
	for i, t := range tokens {
		if !t.isName() {
			continue
		}
		d, rest := definition{name: t.text, source: source}, tokens[i+1:]
		isMacro := i > 1 && tokens[i-1].text == "define" && tokens[i-2].text == "#"
		isFunction := i > 0 && tokens[i-1].isName() && rest[0].text == "("
		if rest[0].text == "(" && (isMacro && !rest[0].spaced || !isMacro && isFunction) {
			d.params, rest = parameters(rest)
		}
		if rest[0].text == ":" && rest[1].isName() && (rest[2].text == "=" || rest[2].text == "{") {
			rest = rest[2:] // Its type.
		}
		switch {
		case rest[0].text == "=" || rest[0].text == ":":
			d.body = skipLineEnds(rest[1:])
		case isFunction && rest[0].text == "{":
			d.body = returned(rest)
		case isMacro || t.text == "versionCode" && rest[0].text != "\n":
			d.body = rest
		}
		if d.body != nil {
			found = append(found, d)
		}
	}
	return found
}

func skipLineEnds(tokens []token) []token {
	for len(tokens) > 1 && tokens[0].text == "\n" {
		tokens = tokens[1:]
	}
	return tokens
}

// parameters reads a list in parentheses. The name is the word before a ":", or else the last.
func parameters(tokens []token) (names []string, rest []token) {
	const longest = 40
	for i := 1; i < min(longest, len(tokens)-4); i++ {
		switch next := tokens[i+1].text; {
		case tokens[i].text == ")":
			return names, tokens[i+1:]
		case tokens[i].isName() && tokens[i].text != "void" && tokens[i-1].text != ":" &&
			(next == "," || next == ")" || next == ":"):
			names = append(names, tokens[i].text)
		}
	}
	return nil, tokens
}

// returned finds what a short function returns: after its last return, or else its last statement.
func returned(tokens []token) (body []token) {
	const longest = 400
	var last []token
	for i, depth := 0, 0; i < min(longest, len(tokens)-1); i++ {
		switch t := tokens[i].text; {
		case t == "{":
			depth++
		case t == "}" && depth == 1 && body != nil:
			return body
		case t == "}" && depth == 1:
			return last
		case t == "}":
			depth--
		case t == "return":
			body = tokens[i+1:]
		case t != "\n" && (tokens[i-1].text == "\n" || i == 1):
			last = tokens[i:]
		}
	}
	return nil
}

// computed turns a sum into a Computed. packs is true when the sum has two parts or more, with falling weights.
func (e *evaluator) computed(d *definition, value linear.Sum) (c Computed, packs bool) {
	c = Computed{Name: d.name, Path: d.source.Path, Line: text.LineAt(d.source.Text, d.body[0].offset)}
	for i := 0; value.Weight(partKey(i)) != nil; i++ {
		weight := value.Weight(partKey(i))
		if weight.Sign() <= 0 || i > 0 && !num.FromBig(weight).Less(c.Weights[i-1]) {
			return c, false
		}
		c.Weights = append(c.Weights, num.FromBig(weight))
	}
	for _, term := range value.Terms {
		if term.Weight.Sign() < 0 {
			return c, false
		}
		if literal, isLiteral := e.literals[term.Name]; isLiteral {
			literal.Weight = num.FromBig(term.Weight)
			c.Literals = append(c.Literals, literal)
		}
	}
	slices.SortFunc(c.Literals, func(a, b Literal) int { return strings.Compare(a.Name, b.Name) })
	if value.Constant.Sign() < 0 {
		return c, false
	}
	c.Constant = num.FromBig(value.Constant)
	return c, len(c.Weights) > 1 && len(c.Weights)+len(c.Literals) == len(value.Terms)
}
