package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// bump is what verpack bump is asked.
type bump struct {
	part, by, to, label string
	write               bool
}

func bumpParts() []string {
	return []string{"major", "minor", "patch", "prerelease", "release", "auto"}
}

func (a *app) bumpCommand() *cobra.Command {
	var b bump
	command := &cobra.Command{
		Use:   "bump PART [VERSION]",
		Short: "Print the next version",
		Long: `Print the next version: after VERSION, or else after the highest release in HEAD's history.

PART is major, minor or patch; prerelease, for the next serial; release, to drop
the label; or auto, for what the Conventional Commits since the last stable
release call for. The remote is asked where the clone may lack tags.`,
		Example: `  verpack bump minor v1.2.3
  verpack bump prerelease --label beta
  verpack bump auto --write`,
		Args: takes(1, 2), ValidArgs: bumpParts(),
		RunE: a.inProject(func(command *cobra.Command, project *release.Project, args []string) error {
			b.part = args[0]
			from, err := optionalArgument(args, 1)
			if err == nil {
				err = b.validate(from)
			}
			if err != nil {
				return usageError(command, err)
			}
			if from == "" {
				if from, err = b.start(command.Context(), project); err != nil {
					return err
				}
			}
			next, err := b.apply(from)
			if err != nil {
				return err
			}
			return a.finishBump(command.Context(), project, b.write, from, next)
		}),
	}
	command.Flags().StringVar(&b.by, "by", "", "raise the part by `N`, or lower it with a negative one (default 1)")
	command.Flags().StringVar(&b.to, "to", "", "set the part to `N`")
	command.Flags().StringVar(&b.label, "label", "", "give the result this prerelease `label`")
	command.Flags().BoolVar(&b.write, "write", false, "stamp the result into the version files")
	return settingFlags(command)
}

func (b *bump) validate(from string) error {
	_, numbered := version.PartIndex(b.part)
	switch {
	case !numbered && !slices.Contains(bumpParts(), b.part):
		return fmt.Errorf("%s is no part; use %s", text.Quote(b.part), text.Or(bumpParts()))
	case b.by != "" && b.to != "":
		return errors.New("--by and --to exclude each other")
	case !numbered && b.by+b.to != "":
		return errors.New("--by and --to go with major, minor or patch")
	case b.part == "auto" && from != "":
		return errors.New("auto starts from the last stable release, and takes no version")
	}
	return nil
}

// start finds the version to bump in the repository and, for auto, the part.
func (b *bump) start(ctx context.Context, project *release.Project) (string, error) {
	if b.part != "auto" {
		return project.LastRelease(ctx)
	}
	from, messages, err := project.LastStable(ctx)
	if err != nil {
		return "", err
	}
	base, err := version.Parse(from)
	demand, calls := version.Demanded(&base, messages)
	if err == nil && !calls {
		return "", no(fmt.Errorf("no feat, fix, perf or breaking change is among the %s since %s, so no release is due", text.Count(len(messages), "commit"), from))
	}
	b.part = version.PartName(demand.Part)
	return from, err
}

func (b *bump) apply(from string) (next version.Version, err error) {
	v, err := version.Parse(from)
	index, numbered := version.PartIndex(b.part)
	switch {
	case err != nil:
	case numbered:
		var value num.Nat
		if value, err = b.value(v.Part(index)); err != nil {
			return next, err
		}
		next, err = v.WithPart(index, value)
	case b.part == "prerelease":
		next, err = v.NextPrerelease(b.label)
	default:
		next, err = v.Release()
	}
	if err == nil && b.label != "" && b.part != "prerelease" {
		next, err = next.WithLabel(b.label)
	}
	if err != nil {
		return next, no(err)
	}
	return next, nil
}

func (b *bump) value(now num.Nat) (num.Nat, error) {
	if b.by == "" && b.to == "" {
		return now.Next(), nil
	}
	digits, down := strings.CutPrefix(strings.TrimPrefix(b.by+b.to, "+"), "-")
	n, err := num.Parse(digits)
	switch {
	case err != nil:
		return n, err
	case b.to != "":
		now = num.Nat{}
	}
	if !down {
		return now.Add(n), nil
	} else if now.Less(n) {
		return n, no(fmt.Errorf("%s would be -%s, and no part can be below 0", b.part, n.Sub(now)))
	}
	return now.Sub(n), nil
}

// finishBump holds the result against the layout only where its number is needed, or the layout was chosen.
func (a *app) finishBump(ctx context.Context, project *release.Project, write bool, from string, next version.Version) (err error) {
	var result gate.Report
	if write {
		project.Naming.Prefix = "" // The result is a version, and no tag's name.
		if result, err = project.Stamp(ctx, next.String(), false); err != nil {
			return err
		}
	} else if project.LayoutSet {
		result.Problems = gate.Fit(project.Policy.Layout, &next)
	}
	if a.say(a.style.Problems(result.Problems) + a.style.Notes(result.Notes)); gate.HasError(result.Problems) {
		return answer(false)
	}
	from = strings.TrimSpace(from)
	a.println(from[:len(from)-len(strings.TrimLeft(from, "vV"))] + next.String())
	return nil
}
