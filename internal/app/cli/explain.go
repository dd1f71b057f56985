package cli

import (
	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

func explainCommand(a *app) *cobra.Command {
	var shown formatFlag
	command := &cobra.Command{
		Use:   "explain VERSION",
		Short: "Draw a version's number field by field, with the room left in each",
		Example: `  verpack explain 1.2.3-rc.1
  verpack explain 8.10.1 --layout curl`,
		Args: takes(1, 1),
		RunE: a.inProject(func(_ *cobra.Command, p *project.Project, args []string) error {
			l, err := countedLayout(p.Settings.Policy)
			if err != nil {
				return err
			}
			spelled, problems := args[0], []gate.Problem(nil)
			var explanation *layout.Explanation
			if v, err := version.Parse(spelled); err != nil {
				problems = append(problems, gate.RuleSyntax.Errorf("%v", err))
			} else {
				spelled, problems = v.String(), gate.Fit(l, &v)
				if !gate.HasError(problems) {
					explanation = new(l.Explain(&v))
				}
			}
			if shown.chosen == asJSON {
				a.write(report.ExplanationJSON(spelled, explanation, problems))
				return answer(explanation != nil)
			}
			a.say(a.style.Problems(problems))
			if explanation != nil {
				a.print(report.Explanation(spelled, *explanation))
			}
			return answer(explanation != nil)
		}),
	}
	addFormat(command, &shown, asJSON)
	return settingFlags(command, "layout", "vars", "counter")
}
