package adopt

import (
	"slices"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// cover is what the entries of the settings read in one file today.
type cover struct {
	spots        []versionfile.Spot
	isListed     bool
	isByKind     bool // such an entry may leave a target out on purpose
	skipsVersion bool
}

func coverOf(name string, listed []versionfile.Contents) (all cover) {
	for _, c := range listed {
		if c.File.Path == name {
			all.spots, all.isListed = append(all.spots, c.Spots...), true
			all.isByKind = all.isByKind || c.File.IsByKind()
			all.skipsVersion = all.skipsVersion || c.File.SkipVersion
		}
	}
	return all
}

// readsEveryMention is true when a file's entries read each spot that could be a place: one with the last or the coming
// version, or a line that names a part. This quick test spares reading the file at the releases.
func (s *survey) readsEveryMention(name string, listed []versionfile.Contents, proposal *version.Version) bool {
	covered := coverOf(name, listed)
	if !covered.isListed {
		return false
	}
	source := s.textToday(name)
	seeds := slices.Concat(scan.VersionSeeds(source, proposal), scan.VersionSeeds(source, &s.moments[0].release.Version))
	if hasPartLines(source) {
		for _, n := range scan.Integers(source) {
			if scan.Mentions(n.Key, "major", "minor", "patch") {
				seeds = append(seeds, n.Seed(""))
			}
		}
	}
	return !slices.ContainsFunc(seeds, func(seed scan.Seed) bool {
		return !overlaps(covered.spots, seed.Start, seed.End) && !scan.IsComment(source, seed.Start)
	})
}

// isCovered is true when a place adds nothing to the entries of its file.
func (s *survey) isCovered(p *place, listed []versionfile.Contents) bool {
	covered := coverOf(p.file.Path, listed)
	if !covered.isListed {
		return false
	}
	if covered.skipsVersion || covered.isByKind && p.isKind() {
		return true
	}
	today := s.readToday(p.file)[0].Spots
	return len(today) == 0 || slices.ContainsFunc(today, func(spot versionfile.Spot) bool { return spot.Overlaps(covered.spots) })
}
