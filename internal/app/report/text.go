package report

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
)

// Style is how text for people looks.
type Style struct{ Colour bool }

const (
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	dim    = "2"
)

// longestMessage keeps a message short whatever went into it.
const longestMessage = 1500

func (s Style) paint(colour, word string) string {
	if !s.Colour {
		return word
	}
	return "\x1b[" + colour + "m" + word + "\x1b[0m"
}

func safe(message string) string { return text.Safe(text.Clip(message, longestMessage)) }

// Failure is the line for an error that ends a run.
func (s Style) Failure(err error) string {
	return s.paint(red, "error") + ": " + safe(err.Error()) + "\n"
}

// Note is a line of information.
func (s Style) Note(message string) string { return s.paint(dim, "note") + ": " + safe(message) + "\n" }

// Warning is a line about something that no rule covers.
func (s Style) Warning(message string) string {
	return s.paint(yellow, "warning") + ": " + safe(message) + "\n"
}

// Problems is a line for each problem.
func (s Style) Problems(problems []gate.Problem) string {
	var out strings.Builder
	for _, p := range problems {
		colour := red
		if p.Severity == gate.Warning {
			colour = yellow
		}
		fmt.Fprintf(&out, "%s: %s\n", s.paint(colour, fmt.Sprintf("%s[%s]", p.Severity, p.Rule)), safe(placed(p)))
	}
	return out.String()
}

// placed returns a problem's message after its file and line: "app.json:3: ...". It does not repeat the file's name.
func placed(p gate.Problem) string {
	if p.File == "" || p.Line == 0 {
		return p.Message
	}
	rest, named := strings.CutPrefix(p.Message, p.File)
	if !named {
		rest = ": " + rest
	}
	return fmt.Sprintf("%s:%d%s", p.File, p.Line, rest)
}

// Notes is a line for each note.
func (s Style) Notes(notes []string) string {
	var out strings.Builder
	for _, note := range notes {
		out.WriteString(s.Note(note))
	}
	return out.String()
}

// Checked is a line for each thing that was compared or skipped.
func (s Style) Checked(checks []gate.Check) string {
	var out strings.Builder
	for _, check := range checks {
		fmt.Fprintf(&out, "%s: %s\n", s.paint(dim, fmt.Sprintf("checked[%s]", check.Rule)), safe(check.Message))
	}
	return out.String()
}

// Conclusion is the notes and, on a pass, the verdict.
func (s Style) Conclusion(r gate.Report) string {
	out := s.Notes(r.Notes)
	if r.OK() && r.Proposal != nil {
		out += s.paint(green, "ok") + ": " + safe(Verdict(r)) + "\n"
	}
	return out
}

// Verdict is a pass in a sentence.
func Verdict(r gate.Report) string {
	verdict := r.Proposal.Tag + " passes"
	if n := r.Number(); n != nil {
		verdict += " with the number " + n.String()
	}
	if r.Previous != "" {
		verdict += ", after " + r.Previous
	}
	return verdict
}

// table aligns rows of cells that are safe to show.
func table(rows [][]string) string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // A Builder does not fail.
	var trimmed strings.Builder
	for line := range strings.Lines(out.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}
