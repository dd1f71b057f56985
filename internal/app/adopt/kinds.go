package adopt

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

func (s *survey) placeOf(file versionfile.File) *place {
	var readings []versionfile.Contents
	for _, m := range s.moments {
		readings = append(readings, s.read(m, file)[0])
	}
	return s.newPlace(file, readings)
}

func holdsOneVersion(c versionfile.Contents) bool {
	held, _, found := versionfile.Supply([]versionfile.Contents{c})
	return found && c.Holds(&held.Version)
}

// byKind reads a file by its kind. An Xcode project whose targets differ is read target by target.
func (f finder) byKind(name string) (places []*place) {
	s := f.survey
	if !versionfile.HasKind(name) {
		return nil
	}
	whole := versionfile.File{Path: name}
	if chart := s.countedChart(name); chart != nil {
		return []*place{chart}
	}
	today := s.readToday(whole)[0]
	if holdsOneVersion(today) && (path.Base(name) != "project.pbxproj" ||
		len(today.Numbers) < 2 && today.NumberFault == nil) {
		return []*place{s.placeOf(whole)}
	}
	if path.Base(name) != "project.pbxproj" {
		return nil
	}
	for _, target := range versionfile.Targets([]byte(s.textToday(name))) {
		if file := (versionfile.File{Path: name, Targets: []string{target}}); holdsOneVersion(s.readToday(file)[0]) {
			places = append(places, s.placeOf(file))
		}
	}
	return places
}

// nearTop returns the project's own files down to a few folders deep, from the top down.
func (s *survey) nearTop() []string {
	const deepest = 3
	names := slices.DeleteFunc(slices.Clone(s.tracked), func(name string) bool {
		within := strings.TrimPrefix(name, s.project.Dir+"/")
		return strings.Count(within, "/") > deepest || role.IsAside(within)
	})
	slices.SortStableFunc(names, func(a, b string) int { return strings.Count(a, "/") - strings.Count(b, "/") })
	return names
}

// manifestsNearTop returns the files of a kind that is a version's usual home, from the top down.
func (f finder) manifestsNearTop() (places []*place) {
	s := f.survey
	names := slices.DeleteFunc(s.nearTop(), func(name string) bool {
		return versionfile.IsLock(name) || !role.IsManifest(name) || !versionfile.IsUsual(name)
	})
	if len(s.tracked) == 0 { // Nothing is committed yet.
		known, _ := s.project.VersionFiles()
		for _, file := range known {
			names = append(names, file.Path)
		}
	}
	for _, name := range names {
		places = append(places, f.byKind(name)...)
	}
	return places
}

// guessByKind finds the files of a project with fewer than two releases: the manifests that hold the release's version
// or, without a release, the version of the topmost manifest.
func (f finder) guessByKind() []*place {
	nearby := f.manifestsNearTop()
	released := slices.DeleteFunc(slices.Clone(nearby), func(p *place) bool { return p.track.Rights() == 0 })
	if len(released) > 0 {
		return released
	}
	if len(f.survey.moments) > 0 {
		return f.newSinceLatest()
	}
	return f.agreeingWithFirst(nearby)
}

// newSinceLatest returns the files that no release had, and that hold the latest version or one that could follow it.
func (f finder) newSinceLatest() []*place {
	latest := &f.survey.moments[0].release.Version
	return f.agreeingWithFirst(slices.DeleteFunc(f.manifestsNearTop(), func(p *place) bool {
		held, _, _ := versionfile.Supply(f.survey.readToday(p.file))
		couldFollow := version.CompareParts(&held.Version, latest) >= 0 &&
			!latest.Part(0).Next().Less(held.Version.Part(0))
		return p.track[0] != candidate.Absent || !couldFollow
	}))
}

