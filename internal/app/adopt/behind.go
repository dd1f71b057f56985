package adopt

import (
	"slices"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
)

// abandoned returns the unlisted places that once followed the releases, and still hold an old release's version. The
// old release may be before all the moments, so its own files are read.
func (f finder) abandoned(found foundPlaces) (behind []*place) {
	s, known := f.survey, map[string]bool{}
	for _, p := range slices.Concat(found.listed, found.behind) {
		known[p.file.Path] = true
	}
	for _, p := range slices.Concat(f.manifestsNearTop(), f.linesWithOldVersions(known)) {
		if !known[p.file.Path] && p.track[0] == candidate.Other && s.followedBefore(p) {
			known[p.file.Path] = true
			behind = append(behind, p)
		}
	}
	return behind
}

// warnOfBehind names each place that has fallen behind, unless the settings list it already.
func (s *survey) warnOfBehind(learned *plan, listed []versionfile.Contents) {
	for _, p := range learned.behind {
		if !s.isCovered(p, listed) {
			learned.warn("%s followed the releases, but has fallen behind %s, and is not listed; "+
				"if that was a slip, list it in files", p.file.Path, s.moments[0].release.Tag)
		}
	}
}

// followedBefore is true when a place changed with the release whose version it still holds. A template must have
// changed with the release before too.
func (s *survey) followedBefore(p *place) bool {
	last := slices.IndexFunc(s.ascending, func(past audit.Past) bool { return p.readings[0].Holds(&past.Release.Version) })
	first := last - max(s.priorOf(p).ToBind, 1)
	if first < 0 {
		return false
	}
	return !slices.ContainsFunc(s.ascending[first:last+1], func(past audit.Past) bool {
		at, err := s.ledger.FilesAt(past.Release)
		if err != nil {
			return true
		}
		then, _ := s.project.Reader.ReadOne(at, p.file) // What cannot be read is no evidence.
		return !then.Holds(&past.Release.Version)
	})
}

// linesWithOldVersions returns a template for each line near the top of the project that has an earlier release's version.
func (f finder) linesWithOldVersions(known map[string]bool) (places []*place) {
	const mostFiles, mostLines = 1000, 5 // A file with more such lines is a list, or names dependencies.
	s, released := f.survey, map[string]bool{}
	for _, past := range s.ascending {
		released[past.Release.Version.String()] = past.Release != s.moments[0].release
	}
	names := slices.DeleteFunc(s.nearTop(), func(name string) bool {
		return known[name] || role.IsMedia(name) || candidate.LooksLikeLock(name)
	})
	for _, name := range names[:min(len(names), mostFiles)] {
		source := s.textToday(name)
		seeds := slices.DeleteFunc(scan.AnyVersions(source), func(seed scan.Seed) bool { return !released[source[seed.Start:seed.End]] })
		if len(seeds) > mostLines {
			continue
		}
		for _, seed := range seeds {
			if p := s.search(name, nil).firstTemplate(source, seed); p != nil && s.priorOf(p).Use == candidate.Binds {
				places = append(places, p)
			}
		}
	}
	return places
}

func (in *search) firstTemplate(source string, seed scan.Seed) *place {
	for _, frame := range scan.Frames(source, seed) {
		if p := in.try(frame.Template(source, seed, seed.Names[0])); p != nil {
			return p
		}
	}
	return nil
}
