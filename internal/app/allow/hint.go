package allow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// Flags returns the settings that allow takes as flags: those that a run gives, and that it never edits.
func Flags() []string { return []string{"vars", "counter", "tag-source", "google-play", "app-store"} }

// WithHint returns the outcome of a run, with advice to run allow if allow would get the release through.
func WithHint(ctx context.Context, p *project.Project, request run.Request, result run.Result, err error) (run.Result, error) {
	doubt, isDoubt := errors.AsType[gate.Doubt](err)
	switch {
	case err == nil:
		if hint := Hint(ctx, p, request, result); hint != "" {
			result.Note(hint)
		}
	case isDoubt && doubt.Rule == gate.RuleSettings: // A place is lost. No other doubt is the settings' fault.
		if hint := hintIfFound(ctx, p, request); hint != "" {
			err = fmt.Errorf("%w; or, %s", err, hint)
		}
	}
	return result, err
}

// Hint returns the advice to run allow after a refusal, or "" if allow would not help.
func Hint(ctx context.Context, p *project.Project, request run.Request, refused run.Result) string {
	if _, isFinal := brokenForGood(refused); refused.OK() || isFinal || len(refused.Directories) > 1 {
		return ""
	}
	if refused.Proposal != nil && request.Argument == "" && request.Event.Tag == "" {
		request.Argument = refused.Proposal.Tag
	}
	return hintIfFound(ctx, p, request)
}

// hintIfFound runs the search, so that no message names a command that would decline.
func hintIfFound(ctx context.Context, p *project.Project, request run.Request) string {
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
	where := ""
	if p.Dir != "." {
		where = " in " + p.Dir
	}
	return fmt.Sprintf(`if this release is right as it is, run "%s"%s to change the settings`, commandFor(p, request), where)
}

// commandFor repeats the flags of the run, since allow must judge the same release by the same settings.
func commandFor(p *project.Project, request run.Request) string {
	words := []string{"verpack", "allow"}
	if tag := cmp.Or(request.Argument, request.Event.Tag); tag != "" {
		words = append(words, text.ShellWord(tag))
	}
	if p.Options.Config != "" {
		words = append(words, "--config", text.ShellWord(p.Options.Config))
	}
	for _, given := range p.Options.Given {
		if given.Name != "google-play" && given.Name != "app-store" { // The stores have not refused, and asking them needs a key.
			words = append(words, "--"+given.Name, text.ShellWord(given.Value))
		}
	}
	return strings.Join(words, " ")
}
