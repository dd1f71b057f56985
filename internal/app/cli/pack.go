package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

func packCommand(a *app) *cobra.Command {
	var shown formatFlag
	var hex bool
	command := &cobra.Command{
		Use:   "pack VERSION...",
		Short: "Print each version's number",
		Long: `Print each version's number, without looking at any tag. "-" reads lines.

The first version that does not fit ends the run, unless the format is JSON.`,
		Example: `  verpack pack 1.2.3 1.3.0-rc.1
  git tag | verpack pack --layout curl --hex -`,
		Args: takes(1, -1),
		RunE: a.inProject(func(_ *cobra.Command, p *project.Project, args []string) error {
			l, err := countedLayout(p.Settings.Policy)
			if err != nil {
				return err
			}
			numbers := &packer{layout: l, list: list{app: a, format: shown.chosen}, hex: hex}
			return numbers.list.each(args, numbers.pack)
		}),
	}
	addFormat(command, &shown, asJSON)
	command.Flags().BoolVar(&hex, "hex", false, "print numbers as 0x…")
	return settingFlags(command, "layout", "vars", "counter")
}

type packer struct {
	list    list
	layout  *layout.Layout
	hex     bool
	version version.Version // Kept here, it is allocated once and not for each line.
}

func (p *packer) pack(in input) (err error) {
	if p.version, err = version.Parse(in.value); err != nil {
		return p.list.report(in, in.value, nil, []gate.Problem{gate.RuleSyntax.Errorf("%v", err)})
	}
	packed := p.layout.Pack(&p.version)
	if p.list.format == asJSON || len(packed.Issues) > 0 {
		var number *num.Nat
		if packed.HasNumber {
			number = new(packed.Number)
		}
		if err := p.list.report(in, p.version.String(), number, gate.Fit(p.layout, &p.version)); err != nil ||
			p.list.format == asJSON {
			return err
		}
	}
	line, base := p.list.app.out.AvailableBuffer(), 10
	if p.hex {
		line, base = append(line, "0x"...), 16
	}
	p.list.app.write(append(packed.Number.Append(line, base), '\n'))
	return nil
}

// countedLayout returns the layout with its counter filled in, for a command that looks at no file and no tag.
func countedLayout(policy gate.Policy) (*layout.Layout, error) {
	switch {
	case !policy.Layout.HasCounter():
		return policy.Layout, nil
	case policy.Counter == nil || policy.Counter.Next:
		return nil, errors.New(`the layout has a counter, which a version does not give; pass --counter N, ` +
			`or see a release's number with "verpack check" or "verpack audit"`)
	}
	return policy.Layout.WithCounter(policy.Counter.Value), nil
}
