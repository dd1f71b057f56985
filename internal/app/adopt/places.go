package adopt

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
)

// foundPlaces is the places that follow the version.
type foundPlaces struct {
	listed  []*place
	offered []*place // prose, which is only named in a comment
	behind  []*place // they followed it once, and the latest release left them behind
	paths   []string // of the files that were searched
}

// finder tells the places that follow the version from those that only mention it.
type finder struct{ survey *survey }

func (f finder) findPlaces() (found foundPlaces) {
	s := f.survey
	if len(s.moments) < 2 {
		found.listed = f.guessByKind()
		found.listed = append(found.listed, f.tiedFiles(found.listed)...)
		return found
	}
	found = f.placesIn(s.changedPaths())
	tied := f.tiedFiles(found.listed)
	found.listed = append(f.withoutTied(found.listed, tied), tied...)
	found.listed = append(found.listed, unchangedParts(s, found.listed)...)
	if !slices.ContainsFunc(found.listed, (*place).isBinding) {
		found.listed = append(found.listed, f.newSinceLatest()...)
	}
	if !slices.ContainsFunc(found.listed, (*place).isBinding) {
		for _, p := range found.listed {
			p.file.Advisory = false // Nothing else holds the version.
		}
	}
	found.behind = append(found.behind, f.abandoned(found)...)
	return found
}

// placesIn finds the places in some files. It is strict at first, and lenient if no place could then refuse a release.
func (f finder) placesIn(paths []string) (found foundPlaces) {
	s := f.survey
	var candidates []*place
	for i, name := range paths {
		s.progress("reading file", i, len(paths))
		candidates = append(candidates, f.candidatesIn(name)...)
	}
	slipped := make([]bool, len(s.moments))
	for i := range slipped {
		slipped[i] = !slices.ContainsFunc(candidates, func(p *place) bool {
			return p.track.Changes() > 0 && p.track[i].IsRight() && !role.IsProse(p.file.Path)
		})
	}
	found = f.sortOut(candidates, slipped, false)
	if !slices.ContainsFunc(found.listed, func(p *place) bool { return p.track.Changes() > 0 && p.isBinding() }) {
		found = f.sortOut(candidates, slipped, true)
	}
	found.paths = paths
	return found
}

// sortOut keeps the candidates that followed the releases. slipped marks the releases that no candidate had right.
func (f finder) sortOut(candidates []*place, slipped []bool, lenient bool) (found foundPlaces) {
	s := f.survey
	for _, p := range candidates {
		prior := s.priorOf(p)
		evidence := candidate.Evidence{Track: p.track, Excused: slipped, Gaps: s.gaps(p)}
		switch isBehind := !p.track.IsCurrent() && !slipped[0]; {
		case !prior.Follows(evidence, lenient) && !f.isNewAndSure(p):
		case isBehind && prior.Use == candidate.Binds:
			found.behind = append(found.behind, p)
		case isBehind:
		case prior.Use == candidate.Offered:
			found.offered = append(found.offered, p)
		default:
			found.listed = append(found.listed, p)
		}
	}
	found.listed = f.withUses(f.withoutDuplicates(found.listed))
	return found
}

// withUses makes a place only warn, or drops it, until it has changed with enough releases. All places are spared if
// none has changed so often, or if the project has fewer than three releases.
func (f finder) withUses(places []*place) []*place {
	const leastReleases = 3
	s, uses := f.survey, map[*place]candidate.Use{}
	for _, p := range places {
		uses[p] = s.priorOf(p).UseAfter(jointTrack(p, places).Changes())
	}
	isProven := func(p *place) bool { return uses[p] == candidate.Binds }
	if len(s.moments) < leastReleases || !slices.ContainsFunc(places, isProven) {
		for _, p := range places {
			uses[p] = s.priorOf(p).Use
		}
	}
	for _, p := range places {
		isProvenTwin := func(other *place) bool { return isProven(other) && !other.isKind() && other.template() == p.template() }
		if uses[p] == candidate.Ignored && slices.ContainsFunc(places, isProvenTwin) {
			uses[p] = candidate.Warns // The same template is proven in another file.
		}
		p.file.Advisory, p.isThin = !isProven(p), uses[p] < s.priorOf(p).Use
	}
	return slices.DeleteFunc(places, func(p *place) bool { return uses[p] == candidate.Ignored })
}

// jointTrack returns a place's track. A line with a part of the version counts as one with its file's other places.
func jointTrack(p *place, all []*place) candidate.Track {
	tracks := []candidate.Track{p.track}
	for _, other := range all {
		if p.isPiece() && other.file.Path == p.file.Path {
			tracks = append(tracks, other.track)
		}
	}
	return candidate.Joint(tracks...)
}

// isNewAndSure is true of a manifest that has only ever held the latest release's version. A version that any new
// package starts with, such as 0.1.0, proves nothing.
func (f finder) isNewAndSure(p *place) bool {
	v := &f.survey.moments[0].release.Version
	isDefault := slices.Contains([]string{"0.0.1", "0.1.0", "1.0.0", "0.1", "1.0"}, v.String())
	return p.isKind() && p.track.IsCurrent() && p.track.IsClean() && !isDefault && !role.IsAside(p.file.Path)
}

// withoutDuplicates settles a spot that both a file's kind and a template find: the kind wins, unless the template did
// better.
func (f finder) withoutDuplicates(places []*place) []*place {
	beaten := map[*place]bool{}
	for _, kind := range places {
		for _, template := range places {
			if kind.isKind() && !template.isKind() && kind.overlaps(template) && f.survey.beats(template, kind) {
				beaten[kind] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(places), func(p *place) bool {
		covers := func(kind *place) bool { return kind.isKind() && !beaten[kind] && kind.overlaps(p) }
		return beaten[p] || !p.isKind() && slices.ContainsFunc(places, covers)
	})
}

func (f finder) candidatesIn(name string) []*place {
	if candidate.LooksLikeLock(name) || !f.mentionsVersion(name) {
		return nil
	}
	kinds := f.byKind(name)
	var covered []versionfile.Spot
	for _, p := range kinds {
		if p.track.IsClean() {
			covered = append(covered, p.spots()...)
		}
	}
	return append(kinds, slices.DeleteFunc(byTemplate(f.survey, name, covered), f.survey.isNewestEntry)...)
}

// mentionsVersion is true when a file may hold a recent version. This quick test spares reading most files at every
// release.
func (f finder) mentionsVersion(name string) bool {
	s := f.survey
	source := s.text(s.moments[0], name)
	for _, m := range s.moments[:min(len(s.moments), 3)] {
		major, rest, _ := strings.Cut(m.release.Version.String(), ".")
		minor := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
		for _, joint := range []string{".", "_", ",", ", "} {
			if strings.Contains(source, major+joint+minor) ||
				strings.Contains(source, major+joint+m.release.Version.Part(1).String()) {
				return true
			}
		}
	}
	return scan.Mentions(source, "version", "major") || text.HasWord(text.Words(name), "version", "versions")
}
