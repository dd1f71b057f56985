package report

import (
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
)

// escape makes a message plain text in Markdown: no HTML, link, emphasis or end of a cell.
func escape(message string) string {
	var out strings.Builder
	for _, r := range safe(message) {
		if strings.ContainsRune("\\`*_[]<>|~&#!$@", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return strings.NewReplacer("://", `\://`, "www.", `www\.`).Replace(out.String())
}

// code shows a name as code where nothing in it could end the span or the cell.
func code(name string) string {
	if shown := safe(name); shown != "" && !strings.ContainsAny(shown, "`|") {
		return "`" + shown + "`"
	}
	return escape(name)
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func heading(cells ...string) string {
	return row(cells...) + strings.Repeat("|---", len(cells)) + "|\n"
}

func markdownProblem(p gate.Problem) string {
	return fmt.Sprintf("**%s** `%s`: %s", p.Severity, p.Rule, escape(placed(p)))
}

// Summary is the report for a job's summary: the verdict, the number's fields and the room left, and the evidence.
func Summary(r run.Result) string {
	var out strings.Builder
	switch {
	case r.Proposal == nil && r.OK() && len(r.Directories) > 1:
		fmt.Fprintf(&out, "### verpack: %d packages pass\n\n", len(r.Directories))
	case r.Proposal == nil && r.OK():
		out.WriteString("### verpack: nothing to judge\n\n")
	case r.Proposal == nil:
		out.WriteString("### verpack: refused\n\n")
	case r.OK():
		fmt.Fprintf(&out, "### verpack: %s\n\n", escape(Verdict(r.Report)))
	default:
		fmt.Fprintf(&out, "### verpack: %s is refused\n\n", code(r.Proposal.Tag))
	}
	for _, p := range r.Problems {
		fmt.Fprintf(&out, "- %s\n", markdownProblem(p))
	}
	for _, note := range r.Notes {
		fmt.Fprintf(&out, "- %s\n", escape(note))
	}
	if r.Number() != nil {
		out.WriteString("\n" + heading("Field", "Value", "Weight", "Max", "Left"))
		for _, f := range r.Layout.Explain(&r.Proposal.Version).Fields {
			shown := showField(f)
			out.WriteString(row(code(f.Name), shown.Value, shown.Weight, shown.Max, shown.Left))
		}
	}
	return out.String() + foldedChecks(r.Checked) + "\n"
}

// foldedChecks lists the checks in a folded block. It cuts the list short, since a runner drops a summary above 1 MiB.
func foldedChecks(checks []gate.Check) string {
	const most = 300
	if len(checks) == 0 {
		return ""
	}
	var out strings.Builder
	out.WriteString("\n<details><summary>What was checked</summary>\n\n")
	for _, check := range checks[:min(len(checks), most)] {
		fmt.Fprintf(&out, "- `%s`: %s\n", check.Rule, escape(check.Message))
	}
	if len(checks) > most {
		fmt.Fprintf(&out, "- and %d more\n", len(checks)-most)
	}
	return out.String() + "\n</details>\n"
}

// UndecidedSummary is the summary of a run that could not decide.
func UndecidedSummary(err error) string {
	return "### verpack could not decide\n\n" + escape(err.Error()) + "\n\n"
}
