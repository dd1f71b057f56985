package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// floorRule holds a formula's number against the claims.
func (s *Standing) floorRule(packed *layout.Packed, found *rivals, evidence *Evidence) (problems []Problem) {
	if !packed.Fits() || s.Policy.Layout.HasCounter() {
		return nil
	}
	n, past := packed.Number, formulaPast{s, evidence.Claims.List}
	t := s.Tally(evidence, Main)
	t.AddPool(evidence.Counters)
	problems = slices.Concat(t.Objections(version.Whole(n)),
		past.takenRule(n, packed), past.previousRule(packed), past.olderRule(n))
	if found.spilled != nil {
		problems = append(problems, RuleFloor.Warnf("%s does not fit the layout, "+
			"and plain arithmetic would have given it %s, which reaches this number, %s; "+
			"if it shipped so, set floor: %[2]s", found.spilled.Tag, found.spilledTo, n))
	}
	return problems
}

// pastFloorRule is floorRule for a release that has shipped, and so for the number that it had.
func (s *Standing) pastFloorRule(packed *layout.Packed, evidence *Evidence) []Problem {
	past, n := formulaPast{s, evidence.Claims.List}, evidence.Shipped
	switch {
	case s.Policy.Layout.HasCounter() || n == nil && !packed.Fits():
		return nil
	case n == nil:
		return past.takenRule(packed.Number, packed)
	}
	problems := past.takenRule(*n, packed)
	if lower := past.highestAbove(*n); lower != nil {
		problems = append(problems, notAbove(&s.Proposal.Version, *n, lower))
	}
	return problems
}

// formulaPast is the numbers that releases shipped with, which today's formula may not give them.
type formulaPast struct {
	standing *Standing
	claims   []Claim
}

// takenRule finds a release that shipped with the number, where today's formula does not show that already.
func (past formulaPast) takenRule(n num.Nat, packed *layout.Packed) []Problem {
	s := past.standing
	gives := func(p *layout.Packed) bool { return p.Fits() && p.Number.Equal(n) }
	for _, other := range past.claims {
		if !other.isShipped(Main) || !other.Number.Whole.Equal(n) || s.compare(other.Release) == 0 {
			continue
		}
		if today := s.Policy.Layout.Pack(other.Version); !gives(&today) || !gives(packed) {
			return []Problem{RuleUnique.Errorf("%s has the number %s, which %s has taken (%s); release another version",
				&s.Proposal.Version, n, other.Holder, other.Source).about(other.Release)}
		}
	}
	return nil
}

func (past formulaPast) previousRule(packed *layout.Packed) []Problem {
	s := past.standing
	if !s.comparesPrevious() {
		return nil
	}
	today := s.Policy.Layout.Pack(&s.Previous.Version)
	shipped := s.previousNumber(past.claims, Main)
	if shipped == nil && today.Fits() {
		shipped = &Claim{Release: s.Previous, Number: version.Whole(today.Number), Source: "by today's layout"}
	}
	if shipped == nil || shipped.Number.Whole.Less(packed.Number) {
		return nil
	}
	if shipped.Number.Whole.Equal(packed.Number) && today.Fits() && today.Number.Equal(packed.Number) &&
		mayTie(packed, &today) {
		return nil
	}
	return []Problem{notAbove(&s.Proposal.Version, packed.Number, shipped)}
}

// highestAbove returns the lower release's claim that is furthest above n, or nil.
func (past formulaPast) highestAbove(n num.Nat) (highest *Claim) {
	for i, c := range past.claims {
		if c.isShipped(Main) && n.Less(c.Number.Whole) && past.standing.compare(c.Release) < 0 &&
			(highest == nil || highest.Number.Less(c.Number)) {
			highest = &past.claims[i]
		}
	}
	return highest
}

// olderRule only warns: a formula's project has mostly lived with an old mistake for long.
func (past formulaPast) olderRule(n num.Nat) []Problem {
	s := past.standing
	past.claims = slices.DeleteFunc(slices.Clone(past.claims), func(c Claim) bool { return s.isPrevious(c.Release) })
	highest := past.highestAbove(n)
	if highest == nil {
		return nil
	}
	return []Problem{RuleFloor.Warnf("%s has the number %s, which is below %s, the number of the earlier %s (%s); "+
		"if a store took that, set floor: %[3]s, and else set baseline to the release after it",
		&s.Proposal.Version, n, highest.Number, highest.Holder, highest.Source)}
}

// notAbove is the problem that a number is not above the one that a lower release had.
func notAbove(v *version.Version, number num.Nat, lower *Claim) Problem {
	return RuleFloor.Errorf("%s has the number %s, which is not above %s, the number of %s (%s); "+
		"use a layout that gives %s or more, such as one with a constant added",
		v, number, lower.Number, lower.Release.Tag, lower.Source, lower.Number.Next()).about(lower.Release)
}
