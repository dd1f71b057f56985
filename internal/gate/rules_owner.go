package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// OwnersRule is what the tools and stores that read these files refuse, whatever the layout allows.
// previous is nil where their order is not judged.
func OwnersRule(files []versionfile.Contents, v, previous *version.Version, numbers Numbers) (problems []Problem) {
	rules := map[versionfile.Ground]Rule{
		versionfile.TooLarge: RuleFits, versionfile.OutOfOrder: RuleOrder, versionfile.Mismatch: RuleFiles,
	}
	for _, c := range files {
		release := versionfile.Candidate{Version: v, Number: numbers.of(c.File.CounterName()), Previous: previous}
		for _, refusal := range c.Refusals(release) {
			problem := rules[refusal.Ground].Errorf("%s: %s", c.File.Path, refusal.Reason).At(c.File.Path, refusal.Line)
			if refusal.Warning {
				problem.Severity = Warning
			}
			isRepeat := func(p Problem) bool { return p.Rule == RuleOrder && p.Severity == problem.Severity }
			if problem.Rule != RuleOrder || !slices.ContainsFunc(problems, isRepeat) {
				problems = append(problems, problem.Of(c.File))
			}
		}
	}
	return problems
}

func (s *Standing) ownersRule(evidence *Evidence, numbers Numbers) []Problem {
	var previous *version.Version
	judgesOrder := s.Policy.Scope == Everything || s.Policy.Scope == Past
	if judgesOrder && s.comparesPrevious() && !s.Proposal.IsDevelopment() {
		previous = &s.Previous.Version
	}
	problems := OwnersRule(evidence.Files, &s.Proposal.Version, previous, numbers)
	for i := range problems {
		if evidence.Stamping && problems[i].Rule == RuleFiles {
			problems[i].Severity = Warning // The rest can be stamped meanwhile.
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
			"and a browser's store takes it only once; count prereleases in a fourth part if you upload them",
			c.File.Path, v.Core()).At(c.File.Path, line)}
	}
	return nil
}
