package gate

import (
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

func (s *Standing) syntaxRule() []Problem {
	if _, err := version.ParsePattern(s.Proposal.Spelled, s.Policy.Syntax); err != nil {
		return []Problem{RuleSyntax.Errorf("%v", err).At(s.Proposal.From.File, s.Proposal.From.Line)}
	}
	return nil
}

// Fit is the rule fits: an error where v does not fit, and a warning where its number loses something.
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

// roomRule warns of a part that has used 90% of its room, and has ten steps or fewer left.
func (s *Standing) roomRule(l *layout.Layout, packed *layout.Packed) (problems []Problem) {
	if len(packed.Issues) > 0 {
		return nil
	}
	for _, f := range l.Explain(&s.Proposal.Version).Fields {
		nearlyFull := !f.Value.IsZero() && !f.Value.Mul(num.Of(10)).Less(f.Max.Mul(num.Of(9)))
		if f.IsPart && f.Bounded && nearlyFull && f.Left().Less(num.Of(11)) {
			problems = append(problems, RuleFits.Warnf("%s is %s, and can reach only %s; "+
				"plan to raise a higher part, or to move to a layout with more room", f.Name, f.Value, f.Max))
		}
	}
	return problems
}

func (s *Standing) stepRule() []Problem {
	if !s.Policy.Steps || s.Previous == nil {
		return nil
	}
	previous, v := &s.Previous.Version, &s.Proposal.Version
	if version.CompareParts(previous, v) == 0 {
		return nil
	}
	var steps []string
	for index := max(previous.Len(), v.Len()) - 1; index >= 0; index-- {
		parts := make([]num.Nat, max(previous.Len(), v.Len()))
		copy(parts[:index], previous.Parts())
		parts[index] = previous.Part(index).Next()
		step := version.New(parts, "")
		if version.CompareParts(&step, v) == 0 {
			return nil
		}
		steps = append(steps, step.String())
	}
	return []Problem{RuleStep.Errorf("%s skips a version after %s; release %s, or turn steps off",
		v, s.Previous.Tag, text.Clip(text.Or(steps), 300))}
}

func (s *Standing) rangeRule() []Problem {
	if r := s.Policy.Range; r != nil && !r.Contains(&s.Proposal.Version) {
		return []Problem{RuleRange.Errorf("%s is outside the range %s; release a version within it, or change range",
			s.Proposal.Version, text.Quote(r.String()))}
	}
	return nil
}

func (s *Standing) commitsRule(commits *Commits) []Problem {
	if commits == nil {
		return nil
	}
	base := &commits.Since.Version
	demand, calls := version.Demanded(base, commits.Messages)
	if raised, differ := version.FirstDifference(base, &s.Proposal.Version); !calls || differ && raised <= demand.Part {
		return nil
	}
	least, _ := base.Raise(demand.Part)
	return []Problem{RuleCommits.Errorf("%s is too small a bump from %s: the commit %s calls for a %s release; "+
		"release %s or higher",
		s.Proposal.Version, commits.Since.Tag, text.Quote(demand.Subject), version.PartName(demand.Part), least)}
}
