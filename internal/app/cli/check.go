package cli

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/app/allow"
	"github.com/verpack/verpack/internal/app/change"
	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/services/gitlab"
	"github.com/verpack/verpack/internal/sources/project"
)

func checkCommand(a *app) *cobra.Command {
	var shown formatFlag
	var verbose bool
	request := run.Request{Occasion: gate.ForCheck}
	var base string
	var built []string
	command := &cobra.Command{
		Use:   "check [VERSION]",
		Short: "Say whether a version may be released from this commit, and print its number",
		Long: `Say whether a version may be released from this commit, and print its number.

VERSION is a version or a whole tag name. Without it, the highest release tag on
HEAD is judged, or else the version in the version files.

Where the clone may lack tags, it lists the remote's, and fetches the old files and
history that it needs into memory. It asks the stores that the settings name.
Only --reserve writes to the remote.

A refusal names its rule in brackets. docs/rules.md says what to do about each.`,
		Example: `  verpack check v1.2.3
  verpack check --verbose              # with all that was compared
  verpack check --base main            # what this branch brings
  verpack check --built app-release.aab
  verpack check 1.4.6 --order line              # a backport
  verpack check --format json --artifact dist/verpack.json`,
		Args: takes(0, 1),
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		argument, err := optionalArgument(args, 0)
		if err = cmp.Or(err, refuseEmpty(command, "base", "built", "reserve")); err != nil {
			return err
		}
		request.Argument, request.Built = argument, strings.Join(built, "\n")
		if shown.chosen == asGitHub {
			request.Occasion = gate.ForJob
			s := step{app: a, options: a.options(command), request: request, base: base, fail: true, verbose: verbose}
			return s.run(command.Context())
		}
		p, err := project.Open(a.options(command))
		if err != nil {
			return err
		}
		defer p.Close()
		result, err := a.judge(command.Context(), p, request, base)
		if err != nil {
			return err
		}
		if verbose {
			a.say(a.style.Checked(result.Checked))
		}
		return a.show(result, shown.chosen)
	}
	addFormat(command, &shown, asJSON, asGitHub)
	command.Flags().StringVar(&request.Artifact, "artifact", "",
		"on a pass, write the version, number and layout as JSON to this `file`")
	command.Flags().StringVar(&base, "base", "",
		"judge what this branch brings since it left this `ref`; auto takes it from the CI job")
	command.Flags().StringArrayVar(&built, "built", nil,
		"hold these built apps to the version and number: a `list` of .apk, .aab and .ipa files or globs")
	command.Flags().BoolVar(&verbose, "verbose", false, "list all that was compared, and what was skipped")
	addReserve(command, &request.Reserve)
	return settingFlags(command)
}

// branch returns the branch that a run with this base is about. Its Base is empty where the run is about a release.
func (a *app) branch(base string) (change.Branch, error) {
	const auto = "auto"
	env := a.process.Env
	if base == "" {
		return change.Branch{}, nil
	}
	event, err := github.ReadRequest(env.Get)
	pipeline := gitlab.Read(env.Get)
	head := cmp.Or(event.Head, pipeline.Head)
	if base != auto {
		return change.Branch{Base: base, Head: head}, nil
	}
	return change.Branch{Base: cmp.Or(event.Base, pipeline.Base), Head: head}, err
}

// judge gives the verdict on a branch if there is a base, and else on the request's release.
func (a *app) judge(ctx context.Context, p *project.Project, request run.Request, base string) (run.Result, error) {
	branch, err := a.branch(base)
	switch {
	case err != nil:
		return run.Result{}, err
	case request.Argument != "" && branch.Base != "" && branch.Base == base:
		return run.Result{}, errors.New("base judges the version in the files; leave the version out, or base")
	case branch.Base != "":
		result, err := branch.Judge(ctx, p, request)
		return allow.WithHint(ctx, p, run.Request{Occasion: gate.ForBranch}, result, err)
	}
	request.Survey, request.Stores = adopt.Unlisted, run.StoreAnswers{}
	result, err := run.Do(ctx, p, request)
	return allow.WithHint(ctx, p, request, result, err)
}

// show prints a report, and returns its answer.
func (a *app) show(result run.Result, f format) error {
	if f == asJSON {
		a.say(a.style.Notes(result.Notes))
		a.write(report.JSON(result))
		return answer(result.OK())
	}
	a.say(a.style.Problems(result.Problems) + a.style.Conclusion(result.Report))
	a.printNumber(result)
	return answer(result.OK())
}

func (a *app) printNumber(result run.Result) {
	if n := result.Number(); n != nil {
		a.println(n.String())
	}
}