func (f finder) agreeingWithFirst(places []*place) []*place {
	if len(places) == 0 {
		return nil
	}
	first, _, _ := versionfile.Supply(f.survey.readToday(places[0].file))
	return slices.DeleteFunc(places, func(p *place) bool {
		return !f.survey.readToday(p.file)[0].Holds(&first.Version)
	})
}

// tiedFiles returns the lock files and manifests that repeat, inherit or pin the version of the listed ones.
func (f finder) tiedFiles(listed []*place) (tied []*place) {
	s := f.survey
	var files []versionfile.File
	for _, p := range listed {
		if p.isKind() {
			files = append(files, p.file)
		}
	}
	own := len(files)
	for _, name := range s.tracked {
		isListed := slices.ContainsFunc(files[:own], func(file versionfile.File) bool { return file.Path == name })
		if !isListed && f.mayBeTied(name, files[:own]) {
			files = append(files, versionfile.File{Path: name})
		}
	}
	today := s.readToday(files...)
	held, _, found := versionfile.Supply(today[:own])
	const latestFew = 3
	// A file that lags by habit would block the next release. One lag that was mended is only a slip, except in npm's
	// files: there a lag breaks no build, and so may come again.
	latest := today
	lagged := make([]bool, len(files))
	byHabit := make([]bool, len(files))
	for at, m := range slices.Backward(s.moments[:min(len(s.moments), latestFew)]) {
		latest = s.read(m, files...)
		theirs, _, _ := versionfile.Supply(latest[:own]) // Compare with the listed files and not the tag, since the whole release may have slipped.
		for i := range latest {
			if latest[i].VersionFault == nil && theirs.Version.Len() > 0 && !admits(&latest[i], &theirs.Version) {
				byHabit[i] = lagged[i] || at == 0 || path.Ext(files[i].Path) == ".json"
				lagged[i] = true
			}
		}
	}
	for i := own; found && i < len(files); i++ {
		if c := &today[i]; len(c.Versions)+len(c.Pins) > 0 && admits(c, &held.Version) && !byHabit[i] {
			tied = append(tied, &place{file: files[i], readings: latest[i : i+1]})
		}
	}
	return tied
}

// mayBeTied is true of a lock file or a manifest with no version of its own, if a manifest of the same tool is listed.
func (f finder) mayBeTied(name string, listed []versionfile.File) bool {
	return slices.ContainsFunc(listed, func(file versionfile.File) bool {
		lock := versionfile.LockOf(file.Path)
		if versionfile.IsLock(name) {
			return lock != "" && path.Ext(lock) == path.Ext(name)
		}
		sameTool := path.Base(file.Path) == path.Base(name) && (lock != "" || path.Base(name) == "pom.xml")
		return sameTool && len(f.survey.readToday(versionfile.File{Path: name})[0].Versions) == 0
	})
}

func admits(c *versionfile.Contents, v *version.Version) bool {
	return c.VersionFault == nil && c.Agrees(v) && !slices.ContainsFunc(c.Pins, func(pin versionfile.Pin) bool {
		return !pin.Admits(v)
	})
}

// withoutTied drops the templates whose spots are covered already by files that are read by their kind.
func (f finder) withoutTied(listed, tied []*place) []*place {
	s := f.survey
	var files []versionfile.File
	for _, p := range slices.Concat(listed, tied) {
		if p.isKind() {
			files = append(files, p.file)
		}
	}
	covered := map[string][]versionfile.Spot{}
	for i, c := range s.read(s.moments[0], files...) {
		spots := slices.Clone(c.Spots)
		for _, pin := range c.Pins {
			spots = append(spots, pin.Spot)
		}
		covered[files[i].Path] = append(covered[files[i].Path], spots...)
	}
	return slices.DeleteFunc(listed, func(p *place) bool {
		isFree := func(spot versionfile.Spot) bool { return !overlaps(covered[p.file.Path], spot.Start, spot.End) }
		return !p.isKind() && len(p.spots()) > 0 && !slices.ContainsFunc(p.spots(), isFree)
	})
}
