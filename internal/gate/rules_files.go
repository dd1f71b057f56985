package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// checkFiles is the rule files. A counter that has no number is not compared.
func checkFiles(files []versionfile.Contents, l *layout.Layout, v *version.Version, numbers Numbers, wayOut string) []Problem {
	const mostForOneFile = 10
	problems := Unreadable(files)
	for _, c := range files {
		found := otherVersions(&c, l, v, numbers.main())
		if number := numbers.of(c.File.CounterName()); number != nil {
			found = append(found, otherNumbers(&c, l, v, *number)...)
		}
		for _, problem := range found[:min(len(found), mostForOneFile)] {
			problem.Message += "; " + wayOut
			problems = append(problems, problem.Of(c.File))
		}
	}
	return problems
}

// Of returns the problem as a warning where its file's entry only warns.
func (p Problem) Of(file versionfile.File) Problem {
	if file.Advisory {
		p.Severity = Warning
	}
	return p
}

func otherVersions(
	c *versionfile.Contents, l *layout.Layout, v *version.Version, number *num.Nat,
) (problems []Problem) {
	path, build := c.File.Path, v.Build()
	if l.HasCounter() && number != nil {
		build = *number
	}
	for _, held := range c.Versions {
		unset := held.Version.Metadata() == "" || l.HasCounter() && (number == nil || held.Version.Build().IsZero())
		if !held.Is(v) || l.HasBuild() && !unset && !held.Version.Build().Equal(build) {
			problems = append(problems, RuleFiles.Errorf("%s holds %s", path, held.Against(v)).At(path, held.Line))
		}
	}
	for _, pin := range c.Pins {
		if !pin.Admits(v) {
			problems = append(problems, RuleFiles.Errorf("%s requires %s of %s, which does not admit %s",
				path, text.Quote(pin.Requirement), pin.Package(), v).At(path, pin.Line))
		}
	}
	return problems
}

func otherNumbers(c *versionfile.Contents, l *layout.Layout, v *version.Version, number version.Count) (problems []Problem) {
	path := c.File.Path
	for _, held := range c.Numbers {
		name, wanted := "number", number
		if held.Field == versionfile.PreField || held.Field != "" && !c.File.CountsApart() {
			name = held.Field
			wanted = version.Whole(l.FieldValue(v, held.Field))
		}
		if held.Absent {
			problem := RuleFiles.Errorf("%s lacks its number, which is %s for %s", path, wanted, v)
			problems = append(problems, problem.At(path, held.Line))
		} else if !held.Value.Equal(wanted) {
			problem := RuleFiles.Errorf("%s holds the %s %s, but that of %s is %s", path, name, held.Value, v, wanted)
			problems = append(problems, problem.At(path, held.Line))
		}
	}
	return problems
}

// Unreadable returns a problem for each version or number that cannot be read.
func Unreadable(files []versionfile.Contents) (problems []Problem) {
	for _, c := range files {
		for _, fault := range []*versionfile.Fault{c.VersionFault, c.NumberFault} {
			if fault != nil {
				problems = append(problems, FileFault(c.File.Path, fault).Of(c.File))
			}
		}
	}
	return problems
}

// FileFault is a file's fault as a problem.
func FileFault(path string, fault *versionfile.Fault) Problem {
	return RuleFiles.Errorf("%s: %s", path, fault.Reason).At(path, fault.Line)
}

// Misspelled is the problem that a file has a literal in its version's place, and that is no version.
func Misspelled(file versionfile.Contents) Problem {
	problem := FileFault(file.File.Path, file.VersionFault)
	problem.Rule = RuleSyntax
	return problem
}

func (s *Standing) filesRule(evidence *Evidence, l *layout.Layout, numbers Numbers) (problems []Problem) {
	v := &s.Proposal.Version
	if s.Proposal.development != nil {
		// Only a number beyond the coming release's is known to be wrong.
		held, number := s.Proposal.From.Number, numbers.main()
		if number == nil || held == nil || l.HasCounter() || !number.Less(*held) {
			numbers = nil
		}
		v = s.Proposal.development
	}
	if !evidence.Stamping {
		problems = checkFiles(evidence.Files, l, v, numbers, s.wayToAgree(evidence.Files, v))
	}
	for _, lock := range evidence.Locks {
		if stale := otherVersions(&lock, l, v, nil); stale != nil && !HasError(problems) {
			stale[0].Message += "; a locked build would fail, so add it to files, and stamp again"
			problems = append(problems, AsWarnings(stale[:1])...)
		}
	}
	return problems
}

// wayToAgree does not advise to stamp a tag's version over a higher one, which is most likely the next release's.
func (s *Standing) wayToAgree(files []versionfile.Contents, v *version.Version) string {
	held, found := Supplier(files, s.Policy.Layout)
	disagrees := func(c versionfile.Contents) bool { return !c.Agrees(&held.Version) }
	allAgree := found && !slices.ContainsFunc(versionfile.Binding(files), disagrees)
	if allAgree && s.Tagged && s.Policy.Scope != Past && version.Compare(&held.Version, v) > 0 {
		return fmt.Sprintf(`%s is the tag on this commit; to judge the files' version, run "verpack check %s"`,
			s.Proposal.Tag, held.Version)
	}
	return fmt.Sprintf(`run "verpack stamp %s"`, v)
}
