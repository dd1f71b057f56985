package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
)

// Sweep gives each of many new releases the history that it is judged in, where the higher new ones do not count.
// Of the lower new ones, that holds only those which a rule could name, so the work is linear in their number.
type Sweep struct {
	layout  *layout.Layout
	old     []Release
	misses  []Release
	fresh   []*Release // ascending
	places  map[string]int
	earlier []remembered // for each of fresh
}

// remembered is places in fresh, or -1: lower releases that matter however far back they lie.
type remembered struct {
	lineEnd       int // the last of the line before
	stable        int
	sameNumber    int
	highestNumber int
}

// NewSweep parts a history's releases into new ones and the rest.
func NewSweep(h *History, l *layout.Layout, isNew func(tag string) bool) *Sweep {
	s := &Sweep{layout: l, misses: h.Misses, places: map[string]int{}}
	for _, r := range h.Releases() {
		if isNew(r.Tag) {
			s.fresh = append(s.fresh, r)
		} else {
			s.old = append(s.old, *r)
		}
	}
	last, holders, highest := remembered{-1, -1, -1, -1}, map[string]int{}, num.Nat{}
	for i, r := range Ascending(l, s.fresh) {
		if i > 0 && !version.ShareParts(&r.Version, &s.fresh[i-1].Version, 2) {
			last.lineEnd = i - 1
		}
		number := l.Plain(&r.Version)
		last.sameNumber = holders[number.String()] - 1
		s.places[r.Tag], s.earlier, holders[number.String()] = i, append(s.earlier, last), i+1
		if r.Version.IsStable() {
			last.stable = i
		}
		if !number.Less(highest) {
			highest, last.highestNumber = number, i
		}
	}
	return s
}

// History returns the one for a new tag, with that tag in it. It fails if the tag is no release.
func (s *Sweep) History(tag string) (*History, bool) {
	place, isRelease := s.places[tag]
	if !isRelease {
		return nil, false
	}
	at := s.earlier[place]
	places := []int{at.stable, at.sameNumber, at.highestNumber}
	for end, lines := at.lineEnd, 0; end >= 0 && lines < windowSize; end, lines = s.earlier[end].lineEnd, lines+1 {
		places = append(places, end)
	}
	for i := max(place-2*windowSize, 0); i < len(s.fresh); i++ {
		if Compare(s.layout, &s.fresh[i].Version, &s.fresh[place].Version) > 0 {
			break
		}
		places = append(places, i)
	}
	slices.Sort(places)
	releases := slices.Grow(slices.Clone(s.old), len(places))
	for _, i := range slices.Compact(places) {
		if i >= 0 {
			releases = append(releases, *s.fresh[i])
		}
	}
	return &History{tags: releases, Misses: s.misses}, true
}
