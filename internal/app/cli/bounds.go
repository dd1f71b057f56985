package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/project"
)

func boundsCommand(a *app) *cobra.Command {
	var column string
	var releasesOnly bool
	command := &cobra.Command{
		Use:   "bounds RANGE",
		Short: "Print the numbers of the versions in a range, as intervals or as SQL",
		Long: `Print the numbers of the versions in a range, prereleases included.

Each line is an inclusive interval, "LOW HIGH", with "inf" for no end.`,
		Example: `  verpack bounds '^1.2.3'
  verpack bounds '>=1.2 <3' --sql version_code --releases`,
		Args: takes(1, 1),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, args []string) error {
			r, err := ranges.Parse(args[0], true)
			if err != nil {
				return err
			}
			bounds, err := p.Settings.Policy.Layout.Bounds(r)
			switch {
			case err != nil:
				return err
			case command.Flags().Changed("sql"):
				return printCondition(a, p.Settings.Policy.Layout, bounds, column, releasesOnly)
			case releasesOnly:
				return usageError(command, errors.New("--releases needs --sql, since releases are no intervals"))
			case len(bounds) == 0:
				return no(fmt.Errorf("no version in the range %s fits the layout", text.Quote(args[0])))
			}
			for _, b := range bounds {
				high := "inf"
				if !b.Endless {
					high = b.High.String()
				}
				a.println(b.Low.String() + " " + high)
			}
			return nil
		}),
	}
	command.Flags().StringVar(&column, "sql", "", "print one SQL condition on this `column`")
	command.Flags().BoolVar(&releasesOnly, "releases", false, "leave prereleases out of the SQL condition")
	return settingFlags(command, "layout", "vars")
}

func printCondition(a *app, l *layout.Layout, bounds []layout.Bound, name string, releasesOnly bool) error {
	column, err := report.NewColumn(name)
	if err != nil {
		return err
	}
	var test *layout.ReleaseTest
	if found, needed := l.ReleaseTest(); needed && releasesOnly {
		test = &found
	}
	a.println(column.Within(bounds, test))
	return nil
}
