package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// ownersRefusals is what the tools and stores that read these files refuse, whatever the layout allows.
// previous is nil where their order is not judged.
func (t *trial) ownersRefusals(files []versionfile.Contents, previous *version.Version, numbers Numbers) (problems []Problem) {
	rules := map[versionfile.Ground]Rule{
		versionfile.TooLarge: RuleFits, versionfile.OutOfOrder: RuleOrder, versionfile.Mismatch: RuleFiles,
	}
	for _, c := range files {
		release := versionfile.Candidate{Version: &t.Proposal.Version, Number: numbers.of(c.File.CounterName()), Previous: previous}
		for _, refusal := range c.Refusals(release) {
			if refusal.IsStampable && t.Policy.Mode.Stamps() {
				continue
			}
			if refusal.IsStampable {
				refusal.Reason += "; " + t.wayToStamp(c.File.Path)
			}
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

func (t *trial) ownersRule(numbers Numbers) Findings {
	var previous *version.Version
	if t.Policy.Mode.JudgesVersion() && t.comparesPrevious() && !t.Proposal.IsDevelopment() {
		previous = &t.Previous.Version
	}
	problems := t.ownersRefusals(t.Files, previous, numbers)
	for i := range problems {
		if t.Policy.Mode.Stamps() && problems[i].Rule == RuleFiles {
			problems[i].Severity = Warning // The rest can be stamped meanwhile.
		}
	}
	for _, known := range t.Unlisted {
		written := numbers
		if known.File.SkipNumber {
			written = nil
		}
		problems = append(problems, t.ownersRefusals([]versionfile.Contents{known}, nil, written)...)
	}
	return Found(problems...)
}

// extensionRule warns where a browser's store would see one version twice.
func (t *trial) extensionRule() Findings {
	v := &t.Proposal.Version
	for _, c := range t.Files {
		line, isExtension := c.Extension()
		if !isExtension || v.IsStable() && (t.Previous == nil || version.CompareParts(&t.Previous.Version, v) != 0) {
			continue
		}
		return Found(RuleUnique.Warnf("%s holds %s for that version and all its prereleases, "+
			"and a browser's store takes it only once; count prereleases in a fourth part if you upload them",
			c.File.Path, v.Core()).At(c.File.Path, line))
	}
	return Findings{}
}
