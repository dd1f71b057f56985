package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

// choices is versions, and what to print for each.
type choices struct {
	versions []version.Version
	names    []string
}

func resolveCommand(a *app) *cobra.Command {
	var includePrerelease, nearest bool
	command := &cobra.Command{
		Use:   "resolve RANGE [VERSION...]",
		Short: "Print the highest version in a range",
		Long: `Print the highest version in a range: among those given ("-" reads lines), or
else the tag of the highest release. The remote is asked where the clone may lack tags.`,
		Example: `  verpack resolve '~1.2'
  verpack resolve --nearest 2.4.9 1.0.0 2.2.9 2.5.0`,
		Args: takes(1, -1),
		RunE: func(command *cobra.Command, args []string) error {
			r, err := ranges.Parse(args[0], includePrerelease)
			if err != nil {
				return err
			}
			among, err := choicesOf(a, command, args[1:])
			if err != nil {
				return err
			}
			index, found := r.Highest(among.versions)
			if asked, err := version.Parse(args[0]); !found && nearest && err == nil {
				index, found = ranges.Nearest(&asked, among.versions)
			}
			if !found {
				return no(fmt.Errorf("the range %s matches none of %s",
					text.Quote(args[0]), text.Count(len(among.versions), "version")))
			}
			a.println(text.Safe(among.names[index]))
			return nil
		},
	}
	addIncludePrerelease(command, &includePrerelease)
	command.Flags().BoolVar(&nearest, "nearest",
		false, "where a plain version matches none, take the highest stable one whose major.minor is not above its own")
	return settingFlags(command, "tag-prefix", "tag-suffix", "tag-ignore", "tag-source")
}

func choicesOf(a *app, command *cobra.Command, given []string) (among choices, err error) {
	add := func(v version.Version, name string) {
		among.versions = append(among.versions, v)
		among.names = append(among.names, name)
	}
	if len(given) > 0 {
		err = a.eachInput(given, func(in input) error {
			v, err := version.Parse(in.value)
			if err != nil {
				return errors.New(in.place(err.Error()))
			}
			add(v, strings.TrimSpace(in.value))
			return nil
		})
		return among, err
	}
	err = a.inProject(func(command *cobra.Command, p *project.Project, _ []string) error {
		known, releases, err := p.Releases(command.Context())
		if err != nil {
			return err
		}
		a.say(a.style.Problems(known.Warnings))
		for _, r := range releases {
			add(r.Version, r.Tag)
		}
		return nil
	})(command, nil)
	return among, err
}
