package adopt

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
)

// search looks for templates in one file.
type search struct {
	survey  *survey
	path    string
	today   string
	covered []versionfile.Spot // at the latest release
}

func (s *survey) search(name string, covered []versionfile.Spot) *search {
	return &search{survey: s, path: name, covered: slices.Clip(covered)}
}

// byTemplate finds the lines of a file that held the version, or a part that changed with it.
func byTemplate(s *survey, name string, covered []versionfile.Spot) (places []*place) {
	const mostSeeds = 40
	in := s.search(name, covered)
	for at, m := range s.moments[:2] { // The latest may have slipped.
		source := s.text(m, name)
		if at == 1 && !strings.Contains(s.text(s.moments[0], name), m.release.Version.Core()) {
			break
		}
		seeds := scan.VersionSeeds(source, &m.release.Version)
		for _, found := range seeds[:min(len(seeds), mostSeeds)] {
			if at == 0 && overlaps(in.covered, found.Start, found.End) || scan.IsRemark(source, found) ||
				in.isChangelogLine(source, found, at) {
				continue
			}
			if p := in.best(source, found, seeds, at); p != nil && !slices.ContainsFunc(places, p.overlaps) &&
				in.isFree(p) {
				places = append(places, in.take(p))
			}
		}
	}
	return append(places, in.changedParts()...)
}

func (in *search) take(p *place) *place {
	in.covered = append(in.covered, p.spots()...)
	return p
}

func (in *search) isFree(p *place) bool {
	return slices.ContainsFunc(p.spots(), func(s versionfile.Spot) bool {
		return !overlaps(in.covered, s.Start, s.End)
	})
}

// repeats is true of a template that is too wide: it also matches a spot that another place covers.
func (in *search) repeats(p *place) bool {
	isCovered := func(s versionfile.Spot) bool { return overlaps(in.covered, s.Start, s.End) }
	return len(p.spots()) > strings.Count(p.template(), "{") && slices.ContainsFunc(p.spots(), isCovered)
}

// try reads a template at every moment. It returns nil if the matches disagree today, or include newer lines.
func (in *search) try(source string) *place {
	template, err := versionfile.ParseTemplate(source)
	if err != nil {
		return nil
	}
	if in.today == "" {
		in.today = in.survey.textToday(in.path)
	}
	today := template.ReadFor(&versionfile.File{Path: in.path}, in.today)
	if !today.IsUniform() {
		return nil
	}
	var readings []versionfile.Contents
	for _, m := range in.survey.moments {
		readings = append(readings, template.ReadFor(&versionfile.File{Path: in.path}, in.survey.text(m, in.path)))
	}
	p := in.survey.newPlace(versionfile.File{Path: in.path, Holds: []*versionfile.Template{template}}, readings)
	if last := slices.Index(p.track, candidate.Changed); last >= 0 && len(today.Spots) > len(readings[p.track.Before(last)].Spots) {
		return nil // It also matches lines that were added since, and those are no evidence.
	}
	return p
}

// best returns the template for a seed that followed the most releases, or nil. at is the index of the seed's moment.
func (in *search) best(source string, s scan.Seed, others []scan.Seed, at int) (best *place) {
	for _, f := range scan.Frames(source, s) {
		for _, name := range s.Names {
			p := in.try(f.Template(source, s, name, others...))
			if p == nil || !p.track[at].IsRight() || in.repeats(p) || in.overreaches(p, s, name) ||
				halvesWord(source, p.readings[at].Spots, others) {
				continue
			}
			if best == nil || in.improves(p, best) {
				best = p
			}
		}
		if best != nil && best.track.IsClean() && best.track.Changes() > 0 {
			break
		}
	}
	return best
}

// halvesWord is true when a template reads a version in a word, and leaves another spelling of it in that word unread.
func halvesWord(source string, spots []versionfile.Spot, seeds []scan.Seed) bool {
	return slices.ContainsFunc(seeds, func(seed scan.Seed) bool {
		isBeside := func(spot versionfile.Spot) bool { return scan.ShareWord(source, spot.Start, seed.Start) }
		return !overlaps(spots, seed.Start, seed.End) && slices.ContainsFunc(spots, isBeside)
	})
}

// improves is true when the later template should replace the earlier, which never changed or plainly did worse.
func (in *search) improves(later, earlier *place) bool {
	return earlier.track.Changes() == 0 && later.track.Changes() > 0 || !earlier.track.IsClean() && in.survey.beats(later, earlier)
}

// isChangelogLine is true when a line of the same shape came with an earlier release, and is still there.
func (in *search) isChangelogLine(source string, s scan.Seed, at int) bool {
	earlier := in.survey.moments[at+1:]
	template, err := versionfile.ParseTemplate(source[max(text.LineStart(source, s.Start), s.Start-60):s.Start] +
		"{version}")
	if err != nil || len(earlier) == 0 {
		return false
	}
	now := template.ReadFor(&versionfile.File{Path: in.path}, source)
	if len(now.Versions) < 2 {
		return false
	}
	has := func(c versionfile.Contents, m *moment) bool {
		return slices.ContainsFunc(c.Versions, func(h versionfile.Held) bool { return h.Is(&m.release.Version) })
	}
	oldest := template.ReadFor(&versionfile.File{Path: in.path}, in.survey.text(earlier[len(earlier)-1], in.path))
	return slices.ContainsFunc(earlier, func(m *moment) bool {
		if !has(now, m) || len(earlier) > 1 && has(oldest, m) {
			return false
		}
		then := template.ReadFor(&versionfile.File{Path: in.path}, in.survey.text(m, in.path))
		return has(then, m) && len(then.Spots) < len(now.Spots)
	})
}

// overreaches reports whether a template takes "1.4" for the whole version 1.4.0, though it never held a patch.
// Such a line most likely stays as it is at 1.4.1.
func (in *search) overreaches(p *place, s scan.Seed, name string) bool {
	const twoParts = "{major}.{minor}"
	if name == twoParts || !slices.Contains(s.Names, twoParts) {
		return false
	}
	for i, m := range in.survey.moments {
		v := &m.release.Version
		if p.track[i].IsRight() && (v.Written() == 2 || !v.Part(2).IsZero()) {
			return false
		}
	}
	return true
}
