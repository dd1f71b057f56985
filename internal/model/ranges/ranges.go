// Package ranges reads npm's version ranges, and compiles them into intervals.
// For example, ^1.2.3 contains 1.9.0, and not 2.0.0.
//
//	range       = alternative {"||" alternative}
//	alternative = {(hyphen | comparator) ["&&"]}
//	hyphen      = partial (" - " | "–") partial
//	comparator  = ["=" | "!=" | "<" | "<=" | ">" | ">=" | "~" | "~>" | "^"] partial
//
// Beyond npm's grammar are "!=", "&&", the en dash, and every version that
// package version reads, with any number of parts.
package ranges

import (
	"cmp"
	"slices"

	"github.com/verpack/verpack/internal/model/version"
)

// Side places a Cut in relation to its version.
type Side int

// The sides, ascending.
const (
	Start      Side = iota // below every version
	BeforeLine             // below every version with the same parts
	Before                 // just below the version
	After                  // just above it
	End                    // above every version
)

// Cut is a place between versions.
type Cut struct {
	Version version.Version
	Side    Side
}

// Below reports whether the cut is below v.
func (c *Cut) Below(v *version.Version) bool { return compareCuts(c, &Cut{*v, Before}) <= 0 }

func compareCuts(a, b *Cut) int {
	order := 0
	switch {
	case a.Side == Start || a.Side == End || b.Side == Start || b.Side == End:
	case a.Side == BeforeLine || b.Side == BeforeLine:
		order = version.CompareParts(&a.Version, &b.Version)
	default:
		order = version.Compare(&a.Version, &b.Version)
	}
	return cmp.Or(order, cmp.Compare(a.Side, b.Side))
}

// Interval is the versions between two cuts.
type Interval struct{ Low, High Cut }

func everything() Interval { return Interval{Cut{Side: Start}, Cut{Side: End}} }

func (i *Interval) contains(v *version.Version) bool { return i.Low.Below(v) && !i.High.Below(v) }

func intersect(as, bs []Interval) []Interval {
	var common []Interval
	for _, a := range as {
		for _, b := range bs {
			if compareCuts(&b.Low, &a.Low) < 0 {
				b.Low = a.Low
			}
			if compareCuts(&b.High, &a.High) > 0 {
				b.High = a.High
			}
			if compareCuts(&b.Low, &b.High) < 0 {
				common = append(common, b)
			}
		}
	}
	return common
}

// alternative is what stands between two "||".
type alternative struct {
	intervals   []Interval
	prereleases []version.Version // those that it names; npm admits only prereleases with the same parts
}

// Range is a compiled range.
type Range struct {
	source            string
	alternatives      []alternative
	includePrerelease bool
}

func (r *Range) String() string { return r.source }

// Contains reports whether v satisfies the range.
func (r *Range) Contains(v *version.Version) bool {
	return slices.ContainsFunc(r.alternatives, func(a alternative) bool {
		admitted := r.includePrerelease || v.IsStable() ||
			slices.ContainsFunc(a.prereleases,
				func(named version.Version) bool { return version.CompareParts(&named, v) == 0 })
		return admitted && slices.ContainsFunc(a.intervals, func(i Interval) bool { return i.contains(v) })
	})
}

// Intervals returns the intervals of all alternatives, which may overlap.
func (r *Range) Intervals() []Interval {
	var all []Interval
	for _, a := range r.alternatives {
		all = append(all, a.intervals...)
	}
	return all
}

// Highest returns the index of the highest version in the range; of equal ones, the first.
func (r *Range) Highest(versions []version.Version) (index int, found bool) {
	return highest(versions, r.Contains)
}

// Nearest returns the index of the highest stable version whose major.minor is not above asked's.
func Nearest(asked *version.Version, versions []version.Version) (index int, found bool) {
	return highest(versions, func(v *version.Version) bool {
		return v.IsStable() && (version.ShareParts(v, asked, 2) || version.CompareParts(v, asked) < 0)
	})
}

func highest(versions []version.Version, matches func(*version.Version) bool) (index int, found bool) {
	for i := range versions {
		if matches(&versions[i]) && (!found || version.Compare(&versions[i], &versions[index]) > 0) {
			index, found = i, true
		}
	}
	return index, found
}
