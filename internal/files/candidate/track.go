// Package candidate is the one model of which spots in a project's files hold its version.
// init, init --update and follow all ask that question, and all answer it here.
//
// A candidate is a spot in a file. Its Track says how it followed the recent releases. Its Prior comes from one table
// of names, paths and kinds. For example, a line `VERSION = "1.3.0"` in src/about.py that changed with the last two
// releases has the prior "a line that names a version", and so it binds: it can refuse a release.
package candidate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// Step is what a candidate did at one release.
type Step int

// The steps.
const (
	Absent  Step = iota // it was not there
	Other               // it had another value than the release's
	Added               // it came with the release's value, or had that for the first time. That is no evidence
	Kept                // it had the release's value, as at the release before. A major mostly does
	Changed             // it changed to the release's value
)

// IsRight is true when the candidate had the release's value.
func (s Step) IsRight() bool { return s >= Added }

// Track is a candidate's steps, newest release first.
type Track []Step

// TrackOf compares what a candidate held at some releases with their versions. Both lists are newest first.
func TrackOf(readings []versionfile.Contents, releases []*version.Version) Track {
	track, wasEverRight := make(Track, len(readings)), false
	for i := len(readings) - 1; i >= 0; i-- {
		switch now := &readings[i]; {
		case len(now.Versions) == 0:
		case !now.Holds(releases[i]):
			track[i] = Other
		case !wasEverRight:
			track[i], wasEverRight = Added, true
		case hasSameValues(now, &readings[track.Before(i)]):
			track[i] = Kept
		default:
			track[i] = Changed
		}
	}
	return track
}

// Before returns the index of the last step before this one at which the candidate was there, or -1.
// A release of an older line can lie between two that have it.
func (t Track) Before(index int) int {
	for i := index + 1; i < len(t); i++ {
		if t[i] != Absent {
			return i
		}
	}
	return -1
}

func hasSameValues(a, b *versionfile.Contents) bool {
	distinct := func(c *versionfile.Contents) []versionfile.Held {
		return slices.CompactFunc(slices.Clone(c.Versions), versionfile.Held.Equal)
	}
	return slices.EqualFunc(distinct(a), distinct(b), versionfile.Held.Equal)
}

func (t Track) count(matches func(Step) bool) (n int) {
	for _, step := range t {
		if matches(step) {
			n++
		}
	}
	return n
}

// Changes counts the releases that it changed with.
func (t Track) Changes() int { return t.count(func(s Step) bool { return s == Changed }) }

// Rights counts the releases whose value it had.
func (t Track) Rights() int { return t.count(Step.IsRight) }

// IsClean is true when it never had another value than a release's.
func (t Track) IsClean() bool { return !slices.Contains(t, Other) }

// IsCurrent is true when it had the latest release's value.
func (t Track) IsCurrent() bool { return len(t) > 0 && t[0].IsRight() }

// Streak returns the newest steps, back to where it last was not right.
func (t Track) Streak() Track {
	if end := slices.IndexFunc(t, func(s Step) bool { return !s.IsRight() }); end >= 0 {
		return t[:end]
	}
	return t
}

// IsMended is true when it is right again after one lapse, which was its only one.
func (t Track) IsMended() bool {
	rest := t[len(t.Streak()):]
	lapse := slices.IndexFunc(rest, func(s Step) bool { return s != Other })
	return t.IsCurrent() && lapse > 0 && rest[lapse].IsRight() && rest[lapse:].IsClean()
}

// Misses counts the releases at which it had another value: since it was first right, and before.
// excused tells the releases that no place had right. It may be nil.
func (t Track) Misses(excused []bool) (since, before int) {
	for i, step := range t {
		switch {
		case step.IsRight():
			since, before = since+before, 0
		case step == Other && (excused == nil || !excused[i]):
			before++
		}
	}
	return since, before
}

// Joint returns the track of several candidates as one, as the lines that hold the parts of a version are.
// It changed wherever one of them did.
func Joint(tracks ...Track) Track {
	joint := slices.Clone(tracks[0])
	for _, track := range tracks[1:] {
		for i, step := range track {
			joint[i] = max(joint[i], step)
		}
	}
	return joint
}
