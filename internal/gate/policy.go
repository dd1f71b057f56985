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

// Counter is the setting "counter": a value, or "next".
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
	Mode          Mode
}

// For returns the policy under a mode. If the mode compares nothing with the releases, the policy needs no tags.
func (p Policy) For(mode Mode) Policy {
	if !mode.JudgesVersion() && (mode.Counters == Skip || !p.Counts()) {
		p.Order = Unordered
		mode.Counters, mode.Stores = Skip, Skip
	}
	p.Mode = mode
	return p
}

// NeedsTags is true when a verdict rests on a complete list of tags.
func (p Policy) NeedsTags() bool {
	return p.Order != Unordered || p.Mode.Order != Skip && (p.Steps || p.Conventional)
}

// Numbering returns the layout's numbering.
func (p *Policy) Numbering() Numbering { return NumberingOf(p.Layout) }

// Compares reports whether v is at or above the baseline, so that its release's numbers count.
func (p *Policy) Compares(v *version.Version) bool {
	return p.Baseline == nil || version.Compare(v, p.Baseline) >= 0
}

// Counts reports whether any number comes from a counter.
func (p *Policy) Counts() bool { return p.Numbering().Counts(Main) || p.NamesCounters }

// GivesCounter is true when the setting "counter" is set, or v has a +N. v may be nil.
func (p *Policy) GivesCounter(v *version.Version) bool {
	return p.Counter != nil || v != nil && v.HasBuild()
}

// wantsNext is true under counter: next.
func (p *Policy) wantsNext() bool { return p.Counter != nil && p.Counter.Next }

// CounterRule is an entry of the setting counters.
type CounterRule struct {
	Pool     string // empty if it names none
	Restarts bool
}

// CounterRules is the setting counters, by name.
type CounterRules map[string]CounterRule

// Pool returns the name of a counter's pool. A counter that names no pool is in a pool of its own name.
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
