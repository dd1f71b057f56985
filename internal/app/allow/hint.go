package allow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// Flags returns the settings that allow takes as flags: those that a run gives, and that it never edits.
func Flags() []string { return []string{"vars", "counter", "tag-source", "google-play", "app-store"} }

// WithHint returns the outcome of a run, with a last word on allow if that would get the release through.
func WithHint(ctx context.Context, p *project.Project, request run.Request, result run.Result, err error) (run.Result, error) {
	doubt, isDoubt := errors.AsType[gate.Doubt](err)
	switch {
	case err == nil:
		if hint := Hint(ctx, p, request, result); hint != "" {
			result.Note(hint)
		}
	case isDoubt && (doubt.Rule == gate.RuleSettings || errors.Is(err, gate.ErrNoCounter)):
		if hint := hintFor(ctx, p, request); hint != "" {
			err = fmt.Errorf("%w; or, %s", err, hint)
		}
	}
	return result, err
}

// Hint returns the words on allow for a refusal, or "" where it would not help.
func Hint(ctx context.Context, p *project.Project, request run.Request, refused run.Result) string {
	mendable := []gate.Rule{gate.RuleFiles, gate.RuleFits, gate.RuleOrder, gate.RuleFloor, gate.RuleUnique, gate.RuleSyntax}
	isFinal := func(problem gate.Problem) bool { return problem.IsError() && !slices.Contains(mendable, problem.Rule) }
	if refused.OK() || slices.ContainsFunc(refused.Problems, isFinal) || len(refused.Directories) > 1 {
		return ""
	}
	if refused.Proposal != nil && request.Argument == "" && request.Event.Tag == "" {
		request.Argument = refused.Proposal.Tag
	}
	return hintFor(ctx, p, request)
}

// hintFor runs the search, so that no message names a command that would decline.
func hintFor(ctx context.Context, p *project.Project, request run.Request) string {
	beatsSettings := func(given config.Given) bool { return !slices.Contains(Flags(), given.Name) }
	if slices.ContainsFunc(p.Options.Given, beatsSettings) || request.Occasion.Mode().Stamps() {
		return ""
	}
	onDisk := *p // A hook has read no settings yet.
	if err := onDisk.LoadSettings(); err != nil {
		return ""
	}
	if result, err := Find(ctx, &onDisk, request); err != nil || result.Diff == "" {
		return ""
	}
	command := "verpack allow"
	if tag := cmp.Or(request.Argument, request.Event.Tag); tag != "" {
		command += " " + text.ShellWord(tag)
	}
	return fmt.Sprintf(`if this release is right as it is, run "%s" to change the settings`, command)
}
