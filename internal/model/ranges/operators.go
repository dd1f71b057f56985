package ranges

import (
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// partial is an operand: one version, such as 1.2.3, or if open all that begin with its parts, as for 1.2 or 1.2.x.
type partial struct {
	version version.Version
	given   int
	open    bool
}

func parsePartial(word string) (partial, error) {
	if bare := strings.TrimPrefix(word, "v"); bare != "" && strings.Trim(bare, "xX*.") == "" && bare[0] != '.' {
		return partial{open: true}, nil
	}
	pattern, err := version.ParsePattern(word, version.Loose)
	if err != nil {
		return partial{}, err
	}
	wildcards := pattern.Wildcards()
	if len(wildcards) == 0 {
		open := pattern.Len() < 3 && pattern.IsStable() && !pattern.IsPost()
		return partial{pattern.Version, pattern.Len(), open}, nil
	}
	given := wildcards[0]
	if given+len(wildcards) < pattern.Len() {
		return partial{}, &version.SyntaxError{
			Text: word, Syntax: version.Loose, Column: strings.IndexAny(word, "xX*") + 1,
			Reason: "a number follows a wildcard; make every later part a wildcard too",
		}
	}
	return partial{version.New(pattern.Parts()[:given], ""), given, true}, nil
}

// low is the cut below the operand. As in npm, 1.2.x begins at 1.2.0's prereleases only with includePrerelease.
func (p partial) low(includePrerelease bool) Cut {
	switch {
	case p.given == 0:
		return Cut{Side: Start}
	case p.open && includePrerelease:
		return Cut{p.version, BeforeLine}
	case !includePrerelease && version.Compare(&p.version, &version.Version{}) == 0:
		return Cut{Side: Start} // npm reads ">=0.0.0" as "*".
	}
	return Cut{p.version, Before}
}

// high is the cut above the operand.
func (p partial) high() Cut {
	if p.open {
		return p.pastParts(p.given)
	}
	return Cut{p.version, After}
}

// pastParts is the cut above every version that has the operand's first count parts.
func (p partial) pastParts(count int) Cut {
	if count == 0 {
		return Cut{Side: End}
	}
	parts := make([]num.Nat, count)
	copy(parts, p.version.Parts())
	parts[count-1] = parts[count-1].Next()
	return Cut{version.New(parts, ""), BeforeLine}
}

// caretParts counts the parts that "^" fixes: up to the first that is not 0.
func (p partial) caretParts() int {
	count := p.given
	if !p.open {
		count = max(count, 3)
	}
	for index := range count {
		if !p.version.Part(index).IsZero() {
			return index + 1
		}
	}
	return count
}

func apply(operator string, p partial, includePrerelease bool) []Interval {
	start, end := Cut{Side: Start}, Cut{Side: End}
	low, high := p.low(includePrerelease), p.high()
	under := Cut{p.version, Before}
	if p.open {
		under = p.low(true)
	}
	switch operator {
	case ">=":
		return []Interval{{low, end}}
	case ">":
		if high.Side == BeforeLine && !includePrerelease {
			high.Side = Before
		}
		return []Interval{{high, end}}
	case "<=":
		return []Interval{{start, high}}
	case "<":
		return []Interval{{start, under}}
	case "!=":
		return []Interval{{start, under}, {high, end}}
	case "~", "~>":
		return []Interval{{low, p.pastParts(min(p.given, 2))}}
	case "^":
		return []Interval{{low, p.pastParts(p.caretParts())}}
	}
	if !p.open {
		low = under
	}
	return []Interval{{low, high}}
}

func between(first, last partial, includePrerelease bool) Interval {
	// With includePrerelease, npm starts a hyphen range at the prereleases of its first version.
	first.open = first.open || first.version.IsStable() && !first.version.IsPost()
	return Interval{first.low(includePrerelease), last.high()}
}
