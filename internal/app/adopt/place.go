package adopt

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// place is a file read by its kind, or one template in it, and what it held at each moment.
type place struct {
	file     versionfile.File
	readings []versionfile.Contents
	record   record
}

// outcome is how a place stood at a release.
type outcome int

const (
	absent outcome = iota
	hit
	miss
)

// record is how a place followed the releases, newest first.
type record struct {
	outcomes []outcome
	hits     int
	// gaps counts the releases of the latest line that lacked it, between two that had it.
	gaps   int
	values int // how many different ones it held where it was right
	streak int // the same, since it last was not right
}

func recordOf(readings []versionfile.Contents, moments []*moment) record {
	r := record{outcomes: make([]outcome, len(readings))}
	values := map[string]bool{}
	lacked := 0
	for i, c := range readings {
		switch {
		case len(c.Versions) == 0:
			lacked += count(version.ShareParts(&moments[i].release.Version, &moments[0].release.Version, 2))
		case c.Holds(&moments[i].release.Version):
			r.outcomes[i], r.hits, r.gaps = hit, r.hits+1, lacked
			value := ""
			for _, held := range slices.CompactFunc(slices.Clone(c.Versions), versionfile.Held.Equal) {
				value += held.Version.String() + " "
			}
			values[value] = true
			if r.hits == i+1 {
				r.streak = len(values)
			}
		default:
			r.outcomes[i] = miss
		}
	}
	r.values = len(values)
	return r
}

// misses counts those since the place began to follow, and those before. A release that slipped is held against none.
func (r record) misses(slipped []bool) (since, before int) {
	for i, o := range r.outcomes {
		switch {
		case o == hit:
			since, before = since+before, 0
		case o == miss && (slipped == nil || !slipped[i]):
			before++
		}
	}
	return since, before
}

func (r record) isClean() bool { return !slices.Contains(r.outcomes, miss) }

// beats holds where one reading of a spot followed the releases better than another, by more than one slip.
func (r record) beats(other record, moments []*moment) bool {
	lead := 0
	for i := range r.outcomes {
		weight := 1 + count(i == 0 || !moments[i].release.Version.IsStable())
		lead += weight * (count(r.outcomes[i] == hit) - count(other.outcomes[i] == hit))
	}
	return lead > 1
}

func (p *place) isKind() bool { return p.file.Holds == nil }

// isPart holds for a place with one part of the version, and no more.
func (p *place) isPart() bool {
	return len(p.readings) > 0 && len(p.readings[0].Versions) == 1 && p.readings[0].Versions[0].IsPiece()
}

// line returns where its first version stands at the latest release, which must have one.
func (p *place) line() int { return p.readings[0].Versions[0].Line }

// isRequirement holds for a line such as "lib>=1.2". That may name a sister project, which only often has our version.
func (p *place) isRequirement() bool {
	return !p.isKind() && slices.ContainsFunc([]string{">=", "~=", "~>", "^"}, func(operator string) bool {
		return strings.Contains(strings.ReplaceAll(p.file.Holds[0].String(), " ", ""), operator+"{")
	})
}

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

// entries turns places into the setting files, with a file's templates in one entry and in the order of its lines.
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

// isMended reports whether the latest release put the place right, after it had followed so many releases and stopped.
func (r record) isMended(least int) bool {
	runs := slices.Compact(slices.Clone(r.outcomes))
	hasOneLapse := len(runs) >= 3 && slices.Equal(runs[:3], []outcome{hit, miss, hit}) && !slices.Contains(runs[3:], miss)
	return hasOneLapse && r.values > least
}

func hasSameOptions(a, b versionfile.File) bool {
	return a.Counter == b.Counter && a.SkipNumber == b.SkipNumber && a.SkipVersion == b.SkipVersion && a.Advisory == b.Advisory
}

// namesVersion reports whether a template's line, or the name of its file, says that it holds a version.
func (p *place) namesVersion() bool {
	literal := strings.ReplaceAll(p.file.Holds[0].String(), "{version}", "")
	return mentionsAny(literal, "version", "major", "minor", "patch") || text.HasWord(text.Words(literal), "ver") ||
		text.HasWord(text.Words(path.Base(p.file.Path)), "version")
}
