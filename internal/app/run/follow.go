package run

import (
	"context"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Follower reads a project's listed files and, under follow, finds where lost places went.
type Follower struct {
	project  *project.Project
	ledger   *ledger.Ledger // nil until it is needed, if the run has none
	naming   tagname.Naming
	finder   *places.Finder
	releases []*gate.Release // highest first; nil until they are needed
}

// NewFollower returns a Follower that takes the releases from known. If known is nil, it reads the tags when it needs
// them.
func NewFollower(p *project.Project, known *ledger.Ledger, naming tagname.Naming) *Follower {
	return &Follower{project: p, ledger: known, naming: naming, finder: p.Finder()}
}

// Files reads the listed files in a tree. The proposal may be nil. It reads no tag and no other file while nothing is
// lost.
func (f *Follower) Files(ctx context.Context, at tree.Files, proposal *version.Version) (places.Listing, error) {
	return f.files(ctx, at, proposal, f.neededCounters(proposal))
}

func (f *Follower) files(
	ctx context.Context, at tree.Files, proposal *version.Version, counters []string,
) (places.Listing, error) {
	p := f.project
	return repo.WithFetch(ctx, p.Objects(), func() (places.Listing, error) {
		listed, err := p.Reader.Read(at, p.Settings.Files)
		if err != nil {
			return places.Listing{}, err
		}
		if slices.ContainsFunc(listed, func(c versionfile.Contents) bool { return c.IsDynamic() }) {
			listed = p.Reader.WithLostLiterals(listed, f.clues(ctx, proposal).Earlier)
		}
		if !p.Settings.Follow {
			return places.Listing{Files: places.AdviseUpdate(listed)}, nil
		}
		lacks := func(counter string) bool { return !places.HasPlaceFor(listed, counter) }
		if !places.IsLost(listed) && !slices.ContainsFunc(counters, lacks) && !places.MayHaveNewcomers(listed) {
			return places.Listing{Files: listed}, nil
		}
		clues := f.clues(ctx, proposal)
		clues.Counters = counters
		return f.finder.Today(at, listed, clues)
	})
}

// neededCounters returns the counters whose number only a file can give.
func (f *Follower) neededCounters(proposal *version.Version) (counters []string) {
	settings := f.project.Settings
	takesFiles := settings.Policy.Numbering().Counts(gate.Main) && !settings.Policy.GivesCounter(proposal)
	seen := map[string]bool{}
	for _, file := range settings.Files {
		if name := file.CounterName(); file.MayHoldNumber() && (name != gate.Main || takesFiles) && !seen[name] {
			seen[name], counters = true, append(counters, name)
		}
	}
	return counters
}

// clues gathers the releases and files that help to find a lost place. It skips what it cannot read, which the verdict
// reports.
func (f *Follower) clues(ctx context.Context, proposal *version.Version) places.Clues {
	const recent = 3
	clues := places.Clues{Proposal: proposal}
	for _, file := range f.project.Settings.Files {
		if file.Except != "" {
			clues.LeftOut = append(clues.LeftOut, file.Except)
		}
	}
	for _, r := range f.readReleases(ctx) {
		clues.Releases = append(clues.Releases, &r.Version)
		isAlike := func(m places.Moment) bool { return version.Alike(m.Version, &r.Version) }
		isRepeat := slices.ContainsFunc(clues.Earlier, isAlike)
		if len(clues.Earlier) < recent && !isRepeat && (proposal == nil || version.Compare(&r.Version, proposal) < 0) {
			files, _ := f.ledger.FilesAt(r)
			clues.Earlier = append(clues.Earlier, places.Moment{Version: &r.Version, Files: files})
		}
	}
	return clues
}

func (f *Follower) readReleases(ctx context.Context) []*gate.Release {
	if f.releases != nil {
		return f.releases
	}
	if f.ledger == nil || f.ledger.IsPartial() {
		if whole, err := ledger.Open(ctx, f.project.Source()); err == nil {
			f.ledger = whole
		}
	}
	if f.ledger != nil {
		f.releases, _ = f.ledger.Releases(f.naming, f.project.Settings.Policy.Layout)
		slices.Reverse(f.releases)
	}
	return f.releases
}
