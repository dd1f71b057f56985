package adopt

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
)

// targetsSharing returns the Xcode targets that have a version of their own, and the build number of a listed one.
func (n *numbering) targetsSharing(moving []*place) (sharers []*place) {
	s := n.survey
	type target struct{ path, name string }
	taken, targetsOf := map[target]bool{}, map[string][]string{}
	for _, p := range n.places {
		for _, name := range p.file.Targets {
			taken[target{p.file.Path, name}] = true
		}
	}
	for _, leader := range moving {
		name := leader.file.Path
		if leader.file.Targets == nil {
			continue
		}
		if targetsOf[name] == nil {
			targetsOf[name] = versionfile.Targets([]byte(s.textToday(name)))
		}
		for _, other := range targetsOf[name] {
			if taken[target{name, other}] {
				continue
			}
			p := s.placeOf(versionfile.File{Path: name, Targets: []string{other}, SkipVersion: true})
			numbers := seriesOf(p)
			today := s.readToday(p.file)[0]
			if today.NumberFault == nil && numbers.rises(s.moments) && numbers.agrees(seriesOf(leader)) {
				sharers, taken[target{name, other}] = append(sharers, p), true
			}
		}
	}
	return sharers
}

// withOpenTargets rewrites the first entry of each Xcode project to name the targets that it leaves out,
// so that a later target is covered.
func (s *survey) withOpenTargets(files []versionfile.File) []versionfile.File {
	for i, file := range files {
		isEarlier := func(f versionfile.File) bool { return f.Path == file.Path && f.IsByKind() && !f.SkipVersion }
		if file.Targets == nil || file.SkipVersion || slices.ContainsFunc(files[:i], isEarlier) {
			continue
		}
		open := file
		open.Targets = nil
		for _, target := range versionfile.Targets([]byte(s.textToday(file.Path))) {
			alone := s.readToday(versionfile.File{Path: file.Path, Targets: []string{target}})[0]
			hasFault := alone.NumberFault != nil || alone.VersionFault != nil && !alone.VersionFault.Absent
			hasValues := len(alone.Spots) > 0 || hasFault
			if hasValues && !slices.Contains(file.Targets, target) {
				open.Targets = append(open.Targets, "!"+target)
			}
		}
		// The project's own settings are then read too, and may hold a value that no target uses.
		both := s.readToday(file, open)
		isSound := both[1].VersionFault == nil && both[1].NumberFault == nil && both[1].IsUniform()
		if isSound && len(both[1].Spots) >= len(both[0].Spots) {
			files[i] = open
		}
	}
	return files
}
