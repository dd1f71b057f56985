package adopt

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
)

// inferOrder gives order: branch, unless a recent release has a higher stable one in its own history.
func (s *survey) inferOrder() because[gate.Order] {
	// Old habits say little of today.
	const threeYears = 3 * 365 * 24 * 60 * 60
	for _, past := range s.newest[:min(len(s.newest), recentCount)] {
		r := past.Release
		history := s.ledger.Objects.Ancestry(past.Release.Commit)
		if past.Time < s.newest[0].Time-threeYears {
			break
		}
		for _, other := range slices.Backward(s.ascending) {
			higher := other.Release
			if version.CompareParts(&higher.Version, &r.Version) <= 0 {
				break
			}
			if !higher.Version.IsStable() || other.Time > past.Time || higher.Commit == r.Commit {
				continue
			}
			if contains, _ := history.Shows(higher.Commit); contains { // What cannot be read is no evidence.
				reason := fmt.Sprintf("You make backports on top of higher releases: %s has %s in its history.",
					r.Tag, higher.Tag)
				return because[gate.Order]{gate.Line, reason}
			}
		}
	}
	return because[gate.Order]{gate.Branch, "A backport on a branch of its own passes."}
}
