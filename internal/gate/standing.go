package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/version"
)

// Standing is where a proposal stands among the releases.
type Standing struct {
	Proposal Proposal
	Alias    bool       // an alias was proposed, and Proposal is now its longer release
	Others   []*Release // every release but the proposal's own tag
	Previous *Release   // the highest below it
	Released *Release   // its version on another commit
	Tagged   bool       // its own tag exists
	highest  *Release
	skipped  *Release          // the highest tag that may have been meant as a release in its way
	later    map[*Release]bool // those that are known to have come after it
	latest   bool
	policy   Policy
}

// Place sets a proposal in its history.
func Place(p Proposal, h *History, policy Policy) *Standing {
	s := &Standing{Proposal: p, policy: policy}
	if longer := h.aliased(&p); longer != nil {
		s.Proposal, s.Alias = Proposal{Version: longer.Version, Tag: longer.Tag, Commit: longer.Commit}, true
	}
	s.Proposal.adoptBuild(h, policy.Layout)
	var own *Release
	s.Others = h.releasesExcept(func(r *Release) bool {
		isOwn := r.Commit == s.Proposal.Commit && r.Commit != "" && s.compare(r) == 0
		if isOwn && (own == nil || r.Tag == s.Proposal.Tag) {
			own = r
		}
		return isOwn
	})
	if own != nil {
		s.Proposal.Tag, s.Tagged = own.Tag, true
	}
	if h.Partial {
		s.Others = nil
		return s
	}
	s.Previous = s.highestOf(s.Others, func(r *Release) bool { return s.compare(r) < 0 })
	s.highest = s.highestOf(s.Others, func(*Release) bool { return true })
	s.latest, s.skipped = s.Proposal.Version.IsStable(), h.skippedFrom(&s.Proposal.Version, s.Others)
	for _, r := range s.Others {
		order := s.compare(r)
		if order == 0 && (s.Released == nil || r.Tag == s.Proposal.Tag) {
			s.Released = r
		}
		s.latest = s.latest && (order <= 0 || !r.Version.IsStable())
	}
	if own == nil && s.Released != nil {
		s.Proposal.Tag = s.Released.Tag
	}
	return s
}

// compare returns -1, 0 or 1 as r is below, equal to or above the proposal.
func (s *Standing) compare(r *Release) int {
	return Compare(s.policy.Layout, &r.Version, &s.Proposal.Version)
}

func (s *Standing) highestOf(releases []*Release, matches func(*Release) bool) *Release {
	return Highest(s.policy.Layout, releases, matches)
}

// competitors returns the releases that the proposal must be above under this order.
func (s *Standing) competitors(order Order) []*Release {
	if order == Unordered {
		return nil
	}
	others := s.Others
	if len(s.later) > 0 {
		others = slices.DeleteFunc(slices.Clone(others), func(r *Release) bool { return s.later[r] })
	}
	for shared := 2; order == Line && shared > 0; shared-- {
		line := slices.DeleteFunc(slices.Clone(others), func(r *Release) bool {
			return !version.ShareParts(&r.Version, &s.Proposal.Version, shared)
		})
		if len(line) > 0 {
			return line
		}
	}
	return others
}

// StableBelow returns the stable releases below the proposal, highest first.
func (s *Standing) StableBelow() []*Release {
	stable := slices.DeleteFunc(slices.Clone(s.Others), func(r *Release) bool {
		return !r.Version.IsStable() || s.compare(r) >= 0
	})
	slices.Reverse(Ascending(s.policy.Layout, stable))
	return stable
}

// adoptBuild gives a version from a file the counter beside it as its +N, where that version's tags carry one.
func (p *Proposal) adoptBuild(h *History, l *layout.Layout) {
	carries := func(r Release) bool { return r.Version.HasBuild() && version.Alike(&r.Version, &p.Version) }
	if p.number != nil && p.Version.Metadata() == "" && l.HasCounter() && slices.ContainsFunc(h.tags, carries) {
		p.Version, p.Tag = p.Version.WithMetadata(p.number.String()), p.Tag+"+"+p.number.String()
	}
}
