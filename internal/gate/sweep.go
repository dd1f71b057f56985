package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Sweep makes a history for each of many tags that are pushed at once.
//
// A pushed release is judged against the old releases and the lower pushed ones. Of the latter, its history
// holds only those that a rule could name, so that the work grows with the number of tags and not its square.
type Sweep struct {
	layout    *layout.Layout
	mostLines int
	old       []Release
	misses    []Release
	pushed    []*Release     // ascending
	indexes   map[string]int // in pushed, by tag
	earlier   []landmarks    // for each of pushed
}

// landmarks is the lower releases that a rule needs, however old they are. Each is an index in pushed, or -1.
type landmarks struct {
	lineEnd       int // the last release of the previous major.minor
	stable        int // the last stable release
	sameNumber    int // the last release with the same number
	highestNumber int // the release with the highest number
}

// NewSweep splits a history's releases into the pushed ones and the old ones.
func NewSweep(h *History, policy Policy, isNew func(tag string) bool) *Sweep {
	l := policy.Layout
	s := &Sweep{layout: l, mostLines: policy.mostLines(), misses: h.Misses, indexes: map[string]int{}}
	for _, r := range h.Releases() {
		if isNew(r.Tag) {
			s.pushed = append(s.pushed, r)
		} else {
			s.old = append(s.old, *r)
		}
	}
	last, holders, highest := landmarks{-1, -1, -1, -1}, map[string]int{}, num.Nat{}
	for i, r := range Ascending(l, s.pushed) {
		if i > 0 && !version.ShareParts(&r.Version, &s.pushed[i-1].Version, 2) {
			last.lineEnd = i - 1
		}
		number := l.Plain(&r.Version)
		last.sameNumber = holders[number.String()] - 1
		s.earlier = append(s.earlier, last)
		s.indexes[r.Tag] = i
		holders[number.String()] = i + 1
		if r.Version.IsStable() {
			last.stable = i
		}
		if !number.Less(highest) {
			highest, last.highestNumber = number, i
		}
	}
	return s
}

// History returns the history to judge a pushed tag against, with the tag in it. It fails if the tag is no release.
func (s *Sweep) History(tag string) (*History, bool) {
	index, isRelease := s.indexes[tag]
	if !isRelease {
		return nil, false
	}
	at := s.earlier[index]
	kept := []int{at.stable, at.sameNumber, at.highestNumber}
	for end, lines := at.lineEnd, 0; end >= 0 && lines < s.mostLines; end, lines = s.earlier[end].lineEnd, lines+1 {
		kept = append(kept, end)
	}
	for i := max(index-2*windowSize, 0); i < len(s.pushed); i++ {
		if Compare(s.layout, &s.pushed[i].Version, &s.pushed[index].Version) > 0 {
			break
		}
		kept = append(kept, i)
	}
	slices.Sort(kept)
	releases := slices.Grow(slices.Clone(s.old), len(kept))
	for _, i := range slices.Compact(kept) {
		if i >= 0 {
			releases = append(releases, *s.pushed[i])
		}
	}
	return &History{tags: releases, Misses: s.misses}, true
}

// Higher returns the releases above a version: the pushed ones, highest first, and then the old ones.
func (s *Sweep) Higher(v *version.Version) (higher []*Release) {
	isHigher := func(r *Release) bool { return Compare(s.layout, &r.Version, v) > 0 }
	for i := range s.old {
		if isHigher(&s.old[i]) {
			higher = append(higher, &s.old[i])
		}
	}
	higher = append(higher, filter(s.pushed, isHigher)...)
	slices.Reverse(higher)
	return higher
}
