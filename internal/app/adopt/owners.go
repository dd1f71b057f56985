package adopt

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
)

// countedChart returns a Helm chart whose appVersion follows the releases, and whose own version rises apart; or nil.
func (s *survey) countedChart(name string) *place {
	if path.Base(name) != "Chart.yaml" || len(s.moments) < 2 {
		return nil
	}
	counted := s.placeOf(versionfile.File{Path: name, Counter: "chart"})
	hasReleaseVersion := s.placeOf(versionfile.File{Path: name}).track.IsCurrent()
	if counted.track.Changes() == 0 || hasReleaseVersion || !seriesOf(counted).rises(s.moments) {
		return nil
	}
	return counted
}

// ruleFiles returns the files, such as go.mod, that hold no version and are listed for their owner's rules. The latest
// release must obey the rules. A file that held a version lately is left out, since a check would call it lost.
func (s *survey) ruleFiles() (found []*place) {
	const recent = 3
	for _, name := range versionfile.ListedAlone() {
		file := versionfile.File{Path: path.Join(s.project.Dir, name)}
		if !s.isTracked(file.Path) || len(s.moments) == 0 || s.isForTools(name) {
			continue
		}
		latest, p := s.moments[0].release, s.placeOf(file)
		heldVersion := slices.ContainsFunc(firstOf(p.readings, recent), func(c versionfile.Contents) bool { return len(c.Versions) > 0 })
		if heldVersion || !p.readings[0].HasOnlyRules() || !s.readToday(file)[0].HasOnlyRules() {
			continue
		}
		release := versionfile.Candidate{Version: &latest.Version, Tags: versionfile.Tags{Own: []string{latest.Tag}}}
		if p.readings[0].Refusals(release) == nil {
			found = append(found, p)
		}
	}
	return found
}

// isForTools is true of the go.mod that a project in another language has for its test tools alone.
func (s *survey) isForTools(manifest string) bool {
	isTool := func(name string) bool { return path.Ext(name) == ".go" && role.IsAside(name) }
	isCode := func(name string) bool { return path.Ext(name) == ".go" && !role.IsAside(name) }
	return manifest == "go.mod" && slices.ContainsFunc(s.tracked, isTool) && !slices.ContainsFunc(s.tracked, isCode)
}

// termsOf returns what the owners of a file mean for its numbers today.
func (s *survey) termsOf(name string) versionfile.Terms {
	var neighbours []versionfile.Neighbour
	for _, other := range versionfile.NeighboursOf(name, s.tracked) {
		if s.isTracked(other) && (other == name || !role.IsAside(strings.TrimPrefix(other, s.project.Dir+"/"))) {
			neighbours = append(neighbours, versionfile.Neighbour{Path: other, Source: s.textToday(other)})
		}
	}
	return versionfile.TermsOf(name, neighbours)
}

// goesOn is true of a counter that may never restart, because the owner of one of its files compares only the numbers.
func (s *survey) goesOn(counter string, places []*place) bool {
	return slices.ContainsFunc(places, func(p *place) bool {
		return p.file.CounterName() == counter && p.file.MayHoldNumber() && s.termsOf(p.file.Path).NumbersGoOn != ""
	})
}

// workspaceFiles returns, for a package, the lock file above it and the other manifests that pin it.
func (s *survey) workspaceFiles(listed []*place) (tied []*place) {
	dir := s.project.Dir
	i := slices.IndexFunc(listed, func(p *place) bool {
		return p.isKind() && path.Dir(p.file.Path) == dir && versionfile.LockOf(p.file.Path) != ""
	})
	if dir == "." || i < 0 {
		return nil
	}
	manifest := listed[i].file
	files := []versionfile.File{manifest}
	for _, name := range trackedPaths(s.project.Files.Tracked(), ".") {
		isAbove := path.Dir(name) == "." || strings.HasPrefix(dir, path.Dir(name)+"/")
		switch base := path.Base(name); {
		case strings.HasPrefix(name, dir+"/"):
		case base == path.Base(manifest.Path):
			files = append(files, versionfile.File{Path: name, SkipVersion: true})
		case base == path.Base(versionfile.LockOf(manifest.Path)) && isAbove:
			// npm's lock file has the root's version too.
			files = append(files, versionfile.File{Path: name, SkipVersion: path.Ext(name) == ".json"})
		}
	}
	today := s.readToday(files...)
	held, _, found := versionfile.Supply(today[:1])
	for i := 1; found && i < len(files); i++ {
		if c := &today[i]; len(c.Versions)+len(c.Pins) > 0 && admits(c, &held.Version) {
			tied = append(tied, &place{file: files[i], readings: today[i : i+1]})
		}
	}
	return tied
}

// hasApp reports whether the tree has an app for Android, for Apple's systems or of Flutter, whose store takes a number.
func (s *survey) hasApp() bool {
	return slices.ContainsFunc(s.tracked, func(name string) bool {
		marks := []string{"AndroidManifest.xml", "project.pbxproj", "pubspec.yaml"}
		return slices.Contains(marks, path.Base(name)) && !role.IsAside(name) ||
			isBuildScript(name) && strings.Contains(s.textToday(name), "versionCode")
	})
}
