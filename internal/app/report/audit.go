package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
)

// AuditJSON returns an audit as JSON.
func AuditJSON(a audit.Audit) []byte {
	type release struct {
		Tag      string         `json:"tag"`
		Version  string         `json:"version"`
		Number   string         `json:"number"`
		Shipped  string         `json:"shipped"`
		Problems []gate.Problem `json:"problems"`
	}
	releases := make([]release, len(a.Rows))
	for i, r := range a.Rows {
		releases[i] = release{r.Release.Tag, r.Release.Version.String(), optional(r.Number), optional(r.Shipped),
			listed(r.Problems)}
	}
	return indented(Line(struct {
		OK       bool      `json:"ok"`
		Releases []release `json:"releases"`
		Notes    []string  `json:"notes"`
	}{a.OK(), releases, listed(a.Notes)}))
}

// Audit leads with the problems and a tally, and then lists every release.
func (s Style) Audit(a audit.Audit) string {
	var out strings.Builder
	for _, cause := range a.Causes() {
		p := told(cause)
		if p.File != "" {
			p.Message, p.File = "at "+cause.Release.Tag+", "+placed(p), ""
		}
		out.WriteString(s.Problems([]gate.Problem{p}))
	}
	rows := [][]string{{"TAG", "NUMBER", "SHIPPED", "PROBLEMS"}}
	for _, r := range a.Rows {
		var rules []string
		for _, p := range r.Problems {
			rules = append(rules, string(p.Rule))
		}
		rows = append(rows, []string{safe(r.Release.Tag), cmp.Or(optional(r.Number), "-"),
			cmp.Or(optional(r.Shipped), "-"), strings.Join(slices.Compact(rules), " ")})
	}
	out.WriteString(s.Notes(a.Notes) + tally(a) + "\n")
	if len(a.Rows) > 0 {
		out.WriteString("\n" + table(rows))
	}
	return out.String()
}

// AuditMarkdown suits a job's summary. The releases with problems come first.
func AuditMarkdown(a audit.Audit) string {
	var flagged, clean strings.Builder
	first := map[*gate.Release][]string{}
	for _, cause := range a.Causes() {
		first[cause.Release] = append(first[cause.Release], markdownProblem(told(cause)))
	}
	for _, r := range a.Rows {
		problems := first[r.Release]
		if problems == nil && len(r.Problems) > 0 {
			problems = []string{"as above"}
		}
		cells := []string{code(r.Release.Tag), optional(r.Number), optional(r.Shipped)}
		if problems != nil {
			flagged.WriteString(row(append(cells, strings.Join(problems, "<br>"))...))
		} else {
			clean.WriteString(row(cells...))
		}
	}
	out := "### verpack audit\n\n" + tally(a) + "\n"
	for _, note := range a.Notes {
		out += "\n" + escape(note) + "\n"
	}
	if flagged.Len() > 0 {
		out += "\n" + heading("Tag", "Number", "Shipped", "Problems") + flagged.String()
	}
	if clean.Len() > 0 {
		out += "\n<details><summary>Releases without problems</summary>\n\n" + heading("Tag", "Number", "Shipped") +
			clean.String() + "\n</details>\n"
	}
	return out
}

// told returns a cause's problem, with a word on the releases that have it too.
func told(cause audit.Cause) gate.Problem {
	p := cause.Problem
	if n := len(cause.Again); n > 0 {
		p.Message += fmt.Sprintf(" (likewise in %s, up to %s)", text.Count(n, "more release"), cause.Again[n-1].Tag)
	}
	return p
}

func tally(a audit.Audit) string {
	broken, warned := 0, 0
	for _, r := range a.Rows {
		if gate.HasError(r.Problems) {
			broken++
		} else if len(r.Problems) > 0 {
			warned++
		}
	}
	return fmt.Sprintf("%s: %d with errors, %d with warnings alone", text.Count(len(a.Rows), "release"), broken, warned)
}
