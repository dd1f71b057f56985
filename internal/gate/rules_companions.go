package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Companion is a file that people write with each release: its notes, or a list such as a changelog.
type Companion struct {
	Entry  versionfile.File
	Path   string // with the release's values in it
	Unread error  // why nothing is known of it

	HasContent bool                 // of notes
	Listed     []versionfile.Listed // of a list
	Fault      *versionfile.Fault   // of a list that is missing or damaged
}

// IsOwed reports whether a release needs a companion. A prerelease needs no list, and no notes that only warn.
func IsOwed(entry versionfile.File, v *version.Version) bool {
	return v.IsStable() || entry.Lists == nil && !entry.Advisory
}

func (t *trial) companionRule(l *layout.Layout, numbers Numbers) (found Findings) {
	for _, c := range t.Companions {
		found = Join(found, c.Judge(l, &t.Proposal.Version, numbers))
	}
	return found
}

// Judge says whether the companion has what a release with this version and these numbers needs.
func (c Companion) Judge(l *layout.Layout, v *version.Version, numbers Numbers) (found Findings) {
	switch {
	case c.Unread != nil && !c.HasContent:
		found.Add(RuleFiles.Warnf("%s was not checked, since %v", c.Path, c.Unread).At(c.Path, 0))
		found.Show(RuleFiles.Skipf("%s, since it cannot be read", c.Path))
	case c.Fault != nil:
		found.Add(FileFault(c.Path, c.Fault).leftBehind(c.Entry))
		found.Show(RuleFiles.Checkf("%s was looked for", c.Path))
	case c.Entry.Lists != nil:
		for _, listed := range c.Listed {
			found = Join(found, c.judgeList(listed, l, v, numbers))
		}
	case c.HasContent:
		found.Show(RuleFiles.Checkf("%s is there, and not empty", c.Path))
	default:
		problem := RuleFiles.Errorf("%s is missing or empty; write it for %s", c.Path, v.WithMetadata(""))
		found.Add(problem.At(c.Path, 0).leftBehind(c.Entry))
		found.Show(RuleFiles.Checkf("%s was looked for", c.Path))
	}
	for i, check := range found.Checked {
		found.Checked[i] = check.In(c.Path).For(FileSubject(c.Entry))
	}
	return found
}

// judgeList looks for one match that has all of the release's values.
func (c Companion) judgeList(listed versionfile.Listed, l *layout.Layout, v *version.Version, numbers Numbers) (found Findings) {
	template, wanted := text.Quote(listed.Template.String()), v.WithMetadata("").String()
	number := numbers.of(c.Entry.CounterName())
	switch hasNumber := listed.Template.HasNumber(); {
	case hasNumber && number != nil:
		wanted += " with the number " + number.String()
	case hasNumber:
		found.Show(RuleFiles.Skipf("the number in %s, since this run has none for the counter %s", c.Path, c.Entry.CounterName()))
	}
	isOurs := func(match versionfile.Contents) bool {
		return otherVersions(&match, l, v, numbers.main()) == nil && (number == nil || otherNumbers(&match, l, v, *number) == nil)
	}
	if slices.ContainsFunc(listed.Matches, isOurs) {
		found.Show(RuleFiles.Checkf("%s lists %s as %s", c.Path, wanted, template))
		return found
	}
	problem := RuleFiles.Errorf("%s does not list %s; add an entry that matches %s", c.Path, wanted, template)
	found.Add(problem.At(c.Path, 0).leftBehind(c.Entry))
	found.Show(RuleFiles.Checkf("%s was searched for %s", c.Path, wanted))
	return found
}
