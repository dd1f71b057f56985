package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// rivals is what one pass over the other releases finds, with the numbers that today's formula gives them.
type rivals struct {
	tie        *Release // another version with the proposal's number
	tieAllowed bool
	above      map[*Release]num.Nat // lower versions with a higher number
	spilled    *Release             // a lower version that does not fit, and would have reached the number
	spilledTo  num.Nat
}

func (t *trial) compareNumbers() *rivals {
	found := &rivals{above: map[*Release]num.Nat{}}
	ours, isComputed := t.numbering.Computed(&t.Proposal.Version)
	if !isComputed || t.Policy.Order == Unordered {
		return found
	}
	l := t.Policy.Layout
	for _, r := range t.Others {
		switch theirs := l.Pack(&r.Version); {
		case !theirs.Fits():
			plain := l.Plain(&r.Version)
			if !plain.Less(ours) && !plain.Less(found.spilledTo) && t.isLower(r) && t.Policy.Compares(&r.Version) {
				found.spilled, found.spilledTo = r, plain
			}
		case theirs.Number.Less(ours) || t.compare(r) == 0:
		case theirs.Number.Equal(ours):
			if found.tie == nil || found.tieAllowed {
				found.tie, found.tieAllowed = r, mayTie(&t.packed, &theirs)
			}
		case t.isLower(r):
			found.above[r] = theirs.Number
		}
	}
	return found
}

// mayTie is true when either number lost a detail that the layout allows it to lose, so that the two may be equal.
func mayTie(a, b *layout.Packed) bool { return a.Lossy() || b.Lossy() }

func (t *trial) uniqueRule(rivals *rivals) (found Findings) {
	v := &t.Proposal.Version
	if t.Proposal.Moved == t.Proposal.Tag || t.Proposal.isNumbered && t.Proposal.Moved != "" {
		found.Add(RuleUnique.Errorf("the tag %s was moved from another commit, so %s would be released twice; "+
			"move it back, and tag this commit with a higher version", t.Proposal.Moved, v))
	}
	if t.isRepeat() {
		repeated := RuleUnique.Errorf("%s is already released as %s, on commit %.10s; raise the version",
			v, t.Released.Tag, t.Released.Commit)
		if !t.isReplay() {
			repeated.Message += ", or set allow-released to build it again"
		}
		found.Add(repeated.about(t.Released))
	}
	othersHaveMoreParts := len(t.Others) > 0 && t.Others[0].Version.Written() > 1
	if v.Written() == 1 && t.Policy.Order != Unordered && !t.isReplay() && othersHaveMoreParts {
		found.Add(RuleUnique.Warnf("%s has one part, "+
			"so later checks will not count it as a release, and could give its number again; "+
			"tag it with more parts", t.Proposal.Tag))
	}
	if rivals.tie != nil {
		found.Add(t.tie(rivals))
	}
	if t.Proposal.Exists {
		found.Add(t.sharedCommit()...)
	}
	return found
}

// JudgeNewTag is the part of the rule "unique" that runs after planning, once it is known whether a commit is made.
// isTaken is true when a tag of that name is on another commit.
func (s *Standing) JudgeNewTag(tag string, isTaken, isNewCommit bool) []Problem {
	switch {
	case isTaken || isNewCommit && s.Own != nil:
		return []Problem{RuleUnique.Errorf("the tag %s exists, and is not on the commit of this release; "+
			"raise the version or, unless it has shipped, delete that tag", tag)}
	case isNewCommit || s.Proposal.Exists:
		return nil
	}
	return s.sharedCommit()
}

// sharedCommit warns when a stable proposal is on the last stable release's commit. The tag is then usually misplaced.
func (s *Standing) sharedCommit() []Problem {
	last := s.LastStable()
	if last == nil || last.Commit == "" || last.Commit != s.Proposal.Commit || !s.Proposal.Version.IsStable() {
		return nil
	}
	return []Problem{RuleUnique.Warnf("%s is on the very commit of %s, so it releases nothing new; "+
		"if that is not meant, tag the commit that has the changes", s.Proposal.Tag, last.Tag)}
}

// tie is the problem that the formula gives another release the proposal's number.
func (t *trial) tie(rivals *rivals) Problem {
	problem, wayOut := RuleUnique.Errorf, "use another version, or a layout that tells the two apart"
	if rivals.tieAllowed {
		problem, wayOut = RuleUnique.Warnf, "the layout allows that loss, but a store takes a number only once"
	}
	return problem("%s has the number %s, as %s has; %s", &t.Proposal.Version, t.packed.Number, rivals.tie.Tag, wayOut).
		about(rivals.tie)
}

// competitors returns the releases that the proposal must be above under this order.
func (t *trial) competitors(order Order) []*Release {
	switch order {
	case Unordered:
		return nil
	case Global:
		return t.withoutDescendants(t.Others)
	case Line:
		return t.line(t.withoutDescendants(t.Others))
	default:
		ancestors := filter(t.Higher(), func(r *Release) bool { return t.Kin[r] == Ancestor && r.Version.IsStable() })
		return append(ancestors, t.withoutDescendants(t.line(t.Others))...)
	}
}

