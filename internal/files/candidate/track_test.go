package candidate_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/testbed"
)

// track reads a letter for each step, newest first: - absent, o other, a added, k kept, c changed.
func track(letters string) candidate.Track {
	steps := map[rune]candidate.Step{
		'-': candidate.Absent, 'o': candidate.Other, 'a': candidate.Added, 'k': candidate.Kept, 'c': candidate.Changed,
	}
	t := candidate.Track{}
	for _, letter := range letters {
		t = append(t, steps[letter])
	}
	return t
}

// excused reads an x for each release that no place had right.
func excused(letters string) (all []bool) {
	for _, letter := range letters {
		all = append(all, letter == 'x')
	}
	return all
}

func TestTrackOf(t *testing.T) {
	const four = "1.3.0 1.2.0 1.1.0 1.0.0"
	// In held, "-" is no value, and a comma parts the matches in one file.
	for _, c := range []struct{ name, releases, held, want string }{
		{"no releases", "", "", ""},
		{"a place", four, four, "ccca"},
		{"never there", four, "- - - -", "----"},
		{"a stranger", four, "7.1.0 7.0.0 7.0.0 7.0.0", "oooo"},
		{"added with the latest", four, "1.3.0 - - -", "a---"},
		{"added and left", four, "1.1.0 1.1.0 1.1.0 -", "ooa-"},
		{"right for the first time", four, "1.3.0 0.9.0 0.9.0 0.9.0", "aooo"},
		{"a slip", four, "1.3.0 1.1.0 1.1.0 1.0.0", "coca"},
		{"an older line's release lacks it", "1.3.0 1.0.1 1.2.0 1.1.0", "1.3.0 - 1.2.0 1.1.0", "c-ca"},
		{"an older line's release has another value", "2.0.0 1.4.1 2.0.0 1.4.0", "2.0.0 1.1.0 2.0.0 1.1.0", "koao"},
		{"ahead of its release", four, "1.3.0 1.3.0 1.1.0 1.0.0", "koca"},
		{"a version tagged twice", "1.1.0 1.1.0 1.0.0", "1.1.0 1.1.0 1.0.0", "kca"},
		{"one more match is no change", "1.0.0 1.0.0", "1.0.0,1.0.0 1.0.0", "ka"},
		{"one match of two is wrong", "1.1.0 1.0.0", "1.1.0,1.0.0 1.0.0", "oa"},
		{"a shorter spelling", "1.1.0 1.0.0", "1.1 1.0", "ca"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var releases []*version.Version
			for spelled := range strings.FieldsSeq(c.releases) {
				releases = append(releases, testbed.Version(t, spelled))
			}
			var readings []versionfile.Contents
			for matches := range strings.FieldsSeq(c.held) {
				var reading versionfile.Contents
				for spelled := range strings.SplitSeq(matches, ",") {
					if spelled != "-" {
						reading.Versions = append(reading.Versions, versionfile.Held{Version: *testbed.Version(t, spelled)})
					}
				}
				readings = append(readings, reading)
			}
			if diff := cmp.Diff(track(c.want), candidate.TrackOf(readings, releases)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestTrack(t *testing.T) {
	type facts struct {
		Changes, Rights        int
		Clean, Current, Mended bool
		Streak                 candidate.Track
	}
	for letters, want := range map[string]facts{
		"":       {Clean: true, Streak: track("")},
		"a--":    {Rights: 1, Clean: true, Current: true, Streak: track("a")},
		"ckca":   {Changes: 2, Rights: 4, Clean: true, Current: true, Streak: track("ckca")},
		"-ca":    {Changes: 1, Rights: 2, Clean: true, Streak: track("")},
		"oca":    {Changes: 1, Rights: 2, Streak: track("")},
		"caoo":   {Changes: 1, Rights: 2, Current: true, Streak: track("ca")},
		"a-ca":   {Changes: 1, Rights: 3, Clean: true, Current: true, Streak: track("a")},
		"coca":   {Changes: 2, Rights: 3, Current: true, Mended: true, Streak: track("c")},
		"ccooa-": {Changes: 2, Rights: 3, Current: true, Mended: true, Streak: track("cc")},
		"cocoa":  {Changes: 2, Rights: 3, Current: true, Streak: track("c")},
		"ao-":    {Rights: 1, Current: true, Streak: track("a")},
	} {
		s := track(letters)
		got := facts{s.Changes(), s.Rights(), s.IsClean(), s.IsCurrent(), s.IsMended(), s.Streak()}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q:\n%s", letters, diff)
		}
	}
}

func TestMisses(t *testing.T) {
	for _, c := range []struct {
		track, excused string
		since, before  int
	}{
		{"cca-", "", 0, 0},
		{"ooo", "", 0, 3},
		{"ooca", "", 2, 0},
		{"cocaoo", "", 1, 2},
		{"cocaoo", ".x...x", 0, 1},
		{"a-oa", "", 1, 0},
	} {
		if since, before := track(c.track).Misses(excused(c.excused)); since != c.since || before != c.before {
			t.Errorf("%+v: got %d since and %d before", c, since, before)
		}
	}
}

func TestJoint(t *testing.T) {
	major, minor, patch := track("kkka-"), track("kcka-"), track("ckca-")
	if diff := cmp.Diff(track("ccca-"), candidate.Joint(major, minor, patch)); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(track("kkka-"), major); diff != "" {
		t.Errorf("the first track was written to:\n%s", diff)
	}
}

func TestBefore(t *testing.T) {
	steps := track("c--oa-")
	for index, want := range []int{3, 3, 3, 4, -1, -1} {
		if got := steps.Before(index); got != want {
			t.Errorf("before step %d: got %d, want %d", index, got, want)
		}
	}
}
