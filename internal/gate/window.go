package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
)

// These bound the work of a check, however long the history is.
const (
	windowSize = 30
	// MostLines applies under a counter, where a hotfix on any line can have the highest number.
	MostLines = 1000
)

func (p *Policy) mostLines() int {
	if p.Counts() {
		return MostLines
	}
	return windowSize
}

// Window returns the releases whose shipped numbers must be read, highest first: the highest releases, those just
// below the proposal, and the last of each recent major.minor. Releases below the baseline are left out.
// isCut is true when there is a counter, and more than MostLines lines.
func (s *Standing) Window() (window []*Release, isCut bool) {
	if s.Policy.Order == Unordered {
		return nil, false
	}
	l := s.Policy.Layout
	highest := leaders{layout: l, size: windowSize}
	below := leaders{layout: l, size: windowSize}
	lines := leaders{layout: l, size: s.Policy.mostLines() + 1, byLine: true}
	for _, r := range slices.Backward(s.Others) { // Backward is roughly highest first, so few are inserted.
		if !s.Policy.Compares(&r.Version) {
			continue
		}
		highest.add(r)
		lines.add(r)
		if s.compare(r) <= 0 {
			below.add(r)
		}
	}
	if most := s.Policy.mostLines(); len(lines.ranks) > most {
		lines.ranks, isCut = lines.ranks[:most], s.Policy.Counts()
	}
	for _, r := range slices.Concat(slices.Concat(highest.ranks, below.ranks, lines.ranks)...) {
		if !slices.Contains(window, r) {
			window = append(window, r)
		}
	}
	slices.Reverse(Ascending(l, window))
	return window, isCut
}

// leaders keeps the highest releases that it is given, each with all its tags.
type leaders struct {
	layout *layout.Layout
	size   int
	byLine bool         // only the highest of a major.minor counts
	ranks  [][]*Release // descending
}

func (t *leaders) add(r *Release) {
	descending := func(rank []*Release, r *Release) int { return Compare(t.layout, &r.Version, &rank[0].Version) }
	if len(t.ranks) == t.size && descending(t.ranks[t.size-1], r) < 0 {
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
		t.ranks = t.ranks[:min(len(t.ranks), t.size)]
	}
}
