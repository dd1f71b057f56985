package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

// bump is what verpack bump is asked.
type bump struct {
	part, by, to, label string
	write               bool
	last                run.Last // once the repository has been read
}

func bumpParts() []string {
	return []string{"major", "minor", "patch", "prerelease", "release", "auto"}
}

func bumpCommand(a *app) *cobra.Command {
	var b bump
	command := &cobra.Command{
		Use:   "bump PART [VERSION]",
		Short: "Print the next version",
		Long: `Print the next version: after VERSION, or else after the highest release in HEAD's history.

PART is major, minor or patch; prerelease, for the next serial; release, to drop
the label; or auto, for what the Conventional Commits since the last stable
release call for. With major, minor or patch, --label rc gives -rc as it stands;
write --label rc.1 for a serial. With prerelease, it gives -rc.1.
The remote is asked where the clone may lack tags.`,
		Example: `  verpack bump minor v1.2.3
  verpack bump prerelease --label beta
  verpack bump auto --write`,
		Args: takes(1, 2), ValidArgs: bumpParts(),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, args []string) error {
			b.part = args[0]
			from, err := optionalArgument(args, 1)
			if err != nil {
				return usageError(command, err)
			}
			if err := b.validate(from); err != nil {
				return usageError(command, err)
			}
			if from == "" {
				if p, err = p.OneMeant(command.Context()); err != nil {
					return err
				}
				if from, err = b.start(command.Context(), a, p); err != nil {
					return err
				}
			} else {
				b.last = run.AtHand(command.Context(), p)
			}
			next, err := b.apply(from)
			if err != nil {
				return err
			}
			if tag := b.last.Taken(p.Settings.Policy.Layout, &next); tag != "" {
				warning := gate.RuleUnique.Warnf("%s is already tagged as %s; for a new release, bump from that version", &next, tag)
				a.say(a.style.Problems([]gate.Problem{warning}))
			}
			return finishBump(command.Context(), a, p, b.write, from, next)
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
func (b *bump) start(ctx context.Context, a *app, p *project.Project) (string, error) {
	find := run.LastRelease
	if b.part == "auto" {
		find = run.LastStable
	}
	last, err := find(ctx, p)
	if err != nil {
		return "", err
	}
	b.last = last
	a.say(a.style.Problems(last.Warnings))
	if b.part != "auto" {
		return last.Spelled, nil
	}
	base, err := version.Parse(last.Spelled)
	if err != nil {
		return "", err
	}
	demand, calls := version.Demanded(&base, last.Messages)
	if !calls {
		return "", no(fmt.Errorf("no feat, fix, perf or breaking change is among the %s since %s, so no release is due",
			text.Count(len(last.Messages), "commit"), last.Spelled))
	}
	b.part = version.PartName(demand.Part)
	return last.Spelled, nil
}

func (b *bump) apply(from string) (version.Version, error) {
	v, err := version.Parse(from)
	if err != nil {
		return v, no(err)
	}
	var next version.Version
	switch index, numbered := version.PartIndex(b.part); {
	case numbered:
		value, refused := b.value(v.Part(index))
		if refused != nil {
			return v, refused
		}
		next, err = v.WithPart(index, value)
	case b.part == "prerelease":
		next, err = v.NextPrerelease(b.label)
	default:
		next, err = v.Release()
	}
	if err != nil {
		return v, no(err)
	}
	if b.label == "" || b.part == "prerelease" {
		return next, nil
	}
	if next, err = next.WithLabel(b.label); err != nil {
		return v, no(err)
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

// finishBump checks that the result fits the layout only where its number is needed, or the layout was chosen.
func finishBump(
	ctx context.Context, a *app, p *project.Project, write bool, from string, next version.Version,
) (err error) {
	var result run.Result
	if write {
		tag := p.Settings.Naming.Prefix + next.String()
		if p.Settings.Naming.IsOpen() {
			p, tag = p.Named(tagname.Naming{}), next.String()
		}
		if result, err = run.Do(ctx, p, run.Request{Occasion: gate.ForStamp, Argument: tag}); err != nil {
			return err
		}
	} else if p.Settings.LayoutSet {
		result.Problems = gate.Fit(p.Settings.Policy.Layout, &next)
	}
	a.say(a.style.Problems(result.Problems) + a.style.Notes(result.Notes))
	if !result.OK() {
		return answer(false)
	}
	from = strings.TrimSpace(from)
	a.println(from[:len(from)-len(strings.TrimLeft(from, "vV."))] + next.String())
	return nil
}
