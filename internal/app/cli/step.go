package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// step is a request as a step of a workflow.
type step struct {
	app     *app
	options project.Options
	request run.Request
	base    string
	fail    bool // a refusal fails the step
	verbose bool
}

// run answers the request for a workflow's event, in the runner's protocol.
func (s step) run(ctx context.Context) error {
	result, artifact, err := s.judgeEvent(ctx)
	if err != nil {
		return s.undecided(err)
	}
	if err := s.conclude(result, artifact, report.Summary(result)); err != nil {
		return s.undecided(err)
	}
	if s.verbose {
		s.app.say(s.app.style.Checked(result.Checked))
	}
	s.app.say(s.app.style.Conclusion(result.Report)) // The annotations have shown the problems.
	s.app.printNumber(result)
	return answer(result.OK() || !s.fail)
}

// judgeEvent annotates the problems, and returns the artifact's path from the workspace if one was written.
func (s step) judgeEvent(ctx context.Context) (result run.Result, artifact string, err error) {
	if s.request.Event, err = github.ReadEvent(s.app.process.Env.Get); err != nil {
		return result, "", err
	} else if s.request.Event.Deleted && s.request.Argument == "" {
		return run.Of(gate.Findings{Notes: []string{"the event is a deletion, so there is nothing to judge"}}), "", nil
	}
	s.options.Network = ledger.Always
	s.options.Workspace = s.workspace()
	s.options.Home = github.ReadSite(s.app.process.Env.Get).CloneURL()
	p, err := project.Open(s.options)
	if err != nil {
		return result, "", err
	}
	defer p.Close()
	if result, err = s.app.judge(ctx, p, s.request, s.base); err != nil {
		return result, "", err
	}
	for _, problem := range result.Problems {
		s.app.runner().Annotate(github.Annotation{
			Level: string(problem.Severity), Title: "verpack: " + string(problem.Rule), Message: problem.Message,
			File: s.inWorkspace(p.Root, problem.File), Line: problem.Line,
		})
	}
	if result.Artifact != "" {
		artifact = s.handOn(result.Artifact)
	}
	return result, artifact, nil
}

// handOn returns the artifact's path for later steps, or says why there is none.
func (s step) handOn(file string) string {
	path, reachable := github.LaterPath(s.workspace(), file)
	if !reachable {
		s.app.runner().Annotate(github.Annotation{Level: "warning", Title: "verpack: artifact", Message: fmt.Sprintf(
			"%s lies in this step's container, where later steps cannot read it; "+
				"give a path in the workspace or, from runner 2.329 on, in runner.temp", file)})
	}
	return path
}

// undecided fails the step, whatever the fail input says.
func (s step) undecided(err error) error {
	annotation := github.Annotation{Level: "error", Title: "verpack could not decide", Message: err.Error()}
	if fault, ok := errors.AsType[*config.Error](err); ok {
		annotation.File, annotation.Line = fault.File, fault.Line
	}
	s.app.runner().Annotate(annotation)
	_ = s.conclude(run.Of(gate.Found(gate.RuleSettings.Errorf("%v", err))), "", report.UndecidedSummary(err)) // The step fails anyway, with the first cause.
	return exit{code: exitUndecided}
}

func (s step) conclude(result run.Result, artifact, summary string) error {
	var outputs []github.Output
	for _, field := range report.Fields(result) {
		outputs = append(outputs, github.Output{Name: field.Name, Value: field.Value})
	}
	outputs = append(outputs, github.Output{Name: "artifact", Value: artifact})
	return errors.Join(s.app.runner().SetOutputs(outputs), s.app.runner().AddSummary(summary))
}

func (s step) workspace() string {
	dir, _ := project.RealDir(cmp.Or(s.app.process.Env.Get("GITHUB_WORKSPACE"), "."))
	return dir
}

// inWorkspace makes a path relative to the workspace: later steps do not see this container's paths.
func (s step) inWorkspace(root, name string) string {
	relative, err := filepath.Rel(s.workspace(), filepath.Join(root, name))
	if name == "" || err != nil {
		return name
	}
	return filepath.ToSlash(relative)
}
