package gate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
)

// Rule names a rule.
type Rule string

// The rules.
const (
	RuleSyntax   Rule = "syntax"
	RuleFits     Rule = "fits"
	RuleUnique   Rule = "unique"
	RuleOrder    Rule = "order"
	RuleStep     Rule = "step"
	RuleRange    Rule = "range"
	RuleFloor    Rule = "floor"
	RuleFiles    Rule = "files"
	RuleCommits  Rule = "commits"
	RuleSettings Rule = "settings"
	RuleStore    Rule = "store"
	RuleBuilt    Rule = "built"
	RuleBase     Rule = "base"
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

// Of returns the problem as a warning where its file's entry only warns.
func (p Problem) Of(file versionfile.File) Problem {
	if file.Advisory {
		p.Severity = Warning
	}
	return p
}

// leftBehind is Of for a file that lacks the release's values. If the file only warns, it adds how to stop listing it.
func (p Problem) leftBehind(file versionfile.File) Problem {
	if file.Advisory {
		p.Message += `. Once three releases have left it behind, "verpack init --update" drops it`
	}
	return p.Of(file)
}

// about adds a hint if r, the release that causes the problem, is only in this clone.
func (p Problem) about(r *Release) Problem {
	p.Message += r.aside()
	return p
}

// HasError reports whether any of problems is an error.
func HasError(problems []Problem) bool {
	return slices.ContainsFunc(problems, Problem.IsError)
}

// AsWarnings returns a copy of the problems, each as a warning.
func AsWarnings(problems []Problem) []Problem {
	problems = slices.Clone(problems)
	for i := range problems {
		problems[i].Severity = Warning
	}
	return problems
}

// IsError reports whether the problem stops a release.
func (p Problem) IsError() bool { return p.Severity == Error }

// Cause returns the message without its advice, which follows a semicolon.
func (p Problem) Cause() string {
	cause, _, _ := strings.Cut(p.Message, "; ")
	return cause
}