func (t *trial) withoutDescendants(releases []*Release) []*Release {
	if len(t.Kin) == 0 {
		return releases
	}
	return filter(releases, func(r *Release) bool { return t.Kin[r] != Descendant })
}

func (t *trial) orderRule(rivals *rivals) (found Findings) {
	found.Show(t.orderCheck())
	found.Add(t.misordered(rivals)...)
	if t.skipped != nil && t.Policy.Order != Unordered {
		found.Add(RuleOrder.Warnf("the tag %s was skipped, though it begins like a version that is not below %s; "+
			"if it is a release, tag it again with a version such as 1.2.3, "+
			`and else run "verpack init --update" to list it in tag-ignore`,
			text.Quote(t.skipped.Tag), &t.Proposal.Version).about(t.skipped))
	}
	return found
}

func (t *trial) orderCheck() Check {
	v := &t.Proposal.Version
	switch {
	case t.Policy.Order == Unordered:
		return RuleOrder.Skipf("%s was compared with no release, under order: none", v)
	case t.Highest == nil:
		return RuleOrder.Checkf("%s is the first release: no other tag has a version", v)
	}
	check := RuleOrder.Checkf("%s was compared with %s under order: %s", v, text.Count(len(t.Others), "release"), t.Policy.Order)
	if t.Previous != nil {
		check.Message += "; the previous one is " + t.Previous.Tag
	}
	if t.Highest != t.Previous {
		check.Message += "; the highest is " + t.Highest.Tag
	}
	return check
}

func (t *trial) misordered(rivals *rivals) (problems []Problem) {
	v := &t.Proposal.Version
	competitors := t.competitors(t.Policy.Order)
	if higher := t.highestOf(competitors, t.isHigher); higher != nil {
		wayOut := "if that tag is no release, list it in tag-ignore"
		if t.highestOf(t.competitors(Line), t.isHigher) == nil {
			wayOut = "for a backport, set order: branch (or order: line)"
		}
		if t.Kin[higher] == Ancestor {
			wayOut = "for a backport, make it on a branch that does not have " + higher.Tag
		}
		return []Problem{RuleOrder.Errorf("%s is not above %s, which is already released; "+
			"release a higher version or, %s", v, higher.Tag, wayOut).about(higher)}
	}
	if r := t.highestOf(competitors, func(r *Release) bool { _, above := rivals.above[r]; return above }); r != nil {
		problems = append(problems, RuleOrder.Errorf("%s is above %s, but its number %s is below that release's %s; "+
			"use another version, or a layout that keeps their order",
			v, r.Tag, t.packed.Number, rivals.above[r]).about(r))
	}
	isHigherBySemVer := func(r *Release) bool { return t.isLower(r) && version.Compare(&r.Version, v) > 0 }
	if r := t.highestOf(competitors, isHigherBySemVer); r != nil {
		problem := RuleOrder.Warnf("%s follows %s by its number, but SemVer puts it first, "+
			"and so will package managers; "+
			"from the next version on, use labels in alphabetical order, with a dot before the serial", v, r.Tag)
		if t.Policy.Syntax == version.SemVer {
			problem.Severity = Error
		}
		problems = append(problems, problem)
	}
	return problems
}

// backportRule warns, under order: branch, of a backport that is below a prerelease in its history,
// or whose versionCode is below a higher release's.
func (t *trial) backportRule(numbers Numbers) (found Findings) {
	if t.Policy.Order != Branch {
		return found
	}
	v, higher := &t.Proposal.Version, t.withoutDescendants(t.Higher())
	if i := slices.IndexFunc(higher, func(r *Release) bool { return t.Kin[r] == Ancestor && !r.Version.IsStable() }); i >= 0 {
		found.Add(RuleOrder.Warnf("%s is below the prerelease %s, which is in its history; "+
			"if that was not given up, release a higher version", v, higher[i].Tag))
	}
	stable := slices.IndexFunc(higher, func(r *Release) bool { return r.Version.IsStable() })
	android := slices.IndexFunc(t.Files, func(c versionfile.Contents) bool { return c.GoesToPlay() })
	if stable < 0 || android < 0 {
		return found
	}
	counter := t.Files[android].File.CounterName()
	ours := numbers.of(counter)
	theirs := OwnNumber(filter(t.Past.Shipped, func(s Shipped) bool { return s.Release == higher[stable] }), counter)
	if ours != nil && theirs != nil && ours.Less(theirs.Number) {
		found.Add(RuleOrder.Warnf("%s has the versionCode %s, which is below the %s of %s; "+
			"Google Play takes that only on a track that has no higher one", v, ours, theirs.Number, theirs.Release.Tag))
	}
	return found
}

// spillRule warns of a release that did not fit, since a build script may have packed it all the same.
func (t *trial) spillRule(rivals *rivals) Findings {
	if rivals.spilled == nil {
		return Findings{}
	}
	return Found(RuleFloor.Warnf("%s does not fit the layout, "+
		"and plain arithmetic would have given it %s, which reaches this number, %s; "+
		"if it shipped so, set floor: %[2]s", rivals.spilled.Tag, rivals.spilledTo, t.packed.Number))
}
