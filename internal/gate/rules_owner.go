package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// OwnersRule is the rule fits for what the tools and stores that read these files refuse, whatever the layout allows.
func OwnersRule(
	files []versionfile.Contents, v *version.Version, number *num.Nat, own []OwnNumber,
) (problems []Problem) {
	for _, c := range files {
		path, n := c.File.Path, number
		if i := slices.IndexFunc(own, func(o OwnNumber) bool { return o.Path == path }); i >= 0 && c.File.OwnNumber {
			n = &own[i].Number
		}
		for _, refusal := range c.Refusals(v, n) {
			problem := RuleFits.Errorf("%s: %s", path, refusal.Reason).At(path, refusal.Line)
			if refusal.Warning {
				problem.Severity = Warning
			}
			problems = append(problems, problem)
		}
	}
	return problems
}

// extensionRule warns where a browser's store would see one version twice.
func (s *Standing) extensionRule(files []versionfile.Contents) []Problem {
	v := &s.Proposal.Version
	for _, c := range files {
		line, isExtension := c.Extension()
		if !isExtension || v.IsStable() && (s.Previous == nil || version.CompareParts(&s.Previous.Version, v) != 0) {
			continue
		}
		return []Problem{RuleUnique.Warnf("%s holds %s for that version and all its prereleases, "+
			"and a browser's store "+
			"takes it only once; count prereleases in a fourth part if you upload them", c.File.Path, v.Core()).At(c.File.Path, line)}
	}
	return nil
}
