package gate

import (
	"fmt"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// Holding is the version and the counters that some files hold at one commit.
type Holding struct {
	Version  *Supplied // nil where they hold none
	Counters Numbers   // the highest number of each
	policy   Policy
}

// HoldingOf returns the version and the counters in files.
func HoldingOf(files []versionfile.Contents, policy Policy) Holding {
	h := Holding{Counters: Numbers{}, policy: policy}
	supplied, found := Supplier(files, policy.Layout)
	if found {
		h.Version = &supplied
	}
	for _, c := range files {
		name := c.File.CounterName()
		for _, held := range c.Numbers {
			n, isNumber := NumberIn(&c, held, policy.Layout, &supplied.Version)
			if isNumber && policy.Numbering().Counts(name) && !n.Less(h.Counters[name]) {
				h.Counters[name] = n
			}
		}
	}
	return h
}

// Compare orders two holdings by version, ignoring a counter's +N. A holding without a version is the lowest.
func (h Holding) Compare(other Holding) int {
	switch {
	case h.Version == nil && other.Version == nil:
		return 0
	case h.Version == nil:
		return -1
	case other.Version == nil:
		return 1
	}
	numbering := h.policy.Numbering()
	a, b := numbering.Bare(h.Version.Version), numbering.Bare(other.Version.Version)
	return Compare(h.policy.Layout, &a, &b)
}

// MovedSince returns the sorted names of the counters whose number differs from the one in then.
func (h Holding) MovedSince(then Holding) []string {
	return filter(slices.Sorted(maps.Keys(h.Counters)), func(name string) bool {
		old := then.Counters.of(name)
		return old == nil || !old.Equal(h.Counters[name])
	})
}

// RisesAbove is true when h has the higher version, or the same version and a higher counter.
func (h Holding) RisesAbove(then Holding) bool {
	if order := h.Compare(then); order != 0 {
		return order > 0
	}
	return slices.ContainsFunc(h.MovedSince(then), func(name string) bool { return then.Counters[name].Less(h.Counters[name]) })
}

func (h Holding) version() *version.Version {
	if h.Version == nil {
		return &version.Version{}
	}
	return &h.Version.Version
}

// Merge is a branch that asks to be merged into a base.
type Merge struct {
	Base string // its name
	// Fork is where the branch left the base, Tip is the base today, and Branch is the branch.
	Fork, Tip, Branch Holding
}

// Judge applies the rule "base": if both sides changed the version or a counter, the branch's must be the higher.
func (m Merge) Judge() (found Findings) {
	ours, theirs := m.Branch.Version, m.Tip.Version
	if theirs == nil && m.Fork.Version != nil {
		found.Add(RuleBase.Warnf("this branch was not compared with %s, since no version is found in that one's files any more; "+
			"merge it, and check again", m.Base))
	}
	if ours != nil && theirs != nil {
		found.Show(RuleBase.Checkf("%s was compared with the %s of %s", ours.Version, theirs.Version, m.Base).In(ours.File))
		bothMoved := m.Tip.Compare(m.Fork) != 0 && m.Branch.Compare(m.Fork) != 0
		if bothMoved && m.Branch.Compare(m.Tip) <= 0 {
			problem := RuleBase.Errorf("%s has moved on to %s since this branch left it, and %s is not above that; "+
				"merge it, and raise the version again", m.Base, theirs.Version, ours.Version)
			found.Add(problem.At(ours.File, ours.Line))
		}
	}
	raised := m.Tip.MovedSince(m.Fork)
	for _, name := range m.Branch.MovedSince(m.Fork) {
		n, t := m.Branch.Counters[name], m.tally(name, raised)
		found.Add(t.objections(fmt.Sprintf("this branch has the number %s%s", n, forCounter(name)), t.objectors(n)...)...)
		if theirs := m.Tip.Counters.of(name); theirs != nil {
			found.Show(RuleBase.Checkf("the number %s%s was compared with the %s of %s", n, forCounter(name), theirs, m.Base))
		}
	}
	return found
}

// Setback warns where a branch brings a release whose version is below the base's.
func (m Merge) Setback() []Problem {
	if m.Branch.Version == nil || m.Branch.Compare(m.Tip) >= 0 {
		return nil
	}
	ours := m.Branch.Version
	return []Problem{RuleBase.Warnf("this branch takes %s from %s back to %s; if that is not meant, keep the base's version",
		m.Base, m.Tip.Version.Version, ours.Version).At(ours.File, ours.Line)}
}

// tally returns the claims on the branch's named counter, from the counters of its pool that the base has raised.
func (m Merge) tally(name string, raised []string) *tally {
	rules := m.Branch.policy.Counters
	t := newTally(m.Branch.policy.Layout, m.Branch.version(), manner{restarts: rules[name].Restarts})
	for _, other := range raised {
		claim := Claim{
			Number: m.Tip.Counters[other], Version: m.Tip.version(), Demand: Exceed, Rule: RuleBase, Severity: Error,
			Holder: "the base " + m.Base, Where: "raised since this branch left it", Advice: "merge it, and stamp again",
		}
		if other != name {
			claim.Demand, claim.Where = Differ, fmt.Sprintf("for %s, since this branch left it", other)
		}
		if theirs := m.Tip.policy.Counters; rules.Pool(other) == rules.Pool(name) || theirs.Pool(other) == theirs.Pool(name) {
			t.add(claim)
		}
	}
	return t
}

// BumpSubject is the subject of the setting require-bump.
const BumpSubject Subject = "require-bump"

// BumpRule applies require-bump: a branch that changes a file must raise the version or a number.
// path is one changed file, or "" if the branch changes nothing that counts.
func BumpRule(path string, hasRisen bool, wayOut string) (found Findings) {
	if path == "" {
		found.Show(RuleBase.Skipf("require-bump, since this branch changes nothing that counts").For(BumpSubject))
		return found
	}
	found.Show(RuleBase.Checkf("this branch changes %s, so it must raise the version or a number", path).For(BumpSubject))
	if !hasRisen {
		found.Add(RuleBase.Errorf("this branch changes %s and brings no higher version, which require-bump asks for; %s", path, wayOut))
	}
	return found
}
