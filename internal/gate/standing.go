package gate

import (
	"cmp"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Standing is where a proposal stands among the releases.
type Standing struct {
	Proposal Proposal
	Policy   Policy
	Alias    bool // an alias was proposed, and Proposal is now its longer release
	aliasTag string
	Own      *Release   // the proposal's tag on the proposal's commit, or nil
	ownTags  []string   // the names of all tags with the proposal's version and commit
	Others   []*Release // every other release
	Previous *Release   // the highest release below the proposal
	Highest  *Release
	Released *Release // a release of the same version on another commit, or nil
	skipped  *Release // the highest of History.Skipped, or nil
	latest   bool
	history  *History // nil in a replay
}

// Place finds where a proposal stands among the releases of a history.
func Place(p Proposal, h *History, policy Policy) *Standing {
	if policy.wantsNext() && policy.Mode.Stamps() {
		p.Number = nil // The stamp will replace the files' number.
	}
	s := &Standing{Proposal: p.withNumber(p.Number, h, policy.Numbering()), Policy: policy, history: h}
	if longer := h.aliased(&p); longer != nil {
		s.Proposal = Proposal{Version: longer.Version, Tag: longer.Tag, Commit: longer.Commit}
		s.Alias, s.aliasTag = true, p.Tag
	}
	s.Others = h.releasesExcept(func(r *Release) bool {
		isOwn := r.Commit == s.Proposal.Commit && r.Commit != "" && s.compare(r) == 0
		if isOwn && (s.Own == nil || r.Tag == s.Proposal.Tag) {
			s.Own = r
		}
		if isOwn {
			s.ownTags = append(s.ownTags, r.Tag)
		}
		return isOwn
	})
	if s.Own != nil {
		s.Proposal.Tag, s.Proposal.Exists = s.Own.Tag, true
	}
	if h.Partial {
		s.Others = nil
		return s
	}
	s.findNeighbours()
	s.skipped = h.skippedFrom(&s.Proposal.Version, s.Others)
	if s.Own == nil && s.Released != nil {
		s.Proposal.Tag = s.Released.Tag
	}
	return s
}

// withNumber places the proposal again with n as its +N, if its version's tags carry a number. n may be nil.
func (s *Standing) withNumber(n *num.Nat) *Standing {
	if s.history == nil || s.Policy.Mode.Order == Skip || s.Proposal.isNumbered {
		return s
	}
	if numbered := s.Proposal.withNumber(n, s.history, s.Policy.Numbering()); numbered.isNumbered {
		return Place(numbered, s.history, s.Policy)
	}
	return s
}

// PlaceAmong sets a past release among those that were picked as its rivals.
func PlaceAmong(p Proposal, rivals []*Release, policy Policy) *Standing {
	s := &Standing{Proposal: p, Policy: policy}
	s.Others = slices.DeleteFunc(rivals, func(r *Release) bool { return r.Commit == p.Commit && s.compare(r) == 0 })
	s.findNeighbours()
	return s
}

func (s *Standing) findNeighbours() {
	s.Previous = s.highestOf(s.Others, s.isLower)
	s.Highest = s.highestOf(s.Others, func(*Release) bool { return true })
	s.latest = s.Proposal.Version.IsStable()
	for _, r := range s.Others {
		order := s.compare(r)
		if order == 0 && (s.Released == nil || r.Tag == s.Proposal.Tag) {
			s.Released = r
		}
		s.latest = s.latest && (order <= 0 || !r.Version.IsStable())
	}
}

// compare returns -1, 0 or 1 as r is below, equal to or above the proposal.
func (s *Standing) compare(r *Release) int {
	return Compare(s.Policy.Layout, &r.Version, &s.Proposal.Version)
}

func (s *Standing) isLower(r *Release) bool { return s.compare(r) < 0 }

func (s *Standing) isHigher(r *Release) bool { return s.compare(r) > 0 }

// isPrevious is true of each tag of the previous release.
func (s *Standing) isPrevious(r *Release) bool {
	return s.Previous != nil && Compare(s.Policy.Layout, &r.Version, &s.Previous.Version) == 0
}

// comparesPrevious is true when there is a previous release whose number counts.
func (s *Standing) comparesPrevious() bool {
	return s.Previous != nil && s.Policy.Order != Unordered && s.Policy.Compares(&s.Previous.Version)
}

// isRepeat is true when the version is released from another commit, and the policy forbids that.
func (s *Standing) isRepeat() bool {
	return s.Released != nil && !s.Policy.AllowReleased && s.Policy.Order != Unordered
}

func (s *Standing) highestOf(releases []*Release, matches func(*Release) bool) *Release {
	return Highest(s.Policy.Layout, releases, matches)
}

// line returns the releases of the proposal's major.minor, else those of its major, else all.
func (s *Standing) line(releases []*Release) []*Release {
	for shared := 2; shared > 0; shared-- {
		line := filter(releases, func(r *Release) bool { return version.ShareParts(&r.Version, &s.Proposal.Version, shared) })
		if len(line) > 0 {
			return line
		}
	}
	return releases
}

// Higher returns the releases above the proposal, highest first.
func (s *Standing) Higher() []*Release { return s.higherOf(s.Others) }

// HigherInLine returns the higher releases that would block the proposal under order: line.
func (s *Standing) HigherInLine() []*Release { return s.higherOf(s.line(s.Others)) }

func (s *Standing) higherOf(releases []*Release) []*Release {
	if s.Highest == nil || !s.isHigher(s.Highest) {
		return nil
	}
	return s.descending(filter(releases, s.isHigher))
}

// Lower returns the releases just below the proposal, highest first. most limits the versions, not the tags.
func (s *Standing) Lower(most int) []*Release {
	below := leaders{layout: s.Policy.Layout, size: most}
	for _, r := range slices.Backward(s.Others) {
		if s.isLower(r) {
			below.add(r)
		}
	}
	return slices.Concat(below.ranks...)
}

// recentTags returns the tags of the ten highest versions, which show how the project spells its tags.
func (s *Standing) recentTags() (tags []string) {
	const versions = 10
	highest := leaders{layout: s.Policy.Layout, size: versions}
	for _, r := range slices.Backward(s.Others) {
		highest.add(r)
	}
	for _, r := range slices.Concat(highest.ranks...) {
		tags = append(tags, r.Tag)
	}
	return tags
}

// TagOfVersion returns a tag of the proposal's version, or nil. It prefers a tag on the proposal's commit.
// If the proposal has no +N, a tag with any +N will do.
func (s *Standing) TagOfVersion() *Release {
	if tag := cmp.Or(s.Own, s.Released); tag != nil || s.Proposal.Version.HasBuild() {
		return tag
	}
	alike := filter(s.Others, func(r *Release) bool { return version.Alike(&r.Version, &s.Proposal.Version) })
	isHere := func(r *Release) bool { return r.Commit == s.Proposal.Commit }
	return cmp.Or(s.highestOf(alike, isHere), s.highestOf(alike, func(*Release) bool { return true }))
}

// LastStable returns the highest stable release below the proposal, or nil.
func (s *Standing) LastStable() *Release {
	if s.Previous == nil || s.Previous.Version.IsStable() {
		return s.Previous
	}
	return s.highestOf(s.Others, func(r *Release) bool { return r.Version.IsStable() && s.isLower(r) })
}

// StableBelow returns the stable releases below the proposal, highest first.
func (s *Standing) StableBelow() []*Release {
	return s.descending(filter(s.Others, func(r *Release) bool { return r.Version.IsStable() && s.isLower(r) }))
}

func (s *Standing) descending(releases []*Release) []*Release {
	slices.Reverse(Ascending(s.Policy.Layout, releases))
	return releases
}

// filter returns the items that match, as a new list.
func filter[T any](items []T, matches func(T) bool) (kept []T) {
	for _, item := range items {
		if matches(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
