package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/sources/project"
)

func unpackCommand(a *app) *cobra.Command {
	var shown formatFlag
	var hex bool
	command := &cobra.Command{
		Use:   "unpack NUMBER...",
		Short: "Print the version that has each number",
		Long: `Print the version that has each number, decimal or 0x…. "-" reads lines.

The first number that no version has ends the run, unless the format is JSON.`,
		Example: `  verpack unpack 1020371
  verpack unpack 0x030d00c1 --layout python`,
		Args: takes(1, -1),
		RunE: a.inProject(func(_ *cobra.Command, p *project.Project, args []string) error {
			if err := p.Settings.Policy.Layout.CheckTellsVersions(); err != nil {
				return err
			}
			l := list{app: a, format: shown.chosen}
			return l.each(args, func(in input) error {
				digits := strings.TrimSpace(in.value)
				if hex {
					digits = "0x" + strings.TrimPrefix(strings.ToLower(digits), "0x")
				}
				n, err := num.Parse(digits)
				if err != nil {
					return l.report(in, "", nil, []gate.Problem{gate.RuleSyntax.Errorf("%v", err)})
				}
				v, err := p.Settings.Policy.Layout.Unpack(n)
				if err != nil {
					return l.report(in, "", &n, []gate.Problem{gate.RuleFits.Errorf("%v", err)})
				} else if l.format == asJSON {
					return l.report(in, v.String(), &n, nil)
				}
				a.println(v.String())
				return nil
			})
		}),
	}
	addFormat(command, &shown, asJSON)
	command.Flags().BoolVar(&hex, "hex", false, "read numbers as hexadecimal even without 0x")
	return settingFlags(command, "layout", "vars")
}
