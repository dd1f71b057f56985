package adopt

import (
	"fmt"
	"iter"
	"slices"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// chooseOrder picks order: branch, or order: line if a recent release has a higher stable release in its history. A
// release whose files hold another version is a slip, and does not count.
func (s *survey) chooseOrder(learned *plan) {
	var mistagged []string
	isMistagged := func(r *gate.Release) bool {
		if !slices.Contains(mistagged, r.Tag) && s.holdsAnother(r, learned.files) {
			mistagged = append(mistagged, r.Tag)
		}
		return slices.Contains(mistagged, r.Tag)
	}
	for _, past := range firstOf(s.newest, recentCount) {
		if past.Time < s.newest[0].Time-recentSeconds {
			break
		}
		for higher := range s.higherAncestors(past) {
			if isMistagged(past.Release) {
				break
			}
			if !isMistagged(higher) {
				reason := fmt.Sprintf("You make backports on top of higher releases: %s has %s in its history.",
					past.Release.Tag, higher.Tag)
				learned.order = because[gate.Order]{gate.Line, reason}
				return
			}
		}
	}
	learned.order = because[gate.Order]{gate.Branch, "A backport on a branch of its own passes."}
	s.ignoreMistagged(learned, mistagged)
}

// higherAncestors yields the higher stable releases in a release's history, highest first.
func (s *survey) higherAncestors(past audit.Past) iter.Seq[*gate.Release] {
	r := past.Release
	history := s.ledger.Objects.Ancestry(r.Commit)
	return func(yield func(*gate.Release) bool) {
		for _, other := range slices.Backward(s.ascending) {
			higher := other.Release
			if version.CompareParts(&higher.Version, &r.Version) <= 0 {
				return
			}
			if !higher.Version.IsStable() || other.Time > past.Time || higher.Commit == r.Commit {
				continue
			}
			contains, _ := history.Shows(higher.Commit) // What cannot be read is no evidence.
			if contains && !yield(higher) {
				return
			}
		}
	}
}

// holdsAnother reports whether the files have a version at a release, and none of them has the release's.
func (s *survey) holdsAnother(r *gate.Release, files []versionfile.File) bool {
	at, err := s.ledger.FilesAt(r)
	if err != nil {
		return false
	}
	finder := s.project.Finder()
	finder.Thorough = false
	then, _ := finder.At(at, files, places.Past{Version: &r.Version}) // What cannot be read is no evidence.
	hasVersion := false
	for _, c := range then.Files {
		held, _, found := versionfile.Supply([]versionfile.Contents{c})
		if !found || c.File.IsCompanion() {
			continue
		}
		if c.Holds(&r.Version) || version.CompareParts(&held.Version, &r.Version) == 0 {
			return false
		}
		hasVersion = true
	}
	return hasVersion
}
