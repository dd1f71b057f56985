// Package allow finds the least change to the settings under which a refused release passes.
//
// It is a search, and has no rules of its own. Each row, in the files rows_*.go, offers edits for one sort of refusal, the least
// first, and the gate judges the release again after each. For example, where about.xml still says 1.0.0 and
// package.json has 1.1.0, the row for files offers "severity: warning" for about.xml, and the gate then passes 1.1.0.
package allow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/aymanbagabas/go-udiff"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// Result is what came of the search.
type Result struct {
	// Before is the verdict under the settings as they are. If it is a pass, nothing else is set.
	Before run.Result
	// Doubt is why there was no verdict, or nil.
	Doubt error
	// Declined says why no change is made. It is empty when a change was found.
	Declined string

	File     config.File // as it is to be
	Diff     string
	Warnings []string // what is no longer guarded
	Note     string   // what is left to do; may be empty
}

// Find looks for the change, and writes nothing. The request must not be one that stamps.
func Find(ctx context.Context, p *project.Project, request run.Request) (Result, error) {
	p, err := project.Only(request.Projects(ctx, p))
	if err != nil {
		return Result{}, err
	}
	if p.SettingsFile == "" { // A version without a prefix can mean the only package.
		if p, err = p.OneMeant(ctx); err != nil {
			return Result{}, err
		}
	}
	file, err := p.SettingsOnDisk()
	if errors.Is(err, config.ErrNoFile) {
		return Result{}, errors.New(`there are no settings to change; run "verpack init"`)
	}
	if err != nil {
		return Result{}, err
	}
	s := &search{project: p, request: withoutWrites(request), seen: map[string]bool{string(file.Saved): true}}
	start, err := s.try(ctx, *file, nil)
	if err != nil {
		return Result{}, err
	}
	result := Result{Before: start.result, Doubt: start.doubt}
	if start.passes() {
		return result, nil
	}
	end, err := s.from(ctx, start)
	if _, isWrong := errors.AsType[wrongRelease](err); isWrong {
		result.Declined = err.Error()
		return result, nil
	}
	switch {
	case err != nil:
		return Result{}, err
	case end == nil && len(s.seen) == mostTries:
		result.Declined = "too many places disagree; stamp the release, or edit files by hand"
		return result, nil
	case end == nil && start.doubt != nil:
		return Result{}, start.doubt
	case end == nil:
		result.Declined = "no change to the settings mends that"
		return result, nil
	}
	result.File, result.Warnings = end.file, end.warnings
	if judged := end.result.Proposal; judged != nil && judged.Exists {
		result.Note = fmt.Sprintf("%s is judged by the settings of its own commit, so delete that tag, "+
			"commit the settings, and tag again", judged.Tag)
	}
	result.Diff = udiff.Unified(file.Path, file.Path, scan.Decode(file.Saved), scan.Decode(end.file.Saved))
	return result, nil
}

// withoutWrites keeps only the parts of a request that bear on the verdict. All tries share the stores' answers.
func withoutWrites(r run.Request) run.Request {
	if r.Stores == nil {
		r.Stores = run.StoreAnswers{}
	}
	return run.Request{Occasion: r.Occasion, Argument: r.Argument, Event: r.Event, Built: r.Built, Stores: r.Stores}
}

// Write puts the changed settings in place of the old ones.
func Write(p *project.Project, result Result) error {
	return adopt.Replace(p, adopt.Result{Path: result.File.Path, Settings: string(result.File.Saved)})
}

// state is some settings, and the gate's verdict under them.
type state struct {
	project  *project.Project // with those settings
	file     config.File
	result   run.Result
	doubt    error    // why there is no verdict
	warnings []string // of the edits that led here
}

func (s *state) passes() bool { return s.doubt == nil && s.result.OK() }

// errorsOf returns the errors of one rule, without its warnings.
func (s *state) errorsOf(rule gate.Rule) []gate.Problem {
	return slices.DeleteFunc(slices.Clone(s.result.Problems), func(p gate.Problem) bool { return p.Rule != rule || !p.IsError() })
}

// edit is one change to the settings.
type edit struct {
	// subject is what the edit mends. The edit has helped if no row offers another for the same subject afterwards.
	subject string
	apply   func(*adopt.Editor)
	warning string // what is no longer guarded; may be empty
}

type search struct {
	project *project.Project
	request run.Request
	seen    map[string]bool // the settings that were tried
	first   *scene          // the scene before any edit, which could hide a number; nil until look has run
}

// mostTries bounds the search. A refusal that takes more has too much wrong with it.
const mostTries = 120

// try judges the release under some settings. It fails for settings that are not valid.
func (s *search) try(ctx context.Context, file config.File, warnings []string) (*state, error) {
	p := *s.project
	if err := p.Use(&file); err != nil {
		return nil, err
	}
	tried := &state{project: &p, file: file, warnings: warnings}
	tried.result, tried.doubt = run.Do(ctx, &p, s.request)
	return tried, nil
}

// from returns the first state that passes, among those that edits lead to, or nil.
func (s *search) from(ctx context.Context, now *state) (*state, error) {
	if now.passes() {
		return now, nil
	}
	if end, err := s.underOldPrefix(ctx, now); end != nil || err != nil {
		return end, err
	}
	edits, err := s.editsFor(ctx, now)
	if err != nil {
		return nil, err
	}
	var declined error
	for _, e := range edits {
		next := s.after(ctx, now, e)
		if next == nil || !s.hasHelped(ctx, next, e) {
			continue
		}
		end, err := s.from(ctx, next)
		if _, isWrong := errors.AsType[wrongRelease](err); !isWrong && (end != nil || err != nil) {
			return end, err
		}
		declined = cmp.Or(declined, err) // Another edit may still do.
	}
	return nil, declined
}

// after returns the state that an edit leads to, or nil if the edited settings are invalid or were tried before.
func (s *search) after(ctx context.Context, now *state, e edit) *state {
	editor, err := adopt.NewEditor(now.project, &now.file)
	if err != nil {
		return nil
	}
	e.apply(editor)
	saved, err := editor.Bytes()
	if err != nil || s.seen[string(saved)] || len(s.seen) == mostTries {
		return nil
	}
	s.seen[string(saved)] = true
	warnings := slices.Clip(now.warnings)
	if e.warning != "" {
		warnings = append(warnings, e.warning)
	}
	next, _ := s.try(ctx, config.File{Path: now.file.Path, Saved: saved}, warnings) // Another edit may give valid ones.
	return next
}

func (s *search) hasHelped(ctx context.Context, next *state, e edit) bool {
	if next.passes() {
		return true
	}
	again, _ := s.editsFor(ctx, next) // The next step tells of an error.
	return !slices.ContainsFunc(again, func(other edit) bool { return other.subject == e.subject })
}

// editsFor returns the edits of the first row that has any. It fails with a wrongRelease where the release is at
// fault.
func (s *search) editsFor(ctx context.Context, now *state) ([]edit, error) {
	at, err := s.look(ctx, now)
	if err != nil || at == nil {
		return nil, err
	}
	if edits := at.suffixEdits(); edits != nil {
		return edits, nil // Until then it is not known which version is meant.
	}
	if err := at.checkRelease(); err != nil {
		return nil, err
	}
	for _, row := range []func() []edit{at.lossEdits, at.orderEdits, at.layoutEdits, at.fileEdits} {
		if edits := row(); edits != nil {
			return edits, nil
		}
	}
	return nil, nil
}
