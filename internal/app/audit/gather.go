package audit

import (
	"context"
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Gather reads what each release's tag holds. The releases are ascending.
func Gather(
	ctx context.Context, p *project.Project, known *ledger.Ledger, releases []*gate.Release, progress Progress,
) ([]Past, error) {
	today, _ := p.Listed() // What cannot be read today names no counter.
	query := p.Query(today)
	all := make([]Past, len(releases))
	indexes := map[*gate.Release]int{}
	for i, r := range slices.Backward(releases) {
		progress("reading release", len(releases)-1-i, len(releases))
		past := &all[i]
		past.Release, indexes[r] = r, i
		switch err := past.read(p, known, query); {
		case err == nil:
			query.Releases = append(query.Releases, r)
		case !errors.Is(err, gitdata.ErrMissing):
			past.Unchecked = []gate.Problem{gate.RuleFiles.Errorf("%s cannot be read: %v", r.Tag, err)}
		case known.Damage(r, err) != nil:
			return nil, known.Damage(r, err)
		default:
			past.missing = err
			query.Releases = append(query.Releases, r)
			if p.ListsFiles() {
				past.Unchecked = []gate.Problem{
					gate.RuleFiles.Warnf("the files of %s were not checked, since they are not in this clone", r.Tag),
				}
			}
		}
	}
	if !p.ListsFiles() && !p.Settings.Policy.Counts() {
		return all, nil // The layout gives every number.
	}
	query.All = releases
	answer, err := known.Shipped(ctx, query)
	for _, shipped := range answer.Shipped {
		past := &all[indexes[shipped.Release]]
		past.Shipped = append(past.Shipped, shipped)
	}
	return all, err
}

func (past *Past) read(p *project.Project, known *ledger.Ledger, query ledger.Query) (err error) {
	r, settings := past.Release, p.Settings
	if r.Commit, err = known.Peel(r.Index); err != nil {
		return err
	}
	if settings.Policy.Order == gate.Global || settings.Policy.Counts() {
		if past.Time, err = known.Objects.TagTime(known.Tags[r.Index]); err != nil {
			return err
		}
	}
	if !p.ListsFiles() {
		return nil
	}
	files, err := known.FilesAt(r)
	if err != nil {
		return err
	}
	past.Listing, err = query.Finder.At(files, settings.Files, places.Past{Version: &r.Version, Counters: query.Counters})
	return err
}
