// Package gate holds the rules: may this version be released from this commit, now?
//
// Place sets a proposal among the releases. The caller then gathers the
// Evidence that this standing calls for, and Judge gives the report.
package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/versionfile"
)

// Evidence is what the rules need to know beyond the tags.
type Evidence struct {
	Files []versionfile.Contents // the listed ones
	Locks []versionfile.Contents // the lock files beside them that are not listed
	// Stamping holds where the files are about to be written, and so need not agree.
	Stamping bool
	// InHook holds where a counter may yet come from CI, and what cannot be known is only a warning.
	InHook  bool
	Numbers Numbers
	// Commits is what was committed since the last stable release, with conventional.
	Commits *Commits
}

// Commits is the messages of the commits since a release.
type Commits struct {
	Since    *Release
	Messages []string
}

// Judge applies the rules of the policy's scope. An error means that the verdict cannot be known.
func Judge(s *Standing, evidence Evidence) (Report, error) {
	s = s.before(evidence.Numbers)
	v, report := &s.Proposal.Version, s.report(evidence.Numbers)
	counted := s.count(evidence)
	report.Layout, report.Own, report.Unrecorded = counted.layout, counted.own, counted.unrecorded
	packed, fits := counted.layout.Pack(v), Fit(counted.layout, v)
	var number *num.Nat
	if packed.Fits() && counted.settled {
		number = &packed.Number
	}
	if s.Alias {
		report.Problems = AsWarnings(fits)
		return report.conclude(number), nil
	}
	report.Problems = slices.Concat(s.syntaxRule(), fits, s.roomRule(counted.layout, &packed),
		OwnersRule(evidence.Files, v, number, counted.own))
	if s.policy.Scope == Everything {
		report.Problems = slices.Concat(report.Problems, s.historyRules(&packed, evidence.Numbers),
			s.extensionRule(evidence.Files))
	}
	report.Problems = slices.Concat(report.Problems, counted.problems,
		s.filesRule(evidence, counted.layout, number), s.commitsRule(evidence.Commits))
	for i, problem := range report.Problems {
		if held := s.Proposal.development; held != nil && problem.Rule != RuleFiles && problem.Rule != RuleSyntax {
			report.Problems[i].Message = fmt.Sprintf("%s stands for %s: %s", held, v, problem.Message)
		}
	}
	switch {
	case counted.unknown == nil:
	case evidence.InHook || HasError(report.Problems):
		report.Problems = append(report.Problems, RuleFloor.Warnf("%v", counted.unknown))
	default:
		return Report{}, counted.unknown
	}
	return report.conclude(number), nil
}
