package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
)

// Order says which releases a proposal competes with.
type Order string

// The orders.
const (
	Global    Order = "global"
	Line      Order = "line"
	Branch    Order = "branch"
	Unordered Order = "none"
)

// Scope says which rules apply.
type Scope int

// The scopes.
const (
	Everything Scope = iota
	Counters         // those of Form, and those that hold a counter against the releases' numbers
	Form             // syntax, fits and files
	Past             // those that a release can be seen to have broken, with the number that it shipped with
)

// Counter is the setting of that name: a value, or else Next.
type Counter struct {
	Value num.Nat
	Next  bool
}

// Policy is the settings that the rules obey.
type Policy struct {
	Layout        *layout.Layout
	Order         Order
	Syntax        version.Syntax
	Steps         bool
	Range         *ranges.Range
	Floor         *num.Nat
	Conventional  bool
	CommitPaths   []string // from the root; nil where all commits count
	AllowReleased bool
	Counter       *Counter
	Counters      CounterRules
	NamesCounters bool // a listed file has a counter that is not the layout's
	Baseline      *version.Version
	Scope         Scope
}

// NeedsTags reports whether a verdict rests on a complete list of tags.
func (p Policy) NeedsTags() bool { return p.Order != Unordered || p.Steps || p.Conventional }

// Within returns the policy with only the rules of a scope. It still looks at the releases, to choose a counter.
func (p Policy) Within(scope Scope) Policy {
	p.Scope, p.Steps, p.Conventional = scope, false, false
	return p
}

// FormOnly returns the policy of which only syntax, fits and files remain, and which needs no tag.
func (p Policy) FormOnly() Policy {
	p.Order = Unordered
	return p.Within(Form)
}

// Compares reports whether the numbers of a release with this version count: it is not below the baseline.
func (p *Policy) Compares(v *version.Version) bool {
	return p.Baseline == nil || version.Compare(v, p.Baseline) >= 0
}

// Counts reports whether any number comes from a counter.
func (p *Policy) Counts() bool { return p.Layout.HasCounter() || p.NamesCounters }

// CounterRule is an entry of the setting counters.
type CounterRule struct {
	Pool     string // empty if it names none
	Restarts bool
}

// CounterRules is the setting counters, by name.
type CounterRules map[string]CounterRule

// Pool returns the name of a counter's pool. One that is in none is a pool to itself.
func (rules CounterRules) Pool(counter string) string {
	seen := []string{counter}
	for {
		next := rules[seen[len(seen)-1]].Pool
		if next == "" {
			return seen[len(seen)-1]
		}
		if i := slices.Index(seen, next); i >= 0 {
			return slices.Min(seen[i:]) // They name each other.
		}
		seen = append(seen, next)
	}
}
