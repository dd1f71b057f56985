package gate

import (
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// CheckFiles is the rule files. Without a number, only versions are compared.
func CheckFiles(files []versionfile.Contents, l *layout.Layout, v *version.Version, number *num.Nat) []Problem {
	const mostForOneFile = 10
	problems, build := Unreadable(files), v.Build()
	if l.HasCounter() && number != nil {
		build = *number
	}
	for _, c := range files {
		var found []Problem
		for _, held := range c.Versions {
			otherBuild := l.HasBuild() && held.Version.Metadata() != "" && !held.Version.Build().Equal(build)
			if !held.Is(v) || otherBuild {
				found = append(found, RuleFiles.Errorf(`%s holds the version %s, not %s; run "verpack stamp %[3]s"`, c.Path, held.Version, v).At(c.Path, held.Line))
			}
		}
		for _, held := range c.Numbers {
			switch {
			case number == nil || c.OwnNumber:
			case held.Absent:
				found = append(found, RuleFiles.Errorf(`%s lacks its number, which is %s for %s; run "verpack stamp %[3]s"`, c.Path, number, v).At(c.Path, held.Line))
			case !held.Value.Equal(*number):
				found = append(found, RuleFiles.Errorf(`%s holds the number %s, but that of %s is %s; run "verpack stamp %[3]s"`, c.Path, held.Value, v, number).At(c.Path, held.Line))
			}
		}
		problems = append(problems, found[:min(len(found), mostForOneFile)]...)
	}
	return problems
}

// Unreadable returns a problem for each version or number that cannot be read.
func Unreadable(files []versionfile.Contents) (problems []Problem) {
	for _, c := range files {
		for _, fault := range []*versionfile.Fault{c.VersionFault, c.NumberFault} {
			if fault != nil {
				problems = append(problems, FileFault(c.Path, fault))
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
	problem := FileFault(file.Path, file.VersionFault)
	problem.Rule = RuleSyntax
	return problem
}

func (s *Standing) filesRule(evidence Evidence, l *layout.Layout, number *num.Nat) []Problem {
	if evidence.Stamping {
		return nil
	}
	return CheckFiles(evidence.Files, l, &s.Proposal.Version, number)
}
