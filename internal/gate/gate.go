// Package gate holds the rules: may this version be released from this commit, now?
//
// Place sets a proposal among the releases. The caller then gathers the
// Evidence that this standing calls for, and Judge gives the report.
package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/ranges"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Order says which releases a proposal competes with.
type Order string

// The orders.
const (
	Global    Order = "global"
	Line      Order = "line"
	Unordered Order = "none"
)

// Policy is the settings that the rules obey.
type Policy struct {
	Layout        *layout.Layout
	Order         Order
	Syntax        version.Syntax
	Steps         bool
	Range         *ranges.Range
	Floor         *num.Nat
	Conventional  bool
	AllowReleased bool
}

// NeedsTags reports whether a verdict rests on a complete list of tags.
func (p Policy) NeedsTags() bool { return p.Order != Unordered || p.Steps || p.Conventional }

// FormOnly returns the policy of which only syntax, fits and files remain.
func (p Policy) FormOnly() Policy {
	return Policy{Layout: p.Layout, Syntax: p.Syntax, Order: Unordered}
}

// Evidence is what the rules need to know beyond the tags.
type Evidence struct {
	Files []versionfile.Contents // the listed ones
	// Shipped is the number that the previous release really had, if its tag tells.
	Shipped *Shipped
	// Commits is what was committed since the last stable release, with conventional.
	Commits *Commits
}

// Shipped is a release's real number, and where it was found.
type Shipped struct {
	Number num.Nat
	Source string
}

// Commits is the messages of the commits since a release.
type Commits struct {
	Since    *Release
	Messages []string
}

// Judge applies every rule.
func Judge(s *Standing, evidence Evidence) Report {
	report := s.report()
	packed := s.policy.Layout.Pack(&s.Proposal.Version)
	fits := Fit(s.policy.Layout, &s.Proposal.Version)
	var number *num.Nat
	if packed.Fits() {
		number = &packed.Number
	}
	if s.Alias {
		report.Problems = asWarnings(fits)
		return report.conclude(number)
	}
	rivals := s.compareNumbers(&packed)
	report.Problems = slices.Concat(
		s.syntaxRule(), fits, s.roomRule(&packed),
		s.uniqueRule(rivals), s.orderRule(rivals), s.stepRule(), s.rangeRule(),
		s.floorRule(&packed, rivals, evidence.Shipped),
		CheckFiles(evidence.Files, s.policy.Layout, &s.Proposal.Version, number),
		s.commitsRule(evidence.Commits),
	)
	return report.conclude(number)
}

// Rule names a rule.
type Rule string

// The rules.
const (
	RuleSyntax  Rule = "syntax"
	RuleFits    Rule = "fits"
	RuleUnique  Rule = "unique"
	RuleOrder   Rule = "order"
	RuleStep    Rule = "step"
	RuleRange   Rule = "range"
	RuleFloor   Rule = "floor"
	RuleFiles   Rule = "files"
	RuleCommits Rule = "commits"
)

// Severity says whether a problem stops a release.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Problem is a broken rule, or a warning.
type Problem struct {
	Rule     Rule     `json:"rule"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	File     string   `json:"file,omitempty"`
	Line     int      `json:"line,omitempty"`
}

// Errorf returns the problem that this rule is broken.
func (r Rule) Errorf(format string, args ...any) Problem {
	return Problem{Rule: r, Severity: Error, Message: fmt.Sprintf(format, args...)}
}

// Warnf returns a warning under this rule.
func (r Rule) Warnf(format string, args ...any) Problem {
	return Problem{Rule: r, Severity: Warning, Message: fmt.Sprintf(format, args...)}
}

// At places the problem in a file.
func (p Problem) At(file string, line int) Problem {
	p.File, p.Line = file, line
	return p
}

// HasError reports whether any of problems is an error.
func HasError(problems []Problem) bool {
	return slices.ContainsFunc(problems, func(p Problem) bool { return p.Severity == Error })
}

func asWarnings(problems []Problem) []Problem {
	for i := range problems {
		problems[i].Severity = Warning
	}
	return problems
}
