package adopt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// place is a candidate: a file read by its kind, or one template in it, with what it held at each moment.
type place struct {
	file     versionfile.File
	readings []versionfile.Contents
	track    candidate.Track
	isThin   bool // it only warns because it has changed with too few releases
}

func (s *survey) newPlace(file versionfile.File, readings []versionfile.Contents) *place {
	releases := make([]*version.Version, len(s.moments))
	for i, m := range s.moments {
		releases[i] = &m.release.Version
	}
	return &place{file: file, readings: readings, track: candidate.TrackOf(readings, releases)}
}

// priorOf returns a place's row in the table of candidate/prior.go, by how the place looked at the latest release.
func (s *survey) priorOf(p *place) candidate.Prior {
	spot := candidate.Spot{Path: strings.TrimPrefix(p.file.Path, s.project.Dir+"/")}
	if !p.isKind() {
		spot.Line, spot.Source = p.template(), s.text(s.moments[0], p.file.Path)
		isCode := func(at versionfile.Spot) bool { return !scan.IsComment(spot.Source, at.Start) }
		spot.InComment = !slices.ContainsFunc(p.spots(), isCode)
		if spots := p.spots(); len(spots) == 1 {
			spot.At = spots[0].Start
		}
	}
	return candidate.PriorOf(spot)
}

// gaps counts the releases of the latest major.minor that lacked a place, though an earlier one had it right.
func (s *survey) gaps(p *place) (gaps int) {
	lacked := 0
	for i, step := range p.track {
		if step.IsRight() {
			gaps = lacked
		} else if step == candidate.Absent && version.ShareParts(&s.moments[i].release.Version, &s.moments[0].release.Version, 2) {
			lacked++
		}
	}
	return gaps
}

// isNewestEntry is true of a template that only matches the newest entry of a list, however short. The sign is that
// the line which it matched at the release before is still in the file.
func (s *survey) isNewestEntry(p *place) bool {
	last := slices.Index(p.track, candidate.Changed)
	if last < 0 || p.isKind() || p.isPiece() {
		return false
	}
	earlier := p.track.Before(last)
	before, after := s.text(s.moments[earlier], p.file.Path), s.text(s.moments[last], p.file.Path)
	return slices.ContainsFunc(p.readings[earlier].Spots, func(spot versionfile.Spot) bool {
		line := before[text.LineStart(before, spot.Start):text.LineEnd(before, spot.Start)]
		return countLines(after, line) >= countLines(before, line)
	})
}

func countLines(source, wanted string) (n int) {
	for line := range strings.Lines(source) {
		n += count(strings.TrimSpace(line) == strings.TrimSpace(wanted))
	}
	return n
}

// beats is true when p followed the releases better than other did, by more than one slip.
func (s *survey) beats(p, other *place) bool {
	lead := 0
	for i, m := range s.moments {
		weight := 1 + count(i == 0 || !m.release.Version.IsStable())
		lead += weight * (count(p.track[i].IsRight()) - count(other.track[i].IsRight()))
	}
	return lead > 1
}

// isByproduct is true of a test, an example, or something that a build makes anew.
func (s *survey) isByproduct(name string) bool {
	return role.IsAside(strings.TrimPrefix(name, s.project.Dir+"/")) || role.IsGenerated(name, s.text(s.moments[0], name))
}

func (p *place) isKind() bool { return p.file.Holds == nil }

// template returns the text of the place's template. The place must have one.
func (p *place) template() string { return p.file.Holds[0].String() }

// isPart is true of a place that holds exactly one part of the version.
func (p *place) isPart() bool {
	return len(p.readings) > 0 && len(p.readings[0].Versions) == 1 && p.readings[0].Versions[0].IsPiece()
}

// isPiece is true of a template that has only some parts of the version.
func (p *place) isPiece() bool {
	return !p.isKind() && !strings.Contains(p.template(), "{version}") && !strings.Contains(p.template(), "{parts}")
}

// line returns where its first version stands at the latest release, which must have one.
func (p *place) line() int { return p.readings[0].Versions[0].Line }

// spots returns where the place stands at the latest release.
func (p *place) spots() []versionfile.Spot {
	if len(p.readings) == 0 {
		return nil
	}
	return p.readings[0].Spots
}

func overlaps(spots []versionfile.Spot, start, end int) bool {
	return versionfile.Spot{Start: start, End: end}.Overlaps(spots)
}

func (p *place) overlaps(other *place) bool {
	return p.file.Path == other.file.Path &&
		slices.ContainsFunc(p.spots(), func(s versionfile.Spot) bool { return overlaps(other.spots(), s.Start, s.End) })
}

// entries turns places into entries of the files setting. A file's templates share one entry, in the order of their
// lines.
func entries(places []*place) (files []versionfile.File) {
	places = slices.Clone(places)
	start := func(p *place) int {
		if spots := p.spots(); len(spots) > 0 && !p.isKind() {
			return spots[0].Start
		}
		return -1
	}
	slices.SortStableFunc(places, func(a, b *place) int {
		return cmp.Or(count(versionfile.IsLock(a.file.Path))-count(versionfile.IsLock(b.file.Path)),
			strings.Count(a.file.Path, "/")-strings.Count(b.file.Path, "/"),
			cmp.Compare(a.file.Path, b.file.Path), start(a)-start(b))
	})
	for _, p := range places {
		i := slices.IndexFunc(files, func(f versionfile.File) bool {
			alike := f.Path == p.file.Path && hasSameOptions(f, p.file)
			return alike && (f.Holds != nil && !p.isKind() || f.Targets != nil && p.file.Targets != nil)
		})
		if i < 0 {
			files = append(files, p.file)
			continue
		}
		files[i].Holds = slices.Concat(files[i].Holds, p.file.Holds)
		files[i].Targets = slices.Concat(files[i].Targets, p.file.Targets)
	}
	return files
}

func (p *place) isBinding() bool { return !p.file.Advisory }

func hasSameOptions(a, b versionfile.File) bool {
	return a.Counter == b.Counter && a.SkipNumber == b.SkipNumber && a.SkipVersion == b.SkipVersion && a.Advisory == b.Advisory
}
