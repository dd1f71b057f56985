package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// historyRules holds the proposal against the releases. A tally does so for the number of a counter.
func (s *Standing) historyRules(packed *layout.Packed, numbers Numbers) []Problem {
	rivals := s.compareNumbers(packed)
	return slices.Concat(s.uniqueRule(rivals), s.orderRule(rivals), s.skippedRule(), s.stepRule(), s.rangeRule(),
		s.floorRule(packed, rivals, numbers))
}

// rivals is what one pass over the other releases' numbers finds.
type rivals struct {
	number     num.Nat  // the proposal's
	tie        *Release // another version with that number
	tieAllowed bool
	above      map[*Release]num.Nat // lower versions with a higher number
	spilled    *Release             // a lower version that does not fit, and would have reached the number
	spilledTo  num.Nat
}

func (s *Standing) compareNumbers(packed *layout.Packed) *rivals {
	found := &rivals{number: packed.Number, above: map[*Release]num.Nat{}}
	if !packed.Fits() || s.policy.Order == Unordered || s.policy.Layout.HasCounter() {
		return found
	}
	l := s.policy.Layout
	for _, r := range s.Others {
		switch theirs := l.Pack(&r.Version); {
		case !theirs.Fits():
			plain := l.Plain(&r.Version)
			if !plain.Less(packed.Number) && !plain.Less(found.spilledTo) && s.compare(r) < 0 &&
				s.policy.Compares(&r.Version) {
				found.spilled, found.spilledTo = r, plain
			}
		case theirs.Number.Less(packed.Number) || s.compare(r) == 0:
		case theirs.Number.Equal(packed.Number):
			if allowed := MayTie(packed, &theirs); found.tie == nil || found.tieAllowed {
				found.tie, found.tieAllowed = r, allowed
			}
		case s.compare(r) < 0:
			found.above[r] = theirs.Number
		}
	}
	return found
}

// MayTie reports whether two versions have one number by a loss that the layout allows.
func MayTie(a, b *layout.Packed) bool { return a.Lossy() || b.Lossy() }

// Tie is the problem that v has the number of another release.
func Tie(v *version.Version, number num.Nat, other string, allowed bool) Problem {
	if allowed {
		return RuleUnique.Warnf("%s has the number %s, as %s has; "+
			"the layout allows that loss, but a store takes a number only once", v, number, other)
	}
	return RuleUnique.Errorf("%s has the number %s, as %s has; "+
		"use another version, or a layout that tells the two apart", v, number, other)
}

// Repeated is the problem that v is tagged on another commit.
func Repeated(v *version.Version, other *Release) Problem {
	return RuleUnique.Errorf("%s is already released as %s, on commit %.10s; raise the version",
		v, other.Tag, other.Commit)
}

func (s *Standing) uniqueRule(found *rivals) (problems []Problem) {
	v := &s.Proposal.Version
	if s.Proposal.Moved == s.Proposal.Tag {
		problems = append(problems, RuleUnique.Errorf("the tag %s was moved from another commit, "+
			"so %s would be released twice; "+
			"move it back, and tag this commit with a higher version", s.Proposal.Tag, v))
	}
	if s.Released != nil && !s.policy.AllowReleased && s.policy.Order != Unordered {
		repeated := Repeated(v, s.Released)
		repeated.Message += ", or set allow-released to build it again"
		problems = append(problems, repeated.about(s.Released))
	}
	if v.Written() == 1 && s.policy.Order != Unordered && len(s.Others) > 0 && s.Others[0].Version.Written() > 1 {
		problems = append(problems, RuleUnique.Warnf("%s has one part, "+
			"so later checks will not count it as a release, and could give its number again; "+
			"tag it with more parts", s.Proposal.Tag))
	}
	if found.tie != nil {
		problems = append(problems, Tie(v, found.number, found.tie.Tag, found.tieAllowed).about(found.tie))
	}
	return problems
}

func (s *Standing) orderRule(found *rivals) (problems []Problem) {
	v, competitors := &s.Proposal.Version, s.competitors(s.policy.Order)
	isHigher := func(r *Release) bool { return s.compare(r) > 0 }
	if higher := s.highestOf(competitors, isHigher); higher != nil {
		wayOut := "if that tag is no release, list it in tag-ignore"
		if s.highestOf(s.competitors(Line), isHigher) == nil {
			wayOut = "for a backport, set order: line"
		}
		return []Problem{RuleOrder.Errorf("%s is not above %s, which is already released; "+
			"release a higher version or, %s", v, higher.Tag, wayOut).about(higher)}
	}
	if r := s.highestOf(competitors, func(r *Release) bool { _, above := found.above[r]; return above }); r != nil {
		problems = append(problems, RuleOrder.Errorf("%s is above %s, but its number %s is below that release's %s; "+
			"use another version, or a layout that keeps their order",
			v, r.Tag, found.number, found.above[r]).about(r))
	}
	if r := s.highestOf(competitors, func(r *Release) bool { return s.compare(r) < 0 && version.Compare(&r.Version, v) > 0 }); r != nil {
		problem := RuleOrder.Warnf("%s follows %s by its number, but SemVer puts it first, "+
			"and so will package managers; "+
			"use labels in alphabetical order with a dot before the serial, as in rc.10", v, r.Tag)
		if s.policy.Syntax == version.SemVer {
			problem.Severity = Error
		}
		problems = append(problems, problem)
	}
	return problems
}

func (s *Standing) skippedRule() []Problem {
	if s.skipped == nil || s.policy.Order == Unordered {
		return nil
	}
	return []Problem{RuleOrder.Warnf("the tag %s was skipped, though it begins like a version that is not below %s; "+
		"if it is a release, tag it again with a version such as 1.2.3, and else list it in tag-ignore",
		text.Quote(s.skipped.Tag), &s.Proposal.Version).about(s.skipped)}
}
