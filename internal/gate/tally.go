package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
)

// tally is one counter's past: the project's, or that of a file that counts on its own.
type tally struct {
	standing *Standing
	layout   *layout.Layout
	ownFile  string
	floor    *num.Nat
	taken    []Shipped // with today's vars in their numbers
	blind    bool      // the previous release shows no number, and no floor stands in for it
}

func (s *Standing) tally(numbers Numbers, ownFile string) *tally {
	t := &tally{standing: s, layout: layout.PlainCounter(), ownFile: ownFile}
	if ownFile == "" {
		if t.layout = s.policy.Layout; s.policy.Floor != nil {
			t.floor = new(t.layout.WithOwnVars(*s.policy.Floor))
		}
	}
	for _, found := range numbers.Shipped {
		// Another tag on this very commit only shows what the proposal's own files hold.
		mirrors := found.Stray && found.Release.Commit == s.Proposal.Commit
		if found.OwnFile == ownFile && !mirrors && !s.later[found.Release] {
			found.Stray = found.Stray || numbers.IsLater != nil && numbers.IsLater(found.Release)
			t.taken = append(t.taken, found)
		}
	}
	t.blind = t.floor == nil && s.comparesPrevious() && s.previousNumber(numbers.Shipped, ownFile) == nil &&
		!slices.ContainsFunc(numbers.Unreached, s.isPrevious)
	return t
}

func (t *tally) pack(counter num.Nat) layout.Packed {
	return t.layout.WithCounter(counter).Pack(&t.standing.Proposal.Version)
}

// holder returns who took the number, or nil. A release's own number comes before a stray one.
func (t *tally) holder(n num.Nat) (holder *Shipped) {
	for i, found := range t.taken {
		if t.layout.WithOwnVars(found.Number).Equal(n) && (holder == nil || holder.Stray && !found.Stray) {
			holder = &t.taken[i]
		}
	}
	return holder
}

// highest returns the highest real number of all releases, or of those that are not above the proposal.
func (t *tally) highest(ofAll bool) (highest *Shipped, n num.Nat) {
	for i, found := range t.taken {
		theirs := t.layout.WithOwnVars(found.Number)
		if !found.Stray && (ofAll || t.standing.compare(found.Release) <= 0) && (highest == nil || n.Less(theirs)) {
			highest, n = &t.taken[i], theirs
		}
	}
	return highest, n
}

// lowest returns the lowest free counter above the floor and those numbers. It may not fit.
func (t *tally) lowest(aboveAll bool) num.Nat {
	v, counter := &t.standing.Proposal.Version, t.layout.FirstCounter()
	if highest, n := t.highest(aboveAll); highest != nil {
		counter = num.Max(counter, t.layout.CounterAbove(v, n))
	}
	if t.floor != nil {
		counter = num.Max(counter, t.layout.CounterAbove(v, *t.floor))
	}
	for packed := t.pack(counter); packed.Fits() && t.holder(packed.Number) != nil; packed = t.pack(counter) {
		counter = counter.Next()
	}
	return counter
}

// next is above every number or, where the version's fields leave none such, the lowest that passes.
func (t *tally) next() (num.Nat, error) {
	s := t.standing
	switch {
	case t.blind:
		return num.Nat{}, fmt.Errorf("the next number cannot be known, since %s", t.blindness())
	case s.policy.Order == Unordered && t.floor == nil:
		return num.Nat{}, fmt.Errorf("the next number cannot be known, since order: none compares no release; " +
			"set floor to the last number shipped, or set order")
	}
	counter := t.lowest(true)
	if packed := t.pack(counter); packed.Fits() {
		return counter, nil
	}
	return t.lowest(false), nil
}

func (t *tally) blindness() string {
	previous := t.standing.Previous.Tag
	if t.ownFile != "" {
		return fmt.Sprintf("%s shows no number of its own in %s; write one there that is above the last shipped",
			previous, t.ownFile)
	}
	return previous + " shows no number of its own; " +
		"set floor to the last number shipped, or list the file that holds it"
}

// objections is the rules unique and floor for a counter that fits.
func (t *tally) objections(counter num.Nat) []Problem {
	v, n := &t.standing.Proposal.Version, t.pack(counter).Number
	subject := fmt.Sprintf("%s has the number %s", v, n)
	if t.ownFile != "" {
		subject += " in " + t.ownFile
	}
	if holder := t.holder(n); holder != nil {
		return []Problem{RuleUnique.Errorf("%s, which %s has taken (%s); %s",
			subject, holder.Release.Tag, holder.Source, t.wayOut()).about(holder.Release)}
	}
	if lower, theirs := t.highest(false); lower != nil && n.Less(theirs) {
		problem := RuleFloor.Errorf("%s, which is not above %s, the number of %s (%s); %s",
			subject, lower.Number, lower.Release.Tag, lower.Source, t.wayOut())
		if !t.standing.isPrevious(lower.Release) {
			problem.Message += ". If the numbers began anew since, set baseline to the first release that counts"
		}
		return []Problem{problem.about(lower.Release)}
	}
	if t.floor != nil && !t.floor.Less(n) {
		return []Problem{RuleFloor.Errorf("%s, which is not above the floor, %s; %s",
			subject, t.standing.policy.Floor, t.wayOut())}
	}
	return nil
}

func (t *tally) wayOut() string {
	if packed := t.pack(t.lowest(false)); packed.Fits() {
		return fmt.Sprintf("the lowest number that would pass is %s", packed.Number)
	}
	return "the layout leaves this version no higher number, so release a higher version"
}
