package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// historyRules holds the proposal against the releases. counterRules does so for the number of a counter.
func (s *Standing) historyRules(packed *layout.Packed, evidence *Evidence) []Problem {
	switch s.Policy.Scope {
	case Everything:
		rivals := s.compareNumbers(packed)
		return slices.Concat(s.uniqueRule(rivals), s.orderRule(rivals), s.backportRule(evidence, packed), s.skippedRule(),
			s.stepRule(), s.rangeRule(), s.floorRule(packed, rivals, evidence), s.closedRule(evidence.Claims.Closures),
			s.extensionRule(evidence.Files))
	case Past:
		return slices.Concat(s.uniqueRule(s.compareNumbers(packed)), s.pastFloorRule(packed, evidence))
	default:
		return AsWarnings(s.closedRule(evidence.Claims.Closures))
	}
}

// backportRule warns, under order: branch, of what may be meant and can still do harm.
func (s *Standing) backportRule(evidence *Evidence, packed *layout.Packed) (problems []Problem) {
	if s.Policy.Order != Branch {
		return nil
	}
	v, higher := &s.Proposal.Version, s.withoutLater(s.Higher())
	if i := slices.IndexFunc(higher, func(r *Release) bool { return s.InHistory[r] && !r.Version.IsStable() }); i >= 0 {
		problems = append(problems, RuleOrder.Warnf("%s is below the prerelease %s, which is in its history; "+
			"if that was not given up, release a higher version", v, higher[i].Tag))
	}
	stable := slices.IndexFunc(higher, func(r *Release) bool { return r.Version.IsStable() })
	android := slices.IndexFunc(evidence.Files, func(c versionfile.Contents) bool { return c.GoesToPlay() })
	if stable < 0 || android < 0 {
		return problems
	}
	counter := evidence.Files[android].File.CounterName()
	ours := numbersOf(s.Policy.Layout, packed, evidence.Counters).of(counter)
	for _, c := range evidence.Claims.List {
		if ours != nil && c.isShipped(counter) && c.Release == higher[stable] && ours.Less(c.Number) {
			return append(problems, RuleOrder.Warnf("%s has the versionCode %s, which is below the %s of %s; "+
				"Google Play takes that only on a track that has no higher one", v, ours, c.Number, c.Holder))
		}
	}
	return problems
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
	if !packed.Fits() || s.Policy.Order == Unordered || s.Policy.Layout.HasCounter() {
		return found
	}
	l := s.Policy.Layout
	for _, r := range s.Others {
		switch theirs := l.Pack(&r.Version); {
		case !theirs.Fits():
			plain := l.Plain(&r.Version)
			if !plain.Less(packed.Number) && !plain.Less(found.spilledTo) && s.compare(r) < 0 &&
				s.Policy.Compares(&r.Version) {
				found.spilled, found.spilledTo = r, plain
			}
		case theirs.Number.Less(packed.Number) || s.compare(r) == 0:
		case theirs.Number.Equal(packed.Number):
			allowed := mayTie(packed, &theirs)
			if found.tie == nil || found.tieAllowed {
				found.tie, found.tieAllowed = r, allowed
			}
		case s.compare(r) < 0:
			found.above[r] = theirs.Number
		}
	}
	return found
}

// mayTie reports whether two versions have one number by a loss that the layout allows.
func mayTie(a, b *layout.Packed) bool { return a.Lossy() || b.Lossy() }

// tie is the problem that v has the number of another release.
func tie(v *version.Version, number num.Nat, other string, allowed bool) Problem {
	if allowed {
		return RuleUnique.Warnf("%s has the number %s, as %s has; "+
			"the layout allows that loss, but a store takes a number only once", v, number, other)
	}
	return RuleUnique.Errorf("%s has the number %s, as %s has; "+
		"use another version, or a layout that tells the two apart", v, number, other)
}

// repeatedVersion is the problem that v is tagged on another commit.
func repeatedVersion(v *version.Version, other *Release) Problem {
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
	if s.Released != nil && !s.Policy.AllowReleased && s.Policy.Order != Unordered {
		repeated := repeatedVersion(v, s.Released)
		if s.Policy.Scope != Past {
			repeated.Message += ", or set allow-released to build it again"
		}
		problems = append(problems, repeated.about(s.Released))
	}
	othersHaveMoreParts := len(s.Others) > 0 && s.Others[0].Version.Written() > 1
	if v.Written() == 1 && s.Policy.Order != Unordered && s.Policy.Scope != Past && othersHaveMoreParts {
		problems = append(problems, RuleUnique.Warnf("%s has one part, "+
			"so later checks will not count it as a release, and could give its number again; "+
			"tag it with more parts", s.Proposal.Tag))
	}
	if found.tie != nil {
		problems = append(problems, tie(v, found.number, found.tie.Tag, found.tieAllowed).about(found.tie))
	}
	return problems
}

func (s *Standing) orderRule(found *rivals) (problems []Problem) {
	v := &s.Proposal.Version
	competitors := s.competitors(s.Policy.Order)
	isHigher := func(r *Release) bool { return s.compare(r) > 0 }
	if higher := s.highestOf(competitors, isHigher); higher != nil {
		wayOut := "if that tag is no release, list it in tag-ignore"
		if s.highestOf(s.competitors(Line), isHigher) == nil {
			wayOut = "for a backport, set order: branch (or order: line)"
		}
		if s.InHistory[higher] {
			wayOut = "for a backport, make it on a branch that does not have " + higher.Tag
		}
		return []Problem{RuleOrder.Errorf("%s is not above %s, which is already released; "+
			"release a higher version or, %s", v, higher.Tag, wayOut).about(higher)}
	}
	if r := s.highestOf(competitors, func(r *Release) bool { _, above := found.above[r]; return above }); r != nil {
		problems = append(problems, RuleOrder.Errorf("%s is above %s, but its number %s is below that release's %s; "+
			"use another version, or a layout that keeps their order",
			v, r.Tag, found.number, found.above[r]).about(r))
	}
	isHigherBySemVer := func(r *Release) bool { return s.compare(r) < 0 && version.Compare(&r.Version, v) > 0 }
	if r := s.highestOf(competitors, isHigherBySemVer); r != nil {
		problem := RuleOrder.Warnf("%s follows %s by its number, but SemVer puts it first, "+
			"and so will package managers; "+
			"from the next version on, use labels in alphabetical order, with a dot before the serial", v, r.Tag)
		if s.Policy.Syntax == version.SemVer {
			problem.Severity = Error
		}
		problems = append(problems, problem)
	}
	return problems
}

func (s *Standing) skippedRule() []Problem {
	if s.skipped == nil || s.Policy.Order == Unordered {
		return nil
	}
	return []Problem{RuleOrder.Warnf("the tag %s was skipped, though it begins like a version that is not below %s; "+
		"if it is a release, tag it again with a version such as 1.2.3, and else list it in tag-ignore",
		text.Quote(s.skipped.Tag), &s.Proposal.Version).about(s.skipped)}
}
