package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/github"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/report"
	"github.com/verpack/verpack/internal/yamltree"
)

func (a *app) actionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "action",
		Short: "Run as the GitHub Action",
		Long: `Run as the GitHub Action: read the inputs from INPUT_* variables, list the
remote's tags, and write outputs, annotations and the job summary.`,
		Example: `  INPUT_UPLOAD=true INPUT_TOKEN="$GITHUB_TOKEN" verpack action`,
		Args:    takes(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			s, err := a.readInputs(a.options(command))
			if err != nil {
				return a.undecided(err)
			}
			return a.runStep(command.Context(), s)
		},
	}
}

// step is a job as a step of a workflow.
type step struct {
	options release.Options
	job     release.Job
	fail    bool // a refusal fails the step
}

func (a *app) runner() github.Runner { return github.Runner{Getenv: a.Env.Get, Log: a.Stderr} }

func (a *app) readInputs(options release.Options) (step, error) {
	input, site := a.runner().Input, github.ReadSite(a.Env.Get)
	for _, s := range config.Declared() {
		if value := input(s.Name); value != "" {
			options.Given = append(options.Given, config.Given{Name: s.Name, Value: value, Origin: "the input " + s.Name})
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
	job := release.Job{Argument: input("version"), Artifact: input("artifact"), Stamp: isOn("stamp", "false")}
	if isOn("upload", "false") {
		job.Upload = &site
	}
	fail := isOn("fail", "true")
	return step{options, job, fail}, faults
}

// runStep runs a job for a workflow's event, and answers in the runner's protocol.
func (a *app) runStep(ctx context.Context, s step) error {
	result, artifact, err := a.judgeEvent(ctx, s)
	if err == nil {
		err = a.conclude(result, artifact, report.Summary(result))
	}
	if err != nil {
		return a.undecided(err)
	}
	result.Problems = nil // The annotations have shown them.
	if err := a.show(result, asText); s.fail {
		return err
	}
	return nil
}

// judgeEvent annotates the problems, and returns the artifact's path from the workspace if one was written.
func (a *app) judgeEvent(ctx context.Context, s step) (result gate.Report, artifact string, err error) {
	if s.job.Event, err = github.ReadEvent(a.Env.Get); err != nil {
		return result, "", err
	} else if s.job.Event.Deleted && s.job.Argument == "" {
		return gate.Report{OK: true, Notes: []string{"the event is a deletion, so there is nothing to judge"}}, "", nil
	}
	s.options.Reach, s.options.Home, s.options.Workspace = release.Always, github.ReadSite(a.Env.Get).CloneURL(), a.workspace()
	project, err := release.Open(s.options)
	if err != nil {
		return result, "", err
	}
	defer project.Close()
	if result, err = project.Run(ctx, s.job); err != nil {
		return result, "", err
	}
	for _, p := range result.Problems {
		a.runner().Annotate(github.Annotation{
			Level: string(p.Severity), Title: "verpack: " + string(p.Rule), Message: p.Message, File: a.inWorkspace(project.Root, p.File), Line: p.Line,
		})
	}
	if result.IsRelease() && s.job.Artifact != "" {
		artifact = a.inWorkspace("", project.OnDisk(s.job.Artifact))
	}
	return result, artifact, nil
}

// undecided fails the step, whatever the fail input says.
func (a *app) undecided(err error) error {
	annotation := github.Annotation{Level: "error", Title: "verpack could not decide", Message: err.Error()}
	if fault, ok := errors.AsType[*config.Error](err); ok {
		annotation.File, annotation.Line = fault.File, fault.Line
	}
	a.runner().Annotate(annotation)
	_ = a.conclude(gate.Report{}, "", report.UndecidedSummary(err)) // The step fails anyway, with the first cause.
	return exit{code: exitUndecided}
}

func (a *app) conclude(result gate.Report, artifact, summary string) error {
	var outputs []github.Output
	for _, field := range report.Fields(result) {
		outputs = append(outputs, github.Output{Name: field.Name, Value: field.Value})
	}
	outputs = append(outputs, github.Output{Name: "artifact", Value: artifact})
	return errors.Join(a.runner().SetOutputs(outputs), a.runner().AddSummary(summary))
}

func (a *app) workspace() string {
	dir, _ := release.RealDir(cmp.Or(a.Env.Get("GITHUB_WORKSPACE"), "."))
	return dir
}

// inWorkspace makes a path relative to the workspace: later steps do not see this container's paths.
func (a *app) inWorkspace(root, name string) string {
	relative, err := filepath.Rel(a.workspace(), filepath.Join(root, name))
	if name == "" || err != nil {
		return name
	}
	return filepath.ToSlash(relative)
}
