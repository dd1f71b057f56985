package ranges

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// MaxLength is the length of the longest range.
const MaxLength = 4096

const enDash = "–"

// Parse compiles a range. Without includePrerelease, npm's rule applies: a prerelease
// satisfies only an alternative that names a prerelease with the same parts.
func Parse(source string, includePrerelease bool) (*Range, error) {
	if utf8.RuneCountInString(source) > MaxLength {
		return nil, fmt.Errorf("the range %s passes the limit of %d characters; shorten it",
			text.Quote(source), MaxLength)
	}
	p := parser{source: source, rest: source, includePrerelease: includePrerelease}
	r := &Range{source: source, includePrerelease: includePrerelease}
	for more := true; more; more = p.skip("||") {
		a, err := p.alternative()
		if err != nil {
			return nil, err
		}
		r.alternatives = append(r.alternatives, a)
	}
	for _, a := range r.alternatives {
		// As in npm, "*" swallows the other alternatives, and the prereleases that they name.
		if len(a.intervals) == 1 && a.intervals[0].Low.Side == Start && a.intervals[0].High.Side == End {
			r.alternatives = []alternative{a}
		}
	}
	return r, nil
}

type parser struct {
	source, rest      string
	includePrerelease bool
}

func (p *parser) alternative() (alternative, error) {
	a := alternative{intervals: []Interval{everything()}}
	for needed := false; needed || !p.atAlternativeEnd(); needed = p.skip("&&") {
		intervals, named, err := p.comparator()
		if err != nil {
			return alternative{}, err
		}
		a.intervals = intersect(a.intervals, intervals)
		for _, operand := range named {
			if !operand.open && !operand.version.IsStable() {
				a.prereleases = append(a.prereleases, operand.version)
			}
		}
	}
	return a, nil
}

func (p *parser) comparator() ([]Interval, []partial, error) {
	operator := p.operator()
	operand, err := p.partial()
	if err != nil {
		return nil, nil, err
	}
	if operator == "" && p.hyphen() {
		last, err := p.partial()
		return []Interval{between(operand, last, p.includePrerelease)}, []partial{operand, last}, err
	}
	intervals := apply(operator, operand, p.includePrerelease)
	if operator == "!=" {
		return intervals, nil, nil
	}
	return intervals, []partial{operand}, nil
}

func (p *parser) operator() string {
	for _, operator := range []string{"~>", ">=", "<=", "!=", "~", "^", ">", "<", "="} {
		if p.skip(operator) {
			return operator
		}
	}
	return ""
}

func (p *parser) hyphen() bool {
	return p.skip(enDash) || p.skip("- ") || p.skip("-\t")
}

func (p *parser) partial() (partial, error) {
	p.skip("=") // npm reads "^=1.2" and "==1.2".
	p.skipSpace()
	end := strings.IndexFunc(p.rest, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("|&"+enDash, r)
	})
	if end < 0 {
		end = len(p.rest)
	}
	if end == 0 {
		return partial{}, p.fail(0, "a version is missing; a range looks like ^1.2.3 or >=1.2 <2")
	}
	operand, err := parsePartial(p.rest[:end])
	if syntax, ok := errors.AsType[*version.SyntaxError](err); ok {
		return partial{}, p.fail(syntax.Column-1, syntax.Reason)
	}
	p.rest = p.rest[end:]
	return operand, err
}

func (p *parser) atAlternativeEnd() bool {
	p.skipSpace()
	return p.rest == "" || strings.HasPrefix(p.rest, "||")
}

func (p *parser) skipSpace() { p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace) }

func (p *parser) skip(token string) (found bool) {
	p.skipSpace()
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

func (p *parser) fail(ahead int, reason string) error {
	column := utf8.RuneCountInString(p.source[:len(p.source)-len(p.rest)]) + ahead + 1
	return fmt.Errorf("%s is not a range: at character %d, %s", text.Quote(p.source), column, reason)
}
