package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Tally is the claims that bear on one counter of a proposal.
type Tally struct {
	Name   string
	Layout *layout.Layout // that turns the counter into a number
	// Dotted holds where the counter has parts.
	Dotted bool
	// Vouched holds where a source other than the tags keeps its record.
	Vouched bool
	// Unseen says why the previous release's number is not known, if that is so.
	Unseen string

	standing *Standing
	claims   []Claim
}

// Tally returns a counter's claims: those of its pool and, where it restarts, of the proposal's major.minor.patch.
func (s *Standing) Tally(evidence *Evidence, name string) *Tally {
	rules, known := s.Policy.Counters, &evidence.Claims
	t := &Tally{Name: name, Layout: layout.PlainCounter(), standing: s}
	if name == Main {
		t.Layout = s.Policy.Layout
	}
	counts := func(v *version.Version) bool {
		return !rules[name].Restarts || v == nil || version.ShareParts(v, &s.Proposal.Version, 3)
	}
	pool := rules.Pool(name)
	for _, c := range known.List {
		if rules.Pool(c.Counter) == pool && !s.Later[c.Release] && (counts(c.Version) || c.Rule != "") {
			t.claims = append(t.claims, s.weakened(c, known, counts(c.Version)))
		}
	}
	t.Vouched = slices.ContainsFunc(known.Vouched, func(counter string) bool { return rules.Pool(counter) == pool })
	isListed := false
	for _, c := range evidence.Files {
		if c.File.CounterName() == name && c.HoldsNumber() {
			isListed = true
			t.Dotted = t.Dotted || c.Numbers[0].Value.Dotted != nil
		}
	}
	if !t.Vouched && s.comparesPrevious() && counts(&s.Previous.Version) &&
		s.previousNumber(known.List, name) == nil && !slices.ContainsFunc(known.Unreached, s.isPrevious) {
		t.Unseen = unseen(s.Previous.Tag, name, isListed)
	}
	return t
}

// weakened returns a claim with only the force that it has over this proposal.
func (s *Standing) weakened(c Claim, known *Claims, pulls bool) Claim {
	switch {
	case !pulls:
		c.Pull = NoPull
	case c.Release == nil || c.Force != Exceed:
	case known.IsLater != nil && known.IsLater(c.Release):
		c.Force = Taken
	case s.compare(c.Release) > 0:
		c.Force, c.Pull = Taken, PullsNext
	}
	return c
}

func unseen(previous, name string, isListed bool) string {
	switch {
	case name != Main:
		return fmt.Sprintf("%s shows no number of its own for %s; write one there that is above the last shipped",
			previous, name)
	case isListed:
		return previous + " shows no number of its own; set floor to the last number shipped"
	}
	return previous + " shows no number of its own; set floor to the last number shipped, or list the file that holds it"
}

// Add adds a claim that only this run knows of.
func (t *Tally) Add(c Claim) { t.claims = append(t.claims, c) }

// AddPool adds the numbers that the pool's other counters have in this release.
func (t *Tally) AddPool(settled []Settled) {
	rules := t.standing.Policy.Counters
	for _, other := range settled {
		if other.Number != nil && other.Name != t.Name && rules.Pool(other.Name) == rules.Pool(t.Name) {
			t.Add(Claim{
				Counter: other.Name, Number: *other.Number, Force: Taken, Pull: PullsNext,
				Holder: "the counter " + other.Name, Source: "in this release",
			})
		}
	}
}

// Number returns what a counter's value gives the proposal, and whether that fits.
func (t *Tally) Number(counter version.Count) (version.Count, bool) {
	if t.Name != Main {
		return counter, true
	}
	packed := t.Layout.WithCounter(counter.Whole).Pack(&t.standing.Proposal.Version)
	return version.Whole(packed.Number), packed.Fits()
}

// CounterIn returns the counter's value that gives the proposal this number, if there is one.
func (t *Tally) CounterIn(n version.Count) (version.Count, bool) {
	if t.Name != Main {
		return n, true
	}
	counter, found := t.Layout.CounterIn(&t.standing.Proposal.Version, n.Whole)
	return version.Whole(counter), found && n.Dotted == nil
}

// WithOwnVars returns a number of the layout's as it would be with this run's vars.
func (t *Tally) WithOwnVars(n version.Count) version.Count {
	if n.Dotted != nil {
		return n
	}
	return version.Whole(t.Layout.WithOwnVars(n.Whole))
}

// value returns the number of a claim as the rules compare it.
func (t *Tally) value(c *Claim) version.Count {
	if c.Counter != Main || c.Rule != "" {
		return c.Number
	}
	return t.WithOwnVars(c.Number)
}

// Highest returns the highest number that must be exceeded, or that has at least this pull.
// With NoPull, pulls do not count.
func (t *Tally) Highest(pull Pull) (highest version.Count, found bool) {
	for i := range t.claims {
		c := &t.claims[i]
		if c.Force != Exceed && (pull == NoPull || c.Pull < pull) {
			continue
		}
		n := t.value(c)
		if c.Rule != "" && c.Force != Exceed {
			n = t.WithOwnVars(n)
		}
		if !found || highest.Less(n) {
			highest, found = n, true
		}
	}
	return highest, found
}

// Lowest returns the lowest free value of the counter whose number is above Highest. It may not fit.
func (t *Tally) Lowest(pull Pull) version.Count {
	counter := version.Whole(t.Layout.FirstCounter())
	if highest, found := t.Highest(pull); found && t.Dotted {
		counter = highest.Next()
	} else if found {
		counter.Whole = num.Max(counter.Whole, t.Layout.CounterAbove(&t.standing.Proposal.Version, highest.Whole))
	}
	taken := map[string]bool{}
	for i := range t.claims {
		if t.claims[i].Force <= Taken {
			taken[t.value(&t.claims[i]).Key()] = true
		}
	}
	for {
		if n, fits := t.Number(counter); !fits || !taken[n.Key()] {
			return counter
		}
		counter = counter.Next()
	}
}

// WayOut names the lowest number that would pass.
func (t *Tally) WayOut() string {
	if t.standing.Policy.Scope == Past {
		return "a store takes only a number that is new and higher"
	}
	if !t.Layout.HasCounter() {
		return "release a higher version, or use a layout that gives higher numbers"
	}
	if n, fits := t.Number(t.Lowest(NoPull)); fits {
		return fmt.Sprintf("the lowest number that would pass is %s", n)
	}
	return "the layout leaves this version no higher number, so release a higher version"
}

// IsClaimed reports whether a claim that asks nothing of a proposal has this very number.
func (t *Tally) IsClaimed(n version.Count) bool {
	return slices.ContainsFunc(t.claims, func(c Claim) bool { return c.Force == Free && c.Rule == "" && t.value(&c).Equal(n) })
}
