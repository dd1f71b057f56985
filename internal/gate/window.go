package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/version"
)

// windowSize bounds the work of a check, however long the history is.
const windowSize = 30

// Window returns the releases whose real numbers bear on the verdict, highest first. From the baseline on, they are
// the highest releases, those just below the proposal, and the highest of each of the highest lines.
func (s *Standing) Window() []*Release {
	if s.policy.Order == Unordered {
		return nil
	}
	l := s.policy.Layout
	highest, below, lines := leaders{layout: l}, leaders{layout: l}, leaders{layout: l, byLine: true}
	for _, r := range slices.Backward(s.Others) { // Names sort much as versions do, so few then get in.
		order := s.compare(r)
		if !s.policy.Compares(&r.Version) || order == 0 && s.policy.AllowReleased {
			continue
		}
		highest.add(r)
		lines.add(r)
		if order <= 0 {
			below.add(r)
		}
	}
	var window []*Release
	for _, r := range slices.Concat(slices.Concat(highest.ranks, below.ranks, lines.ranks)...) {
		if !slices.Contains(window, r) {
			window = append(window, r)
		}
	}
	slices.Reverse(Ascending(l, window))
	return window
}

// leaders keeps the highest releases that it is given, each with all its tags.
type leaders struct {
	layout *layout.Layout
	byLine bool         // only the highest of a major.minor counts
	ranks  [][]*Release // descending
}

func (t *leaders) add(r *Release) {
	descending := func(rank []*Release, r *Release) int { return Compare(t.layout, &r.Version, &rank[0].Version) }
	if len(t.ranks) == windowSize && descending(t.ranks[windowSize-1], r) < 0 {
		return
	}
	sameLine := func(i int) bool {
		return t.byLine && i >= 0 && i < len(t.ranks) && version.ShareParts(&r.Version, &t.ranks[i][0].Version, 2)
	}
	switch i, found := slices.BinarySearchFunc(t.ranks, r, descending); {
	case found:
		t.ranks[i] = append(t.ranks[i], r)
	case sameLine(i - 1):
	case sameLine(i):
		t.ranks[i] = []*Release{r}
	default:
		t.ranks = slices.Insert(t.ranks, i, []*Release{r})
		t.ranks = t.ranks[:min(len(t.ranks), windowSize)]
	}
}
