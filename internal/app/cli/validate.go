package cli

import (
	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

func validateCommand(a *app) *cobra.Command {
	var shown formatFlag
	command := &cobra.Command{
		Use:   "validate VERSION...",
		Short: "Say what is wrong with each version's spelling, and where",
		Example: `  verpack validate 1.2.3 1.0rc1
  git tag | verpack validate --syntax dotted -`,
		Args: takes(1, -1),
		RunE: a.inProject(func(_ *cobra.Command, p *project.Project, args []string) error {
			l := list{app: a, format: shown.chosen}
			return l.each(args, func(in input) error {
				var problems []gate.Problem
				if _, err := version.ParsePattern(in.value, p.Settings.Policy.Syntax); err != nil {
					problems = append(problems, gate.RuleSyntax.Errorf("%v", err))
				}
				_ = l.report(in, in.value, nil, problems) // One fault does not hide the next.
				return nil
			})
		}),
	}
	addFormat(command, &shown, asJSON)
	return settingFlags(command, "syntax")
}
