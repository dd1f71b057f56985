package adopt

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/files/role"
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
	var candidates []*place
	found.paths = s.changedPaths()
	for i, name := range found.paths {
		s.progress("reading file", i, len(found.paths))
		candidates = append(candidates, f.candidatesIn(name)...)
	}
	slipped := make([]bool, len(s.moments))
	for i := range slipped {
		slipped[i] = !slices.ContainsFunc(candidates, func(p *place) bool {
			return p.record.values > 1 && p.record.outcomes[i] == hit && !role.IsProse(p.file.Path)
		})
	}
	f.sortOut(&found, candidates, slipped)
	tied := f.tiedFiles(found.listed)
	found.listed = append(f.withoutTied(found.listed, tied), tied...)
	found.listed = append(found.listed, unchangedParts(s, found.listed)...)
	if !slices.ContainsFunc(found.listed, (*place).isBinding) {
		found.listed = append(found.listed, f.newSinceLatest()...)
	}
	settleAdvisory(&found)
	found.behind = append(found.behind, f.abandoned(found)...)
	return found
}

// sortOut keeps the candidates that followed the releases. It is strict, unless that leaves none.
func (f finder) sortOut(found *foundPlaces, candidates []*place, slipped []bool) {
	for _, strict := range []bool{true, false} {
		found.offered, found.behind = nil, nil
		for _, p := range candidates {
			switch {
			case !f.follows(p, slipped, strict):
			case p.record.outcomes[0] != hit && !slipped[0]:
				found.behind = append(found.behind, p)
			case f.isOptional(p):
				found.offered = append(found.offered, p)
			default:
				p.file.Advisory = f.isUnread(p)
				found.listed = append(found.listed, p)
			}
		}
		if slices.ContainsFunc(found.listed, func(p *place) bool { return p.record.values > 1 && p.isBinding() }) || !strict {
			break
		}
		found.listed = nil
	}
	found.listed = withoutDuplicates(found.listed, f.survey.moments)
	found.behind = slices.DeleteFunc(found.behind, func(p *place) bool { return f.isOptional(p) || f.isUnread(p) })
}

func (f finder) follows(p *place, slipped []bool, strict bool) bool {
	const longStreak = 3 // So many values in a row are no chance, so its misses were slips.
	since, before := p.record.misses(slipped)
	switch hits := p.record.hits; {
	case p.record.values < 2:
		return hits > 0 && p.record.isClean() && f.isNewAndSure(p)
	case p.isRequirement():
		return p.record.isClean()
	case p.record.values < longStreak && !p.record.isClean() && !p.isKind() && !p.namesVersion():
		return false // A dependency can have our version twice by chance.
	case p.isKind() && f.followsLately(p):
		return true
	case p.record.streak >= longStreak, p.record.isMended(longStreak):
		return true
	case !strict:
		return hits > since+before
	case before > 0 && hits < 3:
		return false
	default:
		return since+p.record.gaps <= hits/5
	}
}

// followsLately reports whether a manifest was right at the last two releases, and changed between them.
// That is enough for a file that is made to hold a version.
func (f finder) followsLately(p *place) bool {
	outcomes := p.record.outcomes
	changed := outcomes[0] == hit && outcomes[1] == hit && !p.readings[1].Agrees(&f.survey.moments[0].release.Version)
	return changed && versionfile.IsUsual(p.file.Path) && !role.IsAside(p.file.Path)
}

// isNewAndSure reports whether a manifest that has had only one version is the project's all the same.
// It is, unless any new package could have that version.
func (f finder) isNewAndSure(p *place) bool {
	v := &f.survey.moments[0].release.Version
	isDefault := slices.Contains([]string{"0.0.1", "0.1.0", "1.0.0", "0.1", "1.0"}, v.String())
	return p.isKind() && p.record.outcomes[0] == hit && !isDefault && !role.IsAside(p.file.Path)
}

// withoutDuplicates settles a spot that both a file's kind and a template find:
// the kind has it, unless the template did better.
func withoutDuplicates(places []*place, moments []*moment) []*place {
	beaten := map[*place]bool{}
	for _, kind := range places {
		for _, template := range places {
			if kind.isKind() && !template.isKind() && kind.overlaps(template) &&
				template.record.beats(kind.record, moments) {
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
	if versionfile.IsLock(name) || !f.mentionsVersion(name) {
		return nil
	}
	kinds := f.byKind(name)
	var covered []versionfile.Spot
	for _, p := range kinds {
		if p.record.isClean() {
			covered = append(covered, p.spots()...)
		}
	}
	return append(kinds, byTemplate(f.survey, name, covered)...)
}

// mentionsVersion keeps most files from being read at more than one release.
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
	return mentionsAny(source, "version", "major") || text.HasWord(text.Words(name), "version", "versions")
}

// mentionsAny finds words in lower case, in upper case, and with a capital.
func mentionsAny(source string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(source, word[1:]) || strings.Contains(source, strings.ToUpper(word))
	})
}

// abandoned returns the manifests that are not listed, and still hold an old release's version after following it.
func (f finder) abandoned(found foundPlaces) (behind []*place) {
	s := f.survey
	for _, p := range f.manifestsNearTop() {
		isKnown := func(other *place) bool { return other.file.Path == p.file.Path }
		if p.record.outcomes[0] != miss || slices.ContainsFunc(slices.Concat(found.listed, found.behind), isKnown) {
			continue
		}
		last := slices.IndexFunc(s.ascending, func(past audit.Past) bool { return p.readings[0].Holds(&past.Release.Version) })
		followed := func(past audit.Past) bool {
			at, err := s.ledger.FilesAt(past.Release)
			if err != nil {
				return false
			}
			then, _ := s.project.Reader.ReadOne(at, p.file)
			return then.Holds(&past.Release.Version)
		}
		if last > 0 && followed(s.ascending[last]) && followed(s.ascending[last-1]) {
			behind = append(behind, p)
		}
	}
	return behind
}
