package cli

import (
	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
)

func layoutsCommand(a *app) *cobra.Command {
	var shown formatFlag
	command := &cobra.Command{
		Use:   "layouts",
		Short: "List the presets, with an example each",
		Example: `  verpack layouts
  verpack layouts --format json    # with each layout in full`,
		Args: takes(0, 0),
		RunE: func(*cobra.Command, []string) error {
			rows, err := presetRows()
			if err != nil {
				return err
			} else if shown.chosen == asJSON {
				a.write(report.PresetsJSON(rows))
			} else {
				a.print(report.Presets(rows))
			}
			return nil
		},
	}
	addFormat(command, &shown, asJSON)
	return command
}

func presetRows() (rows []report.Preset, err error) {
	presets, err := layout.Presets()
	for _, p := range presets {
		l, err := layout.Parse(p.Name)
		if err != nil {
			return nil, err
		}
		v, err := version.Parse(p.Example)
		if err != nil {
			return nil, err
		}
		if l.HasCounter() {
			l = l.WithCounter(v.Build())
		}
		rows = append(rows, report.Preset{
			Name: p.Name, About: p.About, Example: p.Example, Number: l.Pack(&v).Number.String(), Layout: l.Spec(),
		})
	}
	return rows, err
}
