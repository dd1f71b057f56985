package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// ownersRule is what the tools and stores that read the files refuse, whatever the layout allows.
func (t *trial) ownersRule(numbers Numbers) Findings {
	mode := t.Policy.Mode
	release := versionfile.Candidate{
		Version: &t.Proposal.Version, Neighbours: t.Neighbours, ToAppStore: t.ToAppStore, IsStamped: mode.Stamps(),
	}
	asUnlisted := release
	if mode.JudgesVersion() && t.comparesPrevious() && !t.Proposal.IsDevelopment() {
		release.Previous = &t.Previous.Version
	}
	if t.Proposal.Exists && mode.JudgesVersion() && mode.Syntax != Skip && len(t.Files) > 0 {
		release.Tags = t.tagsWith(slices.Concat([]string{t.Proposal.Tag}, t.ownTags))
	}
	var problems []Problem
	for _, c := range t.Files {
		problems = t.addRefusals(problems, &c, t.numbered(release, &c, numbers))
	}
	for i := range problems {
		if mode.Stamps() && problems[i].Rule == RuleFiles {
			problems[i].Severity = Warning // The rest can be stamped meanwhile.
		}
	}
	for _, c := range t.Unlisted {
		release := t.numbered(asUnlisted, &c, numbers)
		release.PreviousNumber = nil // No release's number was read from this file, so its own is the last.
		problems = t.addRefusals(problems, &c, release)
	}
	return Found(problems...)
}

// JudgeTagName asks the files' owners, such as Go, whether they accept the tag that a passed release is about to get.
// The tag's name is not known earlier, since it may carry the number.
func JudgeTagName(s *Standing, passed *Report, files []versionfile.Contents) (problems []Problem) {
	if passed.Proposal.Exists || s.Released != nil {
		return nil
	}
	t := newTrial(s, Evidence{})
	release := versionfile.Candidate{Version: &passed.Proposal.Version, Tags: s.tagsWith([]string{passed.Proposal.Tag})}
	for _, c := range files {
		problems = t.addRefusals(problems, &c, release)
	}
	return filter(problems, func(p Problem) bool { return p.Rule == RuleSyntax })
}

func (s *Standing) tagsWith(own []string) versionfile.Tags {
	return versionfile.Tags{Own: own, Recent: s.recentTags(), Partial: s.history != nil && s.history.Partial}
}

// numbered returns release with the new and the previous number of the file's counter.
func (t *trial) numbered(release versionfile.Candidate, c *versionfile.Contents, numbers Numbers) versionfile.Candidate {
	if c.File.SkipNumber {
		return release
	}
	release.Number = numbers.of(c.File.CounterName())
	if !t.isReplay() {
		release.PreviousNumber = t.reached(c.File.CounterName())
	}
	return release
}

// reached returns the highest number of a counter's pool in the previous release or in a record, or nil.
func (t *trial) reached(counter string) *version.Count {
	var numbers []version.Count
	if previous := t.previousNumber(counter); previous != nil {
		numbers = append(numbers, previous.Number)
	}
	for _, shipped := range t.Past.Shipped {
		if shipped.IsOwn && t.isPrevious(shipped.Release) && t.sharePool(shipped.Counter, counter) {
			numbers = append(numbers, shipped.Number)
		}
	}
	for _, record := range t.Records {
		if record.Highest != nil && t.showsNumbersOf(&record, counter) {
			numbers = append(numbers, *record.Highest)
		}
	}
	if numbers == nil {
		return nil
	}
	return new(slices.MaxFunc(numbers, version.Count.Cmp))
}

// showsNumbersOf is true for a record of the counter's pool. A share must be the counter's own, and not borrowed.
func (t *trial) showsNumbersOf(record *Record, counter string) bool {
	if record.IsShare {
		return record.Counter == counter && !record.IsBorrowed
	}
	return t.sharePool(record.Counter, counter)
}

// addRefusals adds the objections of a file's owners. One about order or uniqueness is added once, not for each file.
func (t *trial) addRefusals(problems []Problem, c *versionfile.Contents, release versionfile.Candidate) []Problem {
	rules := map[versionfile.Ground]Rule{
		versionfile.DoesNotFit: RuleFits, versionfile.OutOfOrder: RuleOrder, versionfile.Mismatch: RuleFiles,
		versionfile.Repeated: RuleUnique, versionfile.Unseen: RuleSyntax, versionfile.Leap: RuleFloor,
	}
	mode := t.Policy.Mode
	for _, refusal := range c.Refusals(release) {
		if refusal.IsStampable && mode.Stamps() || refusal.Ground == versionfile.Repeated && mode.Order == Skip {
			continue
		}
		if refusal.IsStampable {
			refusal.Reason += "; " + t.wayToStamp(c.File.Path)
		}
		problem := rules[refusal.Ground].Errorf("%s: %s", c.File.Path, refusal.Reason).At(c.File.Path, refusal.Line)
		if refusal.Warning {
			problem.Severity = Warning
		}
		isRepeat := func(p Problem) bool { return p.Rule == problem.Rule && p.Severity == problem.Severity }
		if isOfVersion := problem.Rule == RuleOrder || problem.Rule == RuleUnique; !isOfVersion || !slices.ContainsFunc(problems, isRepeat) {
			problems = append(problems, problem.Of(c.File))
		}
	}
	return problems
}
