package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

func actionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "action",
		Short: "Run as the GitHub Action",
		Long: `Run as the GitHub Action: read the inputs from INPUT_* variables, list the
remote's tags, and write outputs, annotations and the job summary.`,
		Example: `  INPUT_UPLOAD=true INPUT_TOKEN="$GITHUB_TOKEN" verpack action`,
		Args:    takes(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			s, err := readInputs(a, a.options(command))
			if err != nil {
				return s.undecided(err)
			}
			return s.run(command.Context())
		},
	}
}

func (a *app) runner() github.Runner {
	return github.Runner{Getenv: a.process.Env.Get, Log: a.process.Stderr}
}

func readInputs(a *app, options project.Options) (step, error) {
	input := a.runner().Input
	site := github.ReadSite(a.process.Env.Get)
	for _, s := range config.Declared() {
		if value := input(s.Name); value != "" {
			options.Given = append(options.Given, config.Given{
				Name: s.Name, Value: value, Origin: "the input " + s.Name,
			})
		}
	}
	if dir := input("working-directory"); filepath.IsAbs(dir) {
		options.Dir = dir
	} else {
		options.Dir = filepath.Join(options.Dir, dir)
	}
	options.Config = cmp.Or(input("config"), options.Config)
	options.Access.Token = cmp.Or(input("token"), options.Access.Token)
	var faults error
	isOn := func(name, unset string) bool {
		on, err := yamltree.Bool(yamltree.Scalar(cmp.Or(input(name), unset)))
		if err != nil && faults == nil {
			faults = fmt.Errorf("the input %s: %w", name, err)
		}
		return on
	}
	request := run.Request{Occasion: gate.ForJob, Argument: input("version"), Built: input("built"), Artifact: input("artifact")}
	if isOn("stamp", "false") {
		request.Occasion = gate.ForJobStamp
	}
	if isOn("upload", "false") {
		request.Upload = site.Releases(options.Access)
	}
	if isOn("create-tag", "false") {
		request.Tagging = &run.Tagging{}
		if github.IsOpenRequest(a.process.Env.Get) {
			request.Tagging.Withheld = "this run is for a pull request"
		}
	}
	fail := isOn("fail", "true")
	var err error
	request.Reserve, err = reservationKey(input("reserve"), a.process.Env.Get("GITHUB_RUN_ID"))
	return step{app: a, options: options, request: request, base: input("base"), fail: fail}, cmp.Or(faults, err)
}

// reservationKey reads the input reserve, which is true for the run's id, false, or release.
func reservationKey(input, runID string) (string, error) {
	isOn, err := yamltree.Bool(yamltree.Scalar(cmp.Or(input, "false")))
	switch {
	case input == reserve.ReleaseKey:
		return input, nil
	case err != nil:
		return "", fmt.Errorf("the input reserve: %s is not true, false or release", text.Quote(input))
	case !isOn:
		return "", nil
	case runID == "":
		return "", errors.New("the input reserve takes the run's id as its key, and GITHUB_RUN_ID is empty")
	}
	return runID, nil
}
