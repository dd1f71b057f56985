package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
)

// Standing is where a proposal stands among the releases.
type Standing struct {
	Proposal Proposal
	Policy   Policy
	Alias    bool       // an alias was proposed, and Proposal is now its longer release
	Others   []*Release // every release but the proposal's own tag
	Previous *Release   // the highest below it
	Highest  *Release
	Released *Release // its version on another commit
	Tagged   bool     // its own tag exists

	// The caller marks the releases that are known to have come after it and, under order: branch,
	// the higher ones in its history.
	Later, InHistory map[*Release]bool

	skipped *Release // the highest tag that may have been meant as a release in its way
	latest  bool
}

// Place sets a proposal in its history.
func Place(p Proposal, h *History, policy Policy) *Standing {
	s := newStanding(p, policy)
	if longer := h.aliased(&p); longer != nil {
		s.Proposal = Proposal{Version: longer.Version, Tag: longer.Tag, Commit: longer.Commit}
		s.Alias = true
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
	s.findNeighbours()
	s.skipped = h.skippedFrom(&s.Proposal.Version, s.Others)
	if own == nil && s.Released != nil {
		s.Proposal.Tag = s.Released.Tag
	}
	return s
}

// compare returns -1, 0 or 1 as r is below, equal to or above the proposal.
func (s *Standing) compare(r *Release) int {
	return Compare(s.Policy.Layout, &r.Version, &s.Proposal.Version)
}

func (s *Standing) highestOf(releases []*Release, matches func(*Release) bool) *Release {
	return Highest(s.Policy.Layout, releases, matches)
}

// competitors returns the releases that the proposal must be above under this order.
func (s *Standing) competitors(order Order) []*Release {
	switch order {
	case Unordered:
		return nil
	case Global:
		return s.withoutLater(s.Others)
	case Line:
		return s.line(s.withoutLater(s.Others))
	default:
		inHistory := slices.DeleteFunc(s.Higher(), func(r *Release) bool { return !s.InHistory[r] || !r.Version.IsStable() })
		return append(inHistory, s.withoutLater(s.line(s.Others))...)
	}
}

func (s *Standing) withoutLater(releases []*Release) []*Release {
	if len(s.Later) == 0 {
		return releases
	}
	return slices.DeleteFunc(slices.Clone(releases), func(r *Release) bool { return s.Later[r] })
}

// line returns the releases of the proposal's major.minor, else those of its major, else all.
func (s *Standing) line(releases []*Release) []*Release {
	for shared := 2; shared > 0; shared-- {
		line := slices.DeleteFunc(slices.Clone(releases), func(r *Release) bool {
			return !version.ShareParts(&r.Version, &s.Proposal.Version, shared)
		})
		if len(line) > 0 {
			return line
		}
	}
	return releases
}

// Higher returns the releases above the proposal, highest first.
func (s *Standing) Higher() []*Release { return s.higherOf(s.Others) }

// HigherInLine returns those of Higher that order: line would refuse it for.
func (s *Standing) HigherInLine() []*Release { return s.higherOf(s.line(s.Others)) }

func (s *Standing) higherOf(releases []*Release) (higher []*Release) {
	if s.Highest == nil || s.compare(s.Highest) <= 0 {
		return nil
	}
	for _, r := range releases {
		if s.compare(r) > 0 {
			higher = append(higher, r)
		}
	}
	slices.Reverse(Ascending(s.Policy.Layout, higher))
	return higher
}

// StableBelow returns the stable releases below the proposal, highest first.
func (s *Standing) StableBelow() []*Release {
	stable := slices.DeleteFunc(slices.Clone(s.Others), func(r *Release) bool {
		return !r.Version.IsStable() || s.compare(r) >= 0
	})
	slices.Reverse(Ascending(s.Policy.Layout, stable))
	return stable
}

// adoptBuild gives a version from a file the counter beside it as its +N, where that version's tags carry one.
func (p *Proposal) adoptBuild(h *History, l *layout.Layout) {
	carries := func(r Release) bool { return r.Version.HasBuild() && version.Alike(&r.Version, &p.Version) }
	if p.From.Number != nil && p.Version.Metadata() == "" && l.HasCounter() && slices.ContainsFunc(h.tags, carries) {
		p.Version = p.Version.WithMetadata(p.From.Number.String())
		p.Tag = p.Tag + "+" + p.From.Number.String()
	}
}

// PlaceAmong sets a past release among those that were picked as its rivals.
func PlaceAmong(p Proposal, rivals []*Release, policy Policy) *Standing {
	s := newStanding(p, policy)
	s.Others = slices.DeleteFunc(rivals, func(r *Release) bool { return r.Commit == p.Commit && s.compare(r) == 0 })
	s.findNeighbours()
	return s
}

func newStanding(p Proposal, policy Policy) *Standing {
	return &Standing{Proposal: p, Policy: policy, Later: map[*Release]bool{}, InHistory: map[*Release]bool{}}
}

func (s *Standing) findNeighbours() {
	s.Previous = s.highestOf(s.Others, func(r *Release) bool { return s.compare(r) < 0 })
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
