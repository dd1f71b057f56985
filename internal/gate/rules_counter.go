package gate

import (
	"cmp"
	"fmt"

	"github.com/verpack/verpack/internal/model/version"
)

// Settled is what a proposal has of one counter.
type Settled struct {
	Name string
	// Value is the counter's, and Number what that gives. They differ only under a layout with more than a counter.
	// Value is nil where nothing gives it, and Number also where it does not fit.
	Value, Number *version.Count
	// Chosen holds for a value that verpack picked by the claims, and Unrecorded if no commit or tag holds it.
	Chosen, Unrecorded bool
	Problems           []Problem
	Unknown            error // why there is no value
}

// counterRules holds each counter against its claims, and against those before it in its pool.
func (s *Standing) counterRules(evidence *Evidence, counters []Settled) (problems []Problem, unknown error) {
	// Where the version itself is taken, its number says nothing new.
	repeated := s.Policy.Scope == Everything && s.Released != nil && !s.Policy.AllowReleased && s.Policy.Order != Unordered
	for i, counter := range counters {
		problems = append(problems, counter.Problems...)
		unknown = cmp.Or(unknown, counter.Unknown)
		if counter.Value == nil {
			continue
		}
		t := s.Tally(evidence, counter.Name)
		t.AddPool(counters[:i])
		var objections []Problem
		if counter.Number != nil && !repeated {
			objections = t.Objections(*counter.Number)
		}
		if s.Policy.Scope == Form && !counter.Chosen && !evidence.Reserving {
			problems = append(problems, AsWarnings(objections)...)
			continue
		}
		problems = append(problems, objections...)
		unknown = cmp.Or(unknown, evidence.Claims.unreached())
		if t.Unseen != "" && s.Policy.Scope != Past {
			problems = append(problems, RuleFloor.Warnf("the number was not compared, since %s", t.Unseen))
		}
	}
	return problems, unknown
}

func (c *Claims) unreached() error {
	if len(c.Unreached) == 0 {
		return nil
	}
	return fmt.Errorf("the counter cannot be compared with that of %s, since %s", c.Unreached[0].Tag, c.Cause)
}

// Objections returns what the claims have against a number: one problem at most under unique and floor,
// and one under each other rule.
func (t *Tally) Objections(n version.Count) (problems []Problem) {
	for _, rule := range []Rule{"", RuleStore} {
		if problem, objects := t.objection(n, rule); objects {
			problems = append(problems, problem)
		}
	}
	return problems
}

func (t *Tally) objection(n version.Count, rule Rule) (Problem, bool) {
	var holder, above, advised, unsure *Claim
	for i := range t.claims {
		c := &t.claims[i]
		// A formula's own past has rules of its own.
		if c.Rule != rule || !t.Layout.HasCounter() && c.Release != nil && c.Counter == Main {
			continue
		}
		theirs := t.value(c)
		switch order := n.Cmp(theirs); {
		case order == 0 && (c.Force == Taken && holder == nil || c.Force == Exceed && c.Release != nil):
			holder = c
		case order <= 0 && c.Force == Exceed && (above == nil || t.value(above).Less(theirs)):
			above = c
		case order < 0 && c.Force == Advised:
			advised = c
		case order <= 0 && c.Force == Unsure && (unsure == nil || t.value(unsure).Less(theirs)):
			unsure = c
		}
	}
	subject := fmt.Sprintf("%s has the number %s", &t.standing.Proposal.Version, n)
	if t.Name != Main {
		subject += " for " + t.Name
	}
	switch {
	case holder != nil:
		return cmp.Or(rule, RuleUnique).Errorf("%s, which %s has taken (%s); %s",
			subject, holder.Holder, holder.Source, t.WayOut()).about(holder.Release), true
	case above != nil:
		return t.notAbove(subject, above), true
	case advised != nil:
		return rule.Warnf("%s, which is below %s, %s; devices that have that one will not be updated",
			subject, advised.Holder, advised.Number), true
	case unsure != nil:
		return rule.Warnf("%s, and %s lists the build %s without its version; "+
			"if that build is of this version, use a higher number", subject, unsure.Holder, unsure.Number), true
	}
	return Problem{}, false
}

func (t *Tally) notAbove(subject string, c *Claim) Problem {
	if c.Release == nil {
		return cmp.Or(c.Rule, RuleFloor).Errorf("%s, which is not above %s, %s; %s", subject, c.Holder, c.Number, t.WayOut())
	}
	problem := RuleFloor.Errorf("%s, which is not above %s, the number of %s (%s); %s",
		subject, c.Number, c.Holder, c.Source, t.WayOut())
	if !t.standing.isPrevious(c.Release) || t.standing.Policy.Scope == Past {
		problem.Message += ". If the numbers began anew since, set baseline to the first release that counts"
	}
	return problem.about(c.Release)
}

// closedRule refuses a version that a store takes no more builds of.
func (s *Standing) closedRule(closures []Closure) (problems []Problem) {
	v := &s.Proposal.Version
	for _, c := range closures {
		if version.CompareParts(v, &c.Version) <= 0 {
			problems = append(problems, RuleStore.Errorf("%s has approved %s, and so takes no more builds of %s; "+
				"release a higher version", c.Holder, c.Version, v.Core()))
		}
	}
	return problems
}
