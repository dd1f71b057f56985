// Package candidate judges which spots in a project's files hold its version.
// init, init --update and follow all use it, so that they agree.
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
	Added               // it had the release's value for the first time, which may be chance
	Kept                // it had the release's value without changing, as a major usually does
	Changed             // it changed to the release's value
)

// IsRight is true when the candidate had the release's value.
func (s Step) IsRight() bool { return s >= Added }

// Track is a candidate's steps, newest release first.
type Track []Step

// TrackOf compares what a candidate held at some releases with their versions. Both lists are newest first.
func TrackOf(readings []versionfile.Contents, releases []*version.Version) Track {
	track := make(Track, len(readings))
	var lastRight *versionfile.Contents
	for i := len(readings) - 1; i >= 0; i-- {
		switch now := &readings[i]; {
		case len(now.Versions) == 0:
		case !now.Holds(releases[i]):
			track[i] = Other
		case lastRight == nil:
			track[i] = Added
		case hasSameValues(now, &readings[track.Before(i)]):
			track[i] = Kept
		case hasSameValues(now, lastRight): // A wrong value lay in between, as from a release of another line.
			track[i] = Kept
		default:
			track[i] = Changed
		}
		if track[i].IsRight() {
			lastRight = &readings[i]
		}
	}
	return track
}

// Before returns the index of the nearest older step at which the candidate existed, or -1.
// A release of an older line, which lacks the candidate, can lie in between.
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

// Changes counts the releases that the candidate changed with.
func (t Track) Changes() int { return t.count(func(s Step) bool { return s == Changed }) }

// Rights counts the releases at which the candidate was right.
func (t Track) Rights() int { return t.count(Step.IsRight) }

// IsClean is true when the candidate never had a wrong value.
func (t Track) IsClean() bool { return !slices.Contains(t, Other) }

// IsCurrent is true when the candidate had the latest release's value.
func (t Track) IsCurrent() bool { return len(t) > 0 && t[0].IsRight() }

// Streak returns the newest steps, as far back as the candidate was right without a break.
func (t Track) Streak() Track {
	if end := slices.IndexFunc(t, func(s Step) bool { return !s.IsRight() }); end >= 0 {
		return t[:end]
	}
	return t
}

// IsMended is true when the candidate was right, then wrong for one stretch of releases, and is right again.
func (t Track) IsMended() bool {
	rest := t[len(t.Streak()):]
	lapse := slices.IndexFunc(rest, func(s Step) bool { return s != Other })
	return t.IsCurrent() && lapse > 0 && rest[lapse].IsRight() && rest[lapse:].IsClean()
}

// Misses counts the releases at which the candidate was wrong: since it was first right, and before.
// excused marks the releases to leave out, and may be nil.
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

// Joint merges tracks into one, as for separate lines with the major, the minor and the patch.
// The result has Changed wherever any of the tracks has.
func Joint(tracks ...Track) Track {
	joint := slices.Clone(tracks[0])
	for _, track := range tracks[1:] {
		for i, step := range track {
			joint[i] = max(joint[i], step)
		}
	}
	return joint
}
