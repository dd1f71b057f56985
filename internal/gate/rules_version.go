package gate

import (
	"cmp"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

func (t *trial) syntaxRule() (found Findings) {
	p := &t.Proposal
	if _, err := version.ParsePattern(p.Spelled, t.Policy.Syntax); err != nil {
		found.Add(RuleSyntax.Errorf("%v", err).At(p.From.File, p.From.Line))
	}
	found.Show(RuleSyntax.Checkf("%s was read under syntax: %s", text.Quote(p.Spelled), t.Policy.Syntax))
	return found
}

// Fit applies the rule "fits": an error if v does not fit the layout, and a warning if its number loses a detail.
func Fit(l *layout.Layout, v *version.Version) (problems []Problem) {
	for _, issue := range l.Pack(v).Issues {
		problem := Problem{Rule: RuleFits, Severity: Warning, Message: l.Describe(issue, v)}
		if issue.Effect == layout.Refused {
			problem.Severity = Error
		}
		problems = append(problems, problem)
	}
	return problems
}

func (t *trial) fitsRule(l *layout.Layout) Findings {
	found := Found(Fit(l, &t.Proposal.Version)...)
	found.Show(RuleFits.Checkf("%s was packed by the layout %s", &t.Proposal.Version, text.Quote(cmp.Or(l.Spec().Formula, "semverint"))))
	return found
}

// roomRule warns of a part that has used 90% of its room, and has ten steps or fewer left.
func (t *trial) roomRule(l *layout.Layout) (found Findings) {
	if len(l.Pack(&t.Proposal.Version).Issues) > 0 {
		return found
	}
	for _, f := range l.Explain(&t.Proposal.Version).Fields {
		nearlyFull := !f.Value.IsZero() && !f.Value.Mul(num.Of(10)).Less(f.Max.Mul(num.Of(9)))
		if f.IsPart && f.Bounded && nearlyFull && f.Left().Less(num.Of(11)) {
			found.Add(RuleFits.Warnf("%s is %s, and can reach only %s; "+
				"plan to raise a higher part, or to move to a layout with more room", f.Name, f.Value, f.Max))
		}
	}
	return found
}

func (t *trial) stepRule() (found Findings) {
	if !t.Policy.Steps {
		return found
	}
	if t.Previous == nil {
		found.Show(RuleStep.Skipf("steps, since no release is lower").For("steps"))
		return found
	}
	v := &t.Proposal.Version
	found.Show(RuleStep.Checkf("the step from %s to %s was measured", t.Previous.Tag, v).For("steps"))
	if steps, isOne := stepsFrom(&t.Previous.Version, v); !isOne {
		found.Add(RuleStep.Errorf("%s skips a version after %s; release %s, or turn steps off",
			v, t.Previous.Tag, text.Clip(text.Or(steps), 300)))
	}
	return found
}

// stepsFrom reports whether v is at most one step above previous. If not, it returns the versions that are.
func stepsFrom(previous, v *version.Version) (steps []string, isOne bool) {
	if version.CompareParts(previous, v) == 0 {
		return nil, true
	}
	for index := max(previous.Len(), v.Len()) - 1; index >= 0; index-- {
		parts := make([]num.Nat, max(previous.Len(), v.Len()))
		copy(parts[:index], previous.Parts())
		parts[index] = previous.Part(index).Next()
		step := version.New(parts, "")
		if version.CompareParts(&step, v) == 0 {
			return nil, true
		}
		steps = append(steps, step.String())
	}
	return steps, false
}

func (t *trial) rangeRule() (found Findings) {
	r, v := t.Policy.Range, &t.Proposal.Version
	if r == nil {
		return found
	}
	found.Show(RuleRange.Checkf("%s was compared with the range %s", v, text.Quote(r.String())).For("range"))
	if !r.Contains(v) {
		found.Add(RuleRange.Errorf("%s is outside the range %s; release a version within it, or change range",
			v, text.Quote(r.String())))
	}
	return found
}

func (t *trial) commitsRule() (found Findings) {
	commits := t.Commits
	if commits == nil {
		return found
	}
	if commits.Since == nil {
		found.Show(RuleCommits.Skipf("conventional, since no stable release is lower").For("conventional"))
		return found
	}
	found.Show(RuleCommits.Checkf("the bump was compared with the %s since %s",
		text.Count(len(commits.Messages), "commit"), commits.Since.Tag).For("conventional"))
	base := &commits.Since.Version
	demand, calls := version.Demanded(base, commits.Messages)
	if raised, differ := version.FirstDifference(base, &t.Proposal.Version); !calls || differ && raised <= demand.Part {
		return found
	}
	least, _ := base.Raise(demand.Part)
	found.Add(RuleCommits.Errorf("%s is too small a bump from %s: the commit %s calls for a %s release; "+
		"release %s or higher",
		t.Proposal.Version, commits.Since.Tag, text.Quote(demand.Subject), version.PartName(demand.Part), least))
	return found
}
