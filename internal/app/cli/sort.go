package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

func sortCommand(a *app) *cobra.Command {
	var reverse, unique, skipInvalid bool
	command := &cobra.Command{
		Use:   "sort [VERSION...]",
		Short: "Sort versions, as arguments or as lines",
		Long: "Sort versions, as arguments or as lines. Each is printed as it was spelled, " +
			"and equal ones keep their order.",
		Example: `  verpack sort 1.10.0 1.9.0 1.10.0-rc.1
  git tag | verpack sort --skip-invalid --reverse`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				args = []string{"-"}
			}
			var versions version.List
			if err := a.eachInput(args, func(in input) error {
				if v, err := version.Parse(in.value); err == nil {
					versions.Add(&v, strings.TrimSpace(in.value))
				} else if !skipInvalid {
					return no(errors.New(in.place(err.Error()) + "; take it out, or pass --skip-invalid"))
				}
				return nil
			}); errors.Is(err, text.ErrLongLine) {
				return no(err)
			} else if err != nil {
				return err
			}
			for spelled := range versions.Sorted(reverse, unique) {
				a.write(spelled)
				a.print("\n")
			}
			return nil
		},
	}
	command.Flags().BoolVarP(&reverse, "reverse", "r", false, "put the highest first")
	command.Flags().BoolVarP(&unique, "unique", "u", false, "print only the first of equal versions")
	command.Flags().BoolVar(&skipInvalid, "skip-invalid", false, "leave out what is no version")
	return command
}
