package change

import (
	"context"
	"encoding/json"
	"errors"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/places"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/tagname"
	"github.com/verpack/verpack/internal/tree"
	"github.com/verpack/verpack/internal/versionfile"
)

// change is what a commit does to version files that belong together.
type change struct {
	project  *project.Project
	from     *origins
	list     []versionfile.File
	follower *release.Follower
	now      holdings
	before   []holdings     // at each commit that it comes from
	book     *ledger.Ledger // nil until tags are needed
	report   *gate.Report   // the first verdict on what the files hold now; nil if there was none
}

func (c *change) judge(ctx context.Context) ([]gate.Problem, error) {
	brought, err := c.read(ctx)
	switch {
	case errors.Is(err, gitdata.ErrMissing):
		return []gate.Problem{gate.RuleFiles.Warnf("the version was not judged, since %v", err)}, nil
	case err != nil:
		return nil, err
	case brought == nothing:
		problems, err := c.judgeStanding(ctx)
		return withoutRepeats(problems, c.newLosses()), err
	}
	return c.judgeNews(ctx, brought)
}

// judgeNews judges what is brought, unless it is a helper's version or a return to a release.
func (c *change) judgeNews(ctx context.Context, brought news) (_ []gate.Problem, err error) {
	if !c.project.ListsFiles() {
		if isHelper, err := c.isHelper(ctx); isHelper || err != nil {
			return nil, err
		}
	}
	if brought == aVersion {
		brought, err = repo.WithFetch(ctx, c.project.Objects(), func() (news, error) { return c.besideRelease(ctx) })
		if err != nil || brought == nothing {
			return nil, err
		}
	}
	if brought == someValue {
		problems, err := c.judgeValues(ctx)
		problems = slices.DeleteFunc(problems, func(p gate.Problem) bool { return p.Rule == gate.RuleSettings })
		return append(problems, c.newLosses()...), err
	}
	problems, err := c.apply(ctx, c.now, gate.Everything)
	if _, isDevelopment := c.now.held.Version.LeadsTo(); err != nil || !isDevelopment || !c.now.fell(c.before) {
		return problems, err
	}
	more, err := c.apply(ctx, c.now, gate.Counters)
	return withoutRepeats(problems, more), err
}

// read says what the commit brings. Unless a place may be lost, it parses no file that is as it was.
func (c *change) read(ctx context.Context) (_ news, err error) {
	p := c.project
	if touched, err := c.isTouched(); !touched || err != nil {
		return nothing, err
	}
	if c.now, err = c.heldIn(ctx, p.Files); err != nil {
		return nothing, err
	}
	if c.before, err = c.heldAt(ctx, c.from.parents...); err != nil {
		return nothing, err
	}
	return c.brought(c.now), nil
}

func (c *change) brought(now holdings) news {
	brought := now.brings(c.before)
	// In a file that nobody listed, only the version counts, or a slip in it.
	if brought == someValue && !c.project.ListsFiles() && (now.hasVersion || !c.before[0].hasVersion) {
		return nothing
	}
	return brought
}

// isTouched reports whether the commit may change a version file. A lost place can have gone to any file.
func (c *change) isTouched() (bool, error) {
	p := c.project
	files, err := places.Expand(p.Files, c.list)
	if err != nil {
		return false, err
	}
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.Path
	}
	touched, err := c.from.touches(p.Files, paths...)
	if touched || err != nil || !p.Settings.Follow {
		return touched, err
	}
	isLock := func(f versionfile.File) bool { return versionfile.IsLock(f.Path) }
	listed, err := p.Reader.Read(p.Files, slices.DeleteFunc(slices.Clone(c.list), isLock))
	lacksNumber := func(f versionfile.File) bool {
		counts := f.CountsApart() || p.Settings.Policy.Layout.HasCounter()
		return counts && f.MayHoldNumber() && !places.HasPlaceFor(listed, f.CounterName())
	}
	return places.IsLost(listed) || slices.ContainsFunc(files, lacksNumber), err
}

// newLosses warns of the places that this very commit loses.
func (c *change) newLosses() []gate.Problem {
	warnings := c.now.Warnings()
	for _, then := range c.before {
		old := then.Warnings()
		warnings = slices.DeleteFunc(warnings, func(p gate.Problem) bool { return slices.Contains(old, p) })
	}
	return warnings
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
	held, err := c.heldIn(ctx, p.Files)
	if errors.Is(err, gitdata.ErrMissing) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	problems, err := c.apply(ctx, held, gate.Form)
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
	case h.hasVersion || len(h.Files) == 0:
	case !p.ListsFiles() && h.Files[0].VersionFault != nil && h.Files[0].VersionFault.Misspelled:
		return []gate.Problem{gate.Misspelled(h.Files[0])}, nil
	case p.ListsFiles() && gate.Unreadable(h.Files) != nil:
		return gate.Unreadable(h.Files), nil
	case scope == gate.Counters: // A number without a version goes on from the highest release.
		releases, err := c.releases(ctx)
		if err != nil || len(releases) == 0 {
			return nil, err
		}
		h.held.Version, h.hasVersion = releases[len(releases)-1].Version.WithMetadata(""), true
	}
	if !h.hasVersion {
		return h.Warnings(), nil
	}
	judged := release.Case{
		Proposal: naming.ProposeHeld(h.held).AsUpcoming(), Naming: naming,
		Policy: p.Settings.Policy.FormOnly(), Ledger: ledger.Unread(), Heads: c.from.heads, Early: true,
	}
	if p.ListsFiles() {
		judged.Listing, judged.Follower = h.Listing, c.follower
	}
	if scope != gate.Form {
		if err := c.widen(ctx, &judged, scope); err != nil {
			return nil, err
		}
	}
	report, err := release.Judge(ctx, p, judged)
	if c.report == nil && err == nil {
		c.report = &report
	}
	return report.Problems, err
}

func (c *change) widen(ctx context.Context, judged *release.Case, scope gate.Scope) error {
	if judged.Naming.IsOpen() {
		judged.Ledger.Warnings = []gate.Problem{
			gate.RuleOrder.Warnf("the version was not compared with any tag: %v", tagname.ErrOpenPrefix),
		}
		return nil
	}
	if err := c.openLedger(ctx); err != nil {
		return err
	}
	judged.Ledger, judged.Policy = c.book, c.project.Settings.Policy
	if scope != gate.Everything {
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
	content, err := places.ReadOwn(file)
	return err == nil && json.Unmarshal(content, &manifest) == nil && manifest.Private
}

// heldAt returns what each of the commits holds. For a hook, a file that the clone lacks holds nothing.
func (c *change) heldAt(ctx context.Context, commits ...repo.ID) (all []holdings, err error) {
	for _, commit := range commits {
		objects := c.project.Objects()
		held, err := repo.WithFetch(ctx, objects, func() (holdings, error) {
			files, err := tree.At(objects, commit)
			if err != nil {
				return holdings{}, err
			}
			return c.heldIn(ctx, files)
		})
		if err != nil && (!errors.Is(err, gitdata.ErrMissing) || c.project.Options.Caller != project.Hook) {
			return nil, err
		}
		all = append(all, held)
	}
	return all, nil
}

func (c *change) heldIn(ctx context.Context, files tree.Files) (_ holdings, err error) {
	var listing places.Listing
	if c.project.ListsFiles() {
		listing, err = c.follower.Files(ctx, files, nil)
	} else {
		listing.Files, err = c.project.Reader.Read(files, c.list)
	}
	return holdingsOf(listing, c.project.Settings.Policy), err
}
