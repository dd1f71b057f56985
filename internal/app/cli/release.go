package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/release"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// releaseFlags is what verpack release is asked, beside its argument.
type releaseFlags struct {
	request run.Request
	tagging run.Tagging
	label   string
	push    bool
	shown   formatFlag
}

func releaseCommand(a *app) *cobra.Command {
	r := releaseFlags{request: run.Request{Occasion: gate.ForRelease}}
	command := &cobra.Command{
		Use:   "release [VERSION | PART]",
		Short: "Judge a release, and only then stamp, commit and tag it",
		Long: `Judge a release as it will be once stamped, by all the rules of check. Only then stamp
it, commit, make an annotated tag, and print that tag. PART is as for bump.
Without an argument, release each package at or below this folder whose files hold a
version that has no tag. It needs a branch, and no change in a tracked file.
If a step fails, its own files, commit and tags are undone.`,
		Example: `  verpack release minor --push
  verpack release 2.0.0-rc.1 --dry-run
  verpack release    # the version in the files`,
		Args: takes(0, 1), ValidArgs: bumpParts(),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, args []string) error {
			argument, err := optionalArgument(args, 0)
			if err = cmp.Or(err, refuseEmpty(command, "reserve", "message", "label")); err != nil {
				return err
			}
			if r.label != "" && !slices.Contains(bumpParts(), argument) {
				return usageError(command, errors.New("--label goes with a part, as in minor --label rc.1"))
			}
			return r.run(command.Context(), a, p, argument)
		}),
	}
	addFormat(command, &r.shown, asJSON)
	command.Flags().StringVar(&r.label, "label", "", "with a part, give the version this prerelease `label`")
	command.Flags().StringVar(&r.tagging.Message, "message", "", "the `text` of the commit and the tag, in place of \"Release TAG\"")
	command.Flags().BoolVar(&r.push, "push", false, "push the branch to its upstream and the tags, all or none")
	command.Flags().BoolVar(&r.request.DryRun, "dry-run", false, "judge the release, and change nothing")
	command.Flags().StringVar(&r.request.Reserve, "reserve", "", "reserve the number on the remote; any `key` stands for the key release")
	return settingFlags(command)
}

func (r releaseFlags) run(ctx context.Context, a *app, p *project.Project, argument string) (err error) {
	if err := p.NeedRepo(); err != nil {
		return err
	}
	if r.tagging.Branch, err = release.Open(p.Repo, a.process.Stderr, r.push); err != nil {
		return err
	}
	p.Options.Network = ledger.Always
	if slices.Contains(bumpParts(), argument) {
		if p, argument, err = r.bumped(ctx, a, p, argument); err != nil {
			return err
		}
	}
	if r.request.Reserve != "" {
		r.request.Reserve = reserve.ReleaseKey // Any other key would tie the number to the commit before the release's.
	}
	r.request.Argument, r.request.Tagging, r.request.Survey = argument, &r.tagging, adopt.Unlisted
	result, err := run.Do(ctx, p, r.request)
	if err != nil {
		return err
	}
	return r.show(a, result)
}

// bumped returns the version that a part leads to, and its project.
func (r releaseFlags) bumped(ctx context.Context, a *app, p *project.Project, part string) (*project.Project, string, error) {
	p, err := p.OneMeant(ctx)
	if err != nil {
		return nil, "", err
	}
	b := bump{part: part, label: r.label}
	from, err := b.start(ctx, a, p)
	if err != nil {
		return nil, "", err
	}
	next, err := b.apply(from)
	if err != nil {
		return nil, "", err
	}
	if held := p.HeldVersion(); held != nil && !isDevelopment(held) && version.CompareParts(held, &next) > 0 {
		return nil, "", fmt.Errorf(`%s after the last release is %s, and the files hold the higher %s; `+
			`run "verpack release" to release that, or name the version`, part, &next, held)
	}
	return p, p.Settings.Naming.Prefix + next.String(), nil
}

func (r releaseFlags) show(a *app, result run.Result) error {
	var tags []string
	for _, made := range result.Releases {
		if !slices.Contains(tags, made.Tag) {
			tags = append(tags, made.Tag)
		}
	}
	var last string
	if tags != nil && !r.push && !r.request.DryRun {
		last = a.style.Note(fmt.Sprintf(`nothing is pushed yet; run "%s"`, r.tagging.Branch.PushCommand(tags)))
	}
	if r.shown.chosen == asJSON {
		defer a.say(last)
		return a.show(result, asJSON)
	}
	a.say(a.style.Problems(result.Problems) + a.style.Conclusion(result.Report) + last)
	for _, tag := range tags {
		a.println(tag)
	}
	return answer(result.OK())
}

func isDevelopment(v *version.Version) bool {
	_, leadsToRelease := v.LeadsTo()
	return leadsToRelease
}
