package adopt

import (
	"context"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Unlisted warns of each unlisted place that init --update would now list as binding, that is, able to refuse a
// release. It goes by the releases below the proposal, and says nothing if their files cannot be read.
func Unlisted(ctx context.Context, c *run.Case, standing *gate.Standing) gate.Findings {
	if !c.Project.Settings.Follow {
		return gate.Findings{}
	}
	lower := standing.Lower(mostMoments)
	unlisted, _ := repo.WithFetch(ctx, c.Ledger.Objects, func() ([]*place, error) {
		s := &survey{
			project: c.Project, ledger: c.Ledger, progress: func(string, int, int) {},
			lacking: map[string]bool{}, texts: map[repo.ID]string{},
		}
		return s.unlisted(lower, c.Listing.Files, &c.Proposal.Version), nil
	})
	var found gate.Findings
	for _, p := range unlisted {
		found.Add(warningOfUnlisted(c, p))
	}
	return gate.Join(found)
}

func warningOfUnlisted(c *run.Case, p *place) gate.Problem {
	const update = `run "verpack init --update" to have it checked`
	name := p.file.Path
	spelled, _ := filepath.Rel(c.Project.Home(), name) // Both start at the root.
	exclusion := text.Quote("!" + filepath.ToSlash(spelled))
	if coverOf(name, c.Listing.Files).isListed {
		today, _ := c.Project.Reader.ReadOne(c.Project.Files, p.file) // It was read a moment ago.
		line := 0
		if len(today.Versions) > 0 {
			line = today.Versions[0].Line
		}
		return gate.RuleSettings.Warnf("%s has followed the version, and that line is not listed; "+
			"%s, or put %s in files, above that file's entries", name, update, exclusion).At(name, line)
	}
	return gate.RuleSettings.Warnf("%s has followed the version, and is not listed; %s, or add %s to files", name, update, exclusion).At(name, 0)
}

func (s *survey) unlisted(lower []*gate.Release, listed []versionfile.Contents, proposal *version.Version) []*place {
	for _, r := range lower {
		if s.addsEvidence(r) {
			s.addMoment(r)
		}
	}
	if len(s.moments) < 2 || len(s.lacking) > 0 {
		return nil
	}
	var listedPaths []string
	for _, c := range listed {
		listedPaths = append(listedPaths, c.File.Path)
	}
	suspects := slices.DeleteFunc(s.suspects(proposal), func(name string) bool {
		return s.readsEveryMention(name, listed, proposal) || places.IsLeftOut(name, s.project.Settings.Files)
	})
	if len(suspects) == 0 {
		return nil
	}
	// The listed files show which releases slipped, and that the version has a place already.
	paths := slices.Compact(slices.Sorted(slices.Values(slices.Concat(suspects, listedPaths))))
	for _, m := range s.moments { // One request then fetches them all.
		for _, name := range paths {
			s.text(m, name)
		}
	}
	if len(s.lacking) > 0 {
		return nil
	}
	return slices.DeleteFunc(finder{s}.placesIn(paths).listed, func(p *place) bool {
		return !p.isBinding() || !slices.Contains(suspects, p.file.Path) || p.track.Changes() == 0 || s.isCovered(p, listed)
	})
}

// suspects returns the project's files that changed with the latest releases, and have the last or the coming version
// today. It reads no old file, so that an ordinary check fetches none for this.
func (s *survey) suspects(proposal *version.Version) (names []string) {
	changes := map[string]int{}
	steps := min(len(s.moments)-1, candidate.ChangesToBind)
	for i := range steps {
		for _, change := range s.diff(s.moments[i+1].release.Commit, s.moments[i].release.Commit) {
			changes[change.Path] += count(change.Before != "" && change.After != "")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		hasChanged := changes[name] == steps || changes[name] > 0 && versionfile.HasKind(name)
		if hasChanged && s.mayBind(name) && mentionsEither(s.textToday(name), &s.moments[0].release.Version, proposal) {
			names = append(names, name)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool {
		nearest, err := config.Find(s.project.Files, path.Dir(name))
		return err == nil && nearest.Path != s.project.SettingsFile && s.project.Options.Config == ""
	})
}

// mayBind is false of a file whose path shows that no line of it could refuse a release.
func (s *survey) mayBind(name string) bool {
	home := s.project.Home()
	if !project.IsWithin(name, home) || role.IsForeign(name) || role.IsMedia(name) {
		return false
	}
	spot := candidate.Spot{Path: strings.TrimPrefix(name, home+"/"), Line: "version: {version}"}
	return candidate.PriorOf(spot).Use == candidate.Binds
}

// mentionsEither is true of a text with one of two versions, or with lines for their parts.
func mentionsEither(source string, a, b *version.Version) bool {
	return strings.Contains(source, a.Core()) || strings.Contains(source, b.Core()) || hasPartLines(source)
}

func hasPartLines(source string) bool {
	return scan.Mentions(source, "version") && strings.Contains(source, "MAJOR") && strings.Contains(source, "MINOR")
}
