package adopt

import (
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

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

// goModule returns go.mod, where the tags are Go's and the latest release obeys it.
func (s *survey) goModule() []*place {
	file := versionfile.File{Path: path.Join(s.project.Dir, "go.mod")}
	// A project in another language may have one for its test tools alone.
	isTool := func(name string) bool { return path.Ext(name) == ".go" && role.IsAside(name) }
	isCode := func(name string) bool { return path.Ext(name) == ".go" && !role.IsAside(name) }
	isForTools := slices.ContainsFunc(s.tracked, isTool) && !slices.ContainsFunc(s.tracked, isCode)
	if !s.isTracked(file.Path) || len(s.moments) == 0 || isForTools {
		return nil
	}
	latest, module := s.moments[0].release, s.placeOf(file)
	then := module.readings[0]
	spelled, isInFolder := strings.CutPrefix(latest.Tag, strings.TrimPrefix(s.project.Dir+"/", "./"))
	isGos := isInFolder && semver.Canonical(spelled) == spelled
	isRead := then.File.Path != "" && then.VersionFault == nil
	if !isGos || !isRead || then.Refusals(versionfile.Candidate{Version: &latest.Version}) != nil {
		return nil
	}
	return []*place{module}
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
