package hook

import (
	"context"
	"encoding/json"
	"errors"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/tree"
	"github.com/verpack/verpack/internal/versionfile"
)

// change is what a commit does to version files that belong together.
type change struct {
	project *project.Project
	from    *origins
	list    []versionfile.File
	now     holdings
	before  []holdings     // at each commit that it comes from
	book    *ledger.Ledger // nil until tags are needed
}

func (c *change) judge(ctx context.Context) ([]gate.Problem, error) {
	brought, err := c.read()
	switch {
	case errors.Is(err, gitdata.ErrMissing):
		return []gate.Problem{gate.RuleFiles.Warnf("the version was not judged, since %v", err)}, nil
	case err != nil:
		return nil, err
	case brought == nothing:
		return c.judgeStanding(ctx)
	}
	if !c.project.ListsFiles() {
		if isHelper, err := c.isHelper(ctx); isHelper || err != nil {
			return nil, err
		}
	}
	if brought == aVersion {
		if brought, err = c.besideRelease(ctx); err != nil || brought == nothing {
			return nil, err
		}
	}
	if brought == someValue {
		return c.judgeValues(ctx)
	}
	problems, err := c.apply(ctx, c.now, gate.Everything)
	if _, isDevelopment := c.now.held.Version.LeadsTo(); err != nil || !isDevelopment || !c.now.fell(c.before) {
		return problems, err
	}
	more, err := c.apply(ctx, c.now, gate.Counters)
	return withoutRepeats(problems, more), err
}

// read says what the commit brings. It parses no file where git has each as it was.
func (c *change) read() (news, error) {
	p := c.project
	files, err := project.Expand(p.Files, c.list)
	if err != nil {
		return nothing, err
	}
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.Path
	}
	if touched, err := c.from.touches(p.Files, paths...); !touched || err != nil {
		return nothing, err
	}
	contents, err := p.Reader.Read(p.Files, c.list)
	if err != nil {
		return nothing, err
	}
	c.now = holdingsOf(contents, p.Settings.Policy.Layout)
	if c.before, err = c.from.read(p, c.list, c.from.parents...); err != nil {
		return nothing, err
	}
	brought := c.now.brings(c.before)
	// In a file that nobody listed, only the version counts, or a slip in it.
	if brought == someValue && !p.ListsFiles() && (c.now.hasVersion || !c.before[0].hasVersion) {
		return nothing, nil
	}
	return brought, nil
}

// judgeStanding looks at what is wrong already: for a person who asks, and as a warning where the settings change.
func (c *change) judgeStanding(ctx context.Context) ([]gate.Problem, error) {
	p := c.project
	if !p.ListsFiles() {
		return nil, nil
	}
	newSettings, err := c.from.touches(p.Files, p.SettingsFile)
	if err != nil || c.from.inCommit && !newSettings {
		return nil, err
	}
	contents, err := p.Listed()
	if errors.Is(err, gitdata.ErrMissing) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	problems, err := c.apply(ctx, holdingsOf(contents, p.Settings.Policy.Layout), gate.Form)
	if err != nil || problems == nil {
		return nil, err
	}
	switch idle, err := c.from.isIdle(); {
	case idle || err != nil:
		return problems, err
	case newSettings || !c.from.inCommit:
		return gate.AsWarnings(problems), nil
	}
	return nil, nil
}

// judgeValues refuses only what is newly wrong.
// A counter may rise freely, and is held against the releases if it falls.
func (c *change) judgeValues(ctx context.Context) ([]gate.Problem, error) {
	scope := gate.Form
	if c.now.fell(c.before) {
		scope = gate.Counters
	}
	problems, err := c.apply(ctx, c.now, scope)
	if err != nil {
		return nil, err
	}
	for _, then := range c.before {
		if !gate.HasError(problems) {
			break
		}
		old, err := c.apply(ctx, then, scope)
		if err != nil {
			return nil, err
		}
		problems = c.now.excuse(problems, then, old)
	}
	return problems, nil
}

// apply hands what some files hold to the gate.
func (c *change) apply(ctx context.Context, h holdings, scope gate.Scope) ([]gate.Problem, error) {
	p, naming := c.project, c.project.Settings.Naming
	switch {
	case h.hasVersion || len(h.files) == 0:
	case !p.ListsFiles() && h.files[0].VersionFault != nil && h.files[0].VersionFault.Misspelled:
		return []gate.Problem{gate.Misspelled(h.files[0])}, nil
	case p.ListsFiles() && gate.Unreadable(h.files) != nil:
		return gate.Unreadable(h.files), nil
	case scope == gate.Counters: // A number without a version goes on from the highest release.
		releases, err := c.releases(ctx)
		if err != nil || len(releases) == 0 {
			return nil, err
		}
		h.held.Version, h.hasVersion = releases[len(releases)-1].Version.WithMetadata(""), true
	}
	if !h.hasVersion {
		return nil, nil
	}
	judged := release.Case{
		Proposal: naming.ProposeHeld(h.held).AsUpcoming(), Naming: naming,
		Policy: p.Settings.Policy.FormOnly(), Ledger: ledger.Unread(), Heads: c.from.heads,
	}
	if p.ListsFiles() {
		judged.Files = h.files
	}
	if scope != gate.Form {
		if err := c.widen(ctx, &judged, scope); err != nil {
			return nil, err
		}
	}
	report, err := release.Judge(ctx, p, judged)
	return report.Problems, err
}

func (c *change) widen(ctx context.Context, judged *release.Case, scope gate.Scope) error {
	if judged.Naming.IsOpen() {
		judged.Ledger.Warnings = []gate.Problem{
			gate.RuleOrder.Warnf("the version was not compared with any tag: %v", gate.ErrOpenPrefix),
		}
		return nil
	}
	if err := c.openLedger(ctx); err != nil {
		return err
	}
	if judged.Ledger, judged.Policy = c.book, c.project.Settings.Policy; scope != gate.Everything {
		judged.Policy = judged.Policy.Within(scope)
	}
	return nil
}

func (c *change) openLedger(ctx context.Context) (err error) {
	if c.book == nil {
		c.book, err = release.LedgerFor(ctx, c.project.Settings.Policy, c.project.Source())
	}
	return err
}

// releases returns them ascending, or none where a file does not tell whose tags count.
func (c *change) releases(ctx context.Context) ([]*gate.Release, error) {
	settings := c.project.Settings
	if settings.Naming.IsOpen() {
		return nil, nil
	}
	if err := c.openLedger(ctx); err != nil {
		return nil, err
	}
	return c.book.Releases(settings.Naming, settings.Policy.Layout)
}

// isHelper reports whether a file that nobody listed has a version of its own, which is not the project's.
func (c *change) isHelper(ctx context.Context) (bool, error) {
	releases, err := c.releases(ctx)
	if c.before[0].hasVersion {
		return c.before[0].isApart(releases), err
	}
	return len(releases) > 0 && isPrivatePackage(c.project.Files, c.list[0].Path), err
}

func isPrivatePackage(files tree.Files, name string) bool {
	if !slices.Contains([]string{"package.json", "package-lock.json"}, path.Base(name)) {
		return false
	}
	file, err := files.Stat(path.Join(path.Dir(name), "package.json"))
	if err != nil {
		return false
	}
	var manifest struct{ Private bool }
	content, err := project.ReadOwn(file)
	return err == nil && json.Unmarshal(content, &manifest) == nil && manifest.Private
}
