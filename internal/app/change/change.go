package change

import (
	"context"
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/app/release"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// change is what a commit does to version files that belong together.
type change struct {
	project  *project.Project
	from     *origins
	list     []versionfile.File
	follower *release.Follower
	now      holdings
	before   []holdings     // at each commit that it comes from
	ledger   *ledger.Ledger // nil until tags are needed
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
		problems, err := c.judgeExisting(ctx)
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
		brought, err = repo.WithFetch(ctx, c.project.Objects(), func() (news, error) { return c.newsBeyondReleases(ctx) })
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
