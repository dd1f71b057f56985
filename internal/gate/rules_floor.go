package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
)

// floorRule holds a formula's number against the floor, and against the numbers that releases really had.
func (s *Standing) floorRule(packed *layout.Packed, found *rivals, numbers Numbers) (problems []Problem) {
	if !packed.Fits() || s.policy.Layout.HasCounter() {
		return nil
	}
	v, n := &s.Proposal.Version, packed.Number
	if floor := s.policy.Floor; floor != nil && !floor.Less(n) {
		problems = append(problems, RuleFloor.Errorf("%s has the number %s, which is not above the floor, %s; "+
			"release a higher version, or use a layout that gives higher numbers", v, n, floor))
	}
	past := formulaPast{s, numbers.Shipped}
	problems = slices.Concat(problems, past.takenRule(packed), past.previousRule(packed), past.olderRule(n))
	if found.spilled != nil {
		problems = append(problems, RuleFloor.Warnf("%s does not fit the layout, "+
			"and plain arithmetic would have given it %s, which reaches this number, %s; "+
			"if it shipped so, set floor: %[2]s", found.spilled.Tag, found.spilledTo, n))
	}
	return problems
}

// formulaPast is the numbers that releases really had, which today's formula may not give them.
type formulaPast struct {
	standing *Standing
	shipped  []Shipped
}

// takenRule finds a release that really had the number, where today's formula does not show that already.
func (past formulaPast) takenRule(packed *layout.Packed) []Problem {
	s := past.standing
	for _, other := range past.shipped {
		if other.Stray || other.OwnFile != "" || !other.Number.Equal(packed.Number) || s.compare(other.Release) == 0 {
			continue
		}
		if today := s.policy.Layout.Pack(&other.Release.Version); !today.Fits() || !today.Number.Equal(packed.Number) {
			return []Problem{RuleUnique.Errorf("%s has the number %s, which %s has taken (%s); release another version",
				&s.Proposal.Version, packed.Number, other.Release.Tag, other.Source).about(other.Release)}
		}
	}
	return nil
}

func (past formulaPast) previousRule(packed *layout.Packed) []Problem {
	s := past.standing
	if !s.comparesPrevious() {
		return nil
	}
	today := s.policy.Layout.Pack(&s.Previous.Version)
	shipped := s.previousNumber(past.shipped, "")
	if shipped == nil && today.Fits() {
		shipped = &Shipped{Release: s.Previous, Number: today.Number, Source: "by today's layout"}
	}
	if shipped == nil || shipped.Number.Less(packed.Number) {
		return nil
	}
	if shipped.Number.Equal(packed.Number) && today.Fits() && today.Number.Equal(packed.Number) &&
		MayTie(packed, &today) {
		return nil
	}
	return []Problem{NotAbove(&s.Proposal.Version, packed.Number, *shipped)}
}

// olderRule only warns: a formula's project has mostly lived with an old mistake for long.
func (past formulaPast) olderRule(n num.Nat) []Problem {
	s := past.standing
	var highest *Shipped
	for i, other := range past.shipped {
		if !other.Stray && other.OwnFile == "" && n.Less(other.Number) && s.compare(other.Release) < 0 &&
			!s.isPrevious(other.Release) && (highest == nil || highest.Number.Less(other.Number)) {
			highest = &past.shipped[i]
		}
	}
	if highest == nil {
		return nil
	}
	return []Problem{RuleFloor.Warnf("%s has the number %s, which is below %s, the number of the earlier %s (%s); "+
		"if a store took that, set floor: %[3]s, and else set baseline to the release after it",
		&s.Proposal.Version, n, highest.Number, highest.Release.Tag, highest.Source)}
}

// NotAbove is the problem that a number is not above the one that a lower release had.
func NotAbove(v *version.Version, number num.Nat, lower Shipped) Problem {
	return RuleFloor.Errorf("%s has the number %s, which is not above %s, the number of %s (%s); "+
		"use a layout that gives %s or more, such as one with a constant added",
		v, number, lower.Number, lower.Release.Tag, lower.Source, lower.Number.Next()).about(lower.Release)
}
