package gate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// filesRules compares the listed files, and the lock files beside them, with the proposal.
func (t *trial) filesRules(l *layout.Layout, numbers Numbers) Findings {
	v := &t.Proposal.Version
	if t.Proposal.development != nil {
		// Only a number beyond the coming release's is known to be wrong.
		if held, number := t.Proposal.From.Number, t.computedNumbers().main(); held == nil || number == nil || !number.Less(*held) {
			numbers = nil
		}
		v = t.Proposal.development
	}
	found := t.Policy.Mode.Files.apply(t.agreementRule(l, v, numbers))
	for _, lock := range t.Locks {
		if stale := otherVersions(&lock, l, v, nil); stale != nil && found.OK() {
			stale[0].Message += "; a locked build would fail, so " +
				`run "verpack init --update" to list it, and stamp again`
			found.Add(AsWarnings(stale[:1])...)
		}
	}
	return found
}

// JudgeStamped checks the stamped files against a release that has passed. It returns only errors.
func JudgeStamped(s *Standing, passed *Report, files []versionfile.Contents) (problems []Problem) {
	stamped := *s
	stamped.Proposal, stamped.Policy.Mode = *passed.Proposal, ForCheck.Mode()
	t := newTrial(&stamped, Evidence{Files: files, Stamp: Rehearsal{Advice: "correct that by hand, and commit it"}})
	found := Join(t.agreementRule(passed.Layout, &t.Proposal.Version, passed.Numbers), t.ownersRule(passed.Numbers))
	return filter(found.Problems, Problem.IsError)
}

// JudgeUnstamped checks that the files have the version before the stamp, for a run that tags the unstamped commit.
func JudgeUnstamped(s *Standing, files []versionfile.Contents) (problems []Problem) {
	for _, c := range versionfile.Binding(files) {
		for _, problem := range otherVersions(&c, s.Policy.Layout, &s.Proposal.Version, nil) {
			problem.Message += `; create-tag tags the commit as it is, so commit the version first, or use "verpack release"`
			problems = append(problems, problem)
		}
	}
	return problems
}

// agreementRule checks that each listed file has v and its counter's number. A counter without a number is skipped.
func (t *trial) agreementRule(l *layout.Layout, v *version.Version, numbers Numbers) Findings {
	const mostForOneFile = 10
	found := Found(Unreadable(t.Files)...)
	wayPastTag := sync.OnceValue(func() string { return t.wayPastTag(v) })
	for _, c := range t.Files {
		problems := otherVersions(&c, l, v, numbers.main())
		if number := numbers.of(c.File.CounterName()); number != nil {
			problems = append(problems, otherNumbers(&c, l, v, *number)...)
		}
		for _, problem := range problems[:min(len(problems), mostForOneFile)] {
			problem.Message += "; " + cmp.Or(wayPastTag(), t.wayToStamp(c.File.Path))
			found.Add(problem.leftBehind(c.File))
		}
		found.Show(fileCheck(&c))
	}
	return found
}

// fileCheck names the values in a file.
func fileCheck(c *versionfile.Contents) Check {
	var values []string
	for _, held := range c.Versions {
		values = append(values, held.Describe())
	}
	for _, held := range c.Numbers {
		if !held.Absent {
			values = append(values, fmt.Sprintf("the %s %s", cmp.Or(held.Field, "number"), held.Value))
		}
	}
	for _, pin := range c.Pins {
		values = append(values, fmt.Sprintf("the pin %s of %s", text.Quote(pin.Requirement), pin.Package()))
	}
	check := RuleFiles.Checkf("%s holds %s", c.File.Path, text.Clip(strings.Join(distinct(values), ", "), 300))
	if values == nil {
		check = RuleFiles.Skipf("%s, since it holds nothing to compare", c.File.Path)
	}
	return check.In(c.File.Path).For(FileSubject(c.File))
}

func otherVersions(
	c *versionfile.Contents, l *layout.Layout, v *version.Version, number *num.Nat,
) (problems []Problem) {
	path := c.File.Path
	for _, held := range c.Versions {
		if !held.Is(v) || !NumberingOf(l).admitsBuild(&held.Version, v, number) {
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

// Misspelled returns the syntax problem of a file whose version does not parse.
func Misspelled(file versionfile.Contents) Problem {
	problem := FileFault(file.File.Path, file.VersionFault)
	problem.Rule = RuleSyntax
	return problem
}

// wayPastTag returns advice for files that agree on a version above the tag on their commit, or else "".
// Their version is most likely the next release's, so a stamp must not be advised.
func (t *trial) wayPastTag(v *version.Version) string {
	held, found := Supplier(t.Files, t.Policy.Layout)
	disagrees := func(c versionfile.Contents) bool { return !c.Agrees(&held.Version) }
	allAgree := found && !slices.ContainsFunc(versionfile.Binding(t.Files), disagrees)
	if !allAgree || t.Own == nil || version.Compare(&held.Version, v) <= 0 {
		return ""
	}
	isReleased := func(r *Release) bool { return version.Alike(&r.Version, &held.Version) }
	if slices.ContainsFunc(t.Others, isReleased) || HasError(Fit(t.Policy.Layout, &held.Version)) {
		return "" // It cannot be the next release's.
	}
	return fmt.Sprintf(`%s is the tag on this commit; to judge the files' version, run "verpack check %s"`,
		t.Proposal.Tag, held.Version)
}

// Disagreement is the problem that a file has another version than held, so that neither can be taken for the release's.
// A lock file only repeats another file, and has no say.
func Disagreement(files []versionfile.Contents, held Supplied) []Problem {
	for _, c := range versionfile.Binding(files) {
		i := slices.IndexFunc(c.Versions, func(other versionfile.Held) bool { return !other.Is(&held.Version) })
		if i >= 0 && !versionfile.IsLock(c.File.Path) {
			problem := RuleFiles.Errorf(`%s holds %s, and %s holds %s; name the version, as in "verpack release VERSION"`,
				c.File.Path, c.Versions[i].Describe(), held.File, &held.Version)
			return []Problem{problem.At(c.File.Path, c.Versions[i].Line)}
		}
	}
	return nil
}
