package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
)

// Findings is what a run has to say: what is wrong, what it compared, and notes for people.
type Findings struct {
	Problems []Problem
	Checked  []Check
	Notes    []string // they bear on no rule
}

// Found returns findings of these problems alone.
func Found(problems ...Problem) Findings { return Findings{Problems: problems} }

// Join returns all the findings in order, with a repeat told once.
func Join(all ...Findings) (joined Findings) {
	for _, found := range all {
		joined.Problems = append(joined.Problems, found.Problems...)
		joined.Checked = append(joined.Checked, found.Checked...)
		joined.Notes = append(joined.Notes, found.Notes...)
	}
	return Findings{distinct(joined.Problems), distinct(joined.Checked), distinct(joined.Notes)}
}

func distinct[T comparable](items []T) []T {
	if len(items) < 2 {
		return items
	}
	seen := make(map[T]bool, len(items))
	return slices.DeleteFunc(items, func(item T) bool {
		isRepeat := seen[item]
		seen[item] = true
		return isRepeat
	})
}

// OK is true when no rule is broken.
func (f Findings) OK() bool { return !HasError(f.Problems) }

// Add adds problems.
func (f *Findings) Add(problems ...Problem) { f.Problems = append(f.Problems, problems...) }

// Show adds checks, which tell the user what was compared.
func (f *Findings) Show(checks ...Check) { f.Checked = append(f.Checked, checks...) }

// Note adds words for people.
func (f *Findings) Note(notes ...string) { f.Notes = append(f.Notes, notes...) }

// Check is one piece of a verdict's evidence: something that was compared, with its value, or was skipped by design.
type Check struct {
	Rule    Rule    `json:"rule"`
	Message string  `json:"message"`
	File    string  `json:"file,omitempty"`
	Skipped bool    `json:"skipped,omitempty"`
	Answers Subject `json:"-"`
}

// Checkf returns the evidence that this rule was applied.
func (r Rule) Checkf(format string, args ...any) Check {
	return Check{Rule: r, Message: fmt.Sprintf(format, args...)}
}

// Skipf returns the evidence that this rule had nothing to compare.
func (r Rule) Skipf(format string, args ...any) Check {
	return Check{Rule: r, Message: "skipped: " + fmt.Sprintf(format, args...), Skipped: true}
}

// In places the check in a file.
func (c Check) In(file string) Check {
	c.File = file
	return c
}

// For marks the check as the answer to a flag, an input or a setting.
func (c Check) For(subject Subject) Check {
	c.Answers = subject
	return c
}

// Subject names something that a user asked for: a setting, flag or input by its name, a listed file, or a counter.
type Subject string

// FileSubject is the subject of a listed file. A list has its own, since its file can be listed twice.
func FileSubject(file versionfile.File) Subject {
	if file.Lists != nil {
		return Subject("list " + file.Path)
	}
	return Subject("file " + file.Path)
}

// CounterSubject is the subject of a named counter.
func CounterSubject(name string) Subject { return Subject("counter " + name) }

// Ask is something that a user asked for.
type Ask struct {
	Subject Subject
	Rule    Rule
	What    string // in words, as in "the counter ios"
	// Excuse says why this run skips the ask by design. It is empty if a check must answer the ask.
	Excuse string
	// WayOut is the cause and the advice to show if no check answers the ask.
	WayOut string
}

// Account adds an entry for each ask that no check answers: "skipped" if the ask has an excuse,
// or else, on a pass, a warning. So a pass is never silent on something that the user asked for.
func (f Findings) Account(asks []Ask) Findings {
	answered := map[Subject]bool{}
	for _, check := range f.Checked {
		answered[check.Answers] = true
	}
	var rest Findings
	for _, ask := range asks {
		switch {
		case answered[ask.Subject]:
		case ask.Excuse != "":
			rest.Show(ask.Rule.Skipf("%s, since %s", ask.What, ask.Excuse).For(ask.Subject))
		case f.OK():
			rest.Add(ask.Rule.Warnf("%s was not checked; %s", ask.What, ask.WayOut))
		}
	}
	return Join(f, rest)
}
