package candidate_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/files/candidate"
)

const (
	lockLine    = "a line of a lock file"
	manifest    = "a manifest"
	prose       = "prose"
	notes       = "release notes"
	requirement = "a requirement"
	namedLine   = "a line that names a version"
	otherLine   = "any other line"
)

func prior(row string) candidate.Prior { return candidate.PriorOf(candidate.Samples()[row][0]) }

func TestFollows(t *testing.T) {
	for _, c := range []struct {
		name, row, track, excused string
		gaps                      int
		strictly, leniently       bool
	}{
		{name: "a lock's line never does", row: lockLine, track: "cccca"},
		{name: "one change and no miss", row: otherLine, track: "ca--", strictly: true, leniently: true},
		{name: "a dependency that met us twice", row: otherLine, track: "caooo"},
		{name: "a named line that met us twice", row: namedLine, track: "caooo"},
		{name: "more rights than misses", row: namedLine, track: "cao", leniently: true},
		{name: "two changes in a row", row: otherLine, track: "ccaooo", strictly: true, leniently: true},
		{name: "a requirement with no miss", row: requirement, track: "ccca", strictly: true, leniently: true},
		{name: "a requirement with a miss", row: requirement, track: "cccoca"},
		{name: "one long lapse, mended", row: namedLine, track: "coooocca", strictly: true, leniently: true},
		{name: "a manifest that began late", row: manifest, track: "caooo", strictly: true, leniently: true},
		{name: "one miss in six", row: namedLine, track: "occcca", strictly: true, leniently: true},
		{name: "one miss in four", row: namedLine, track: "occa", leniently: true},
		{name: "a miss that every place had", row: namedLine, track: "occa", excused: "x...", strictly: true, leniently: true},
		{name: "left behind", row: namedLine, track: "ooooca"},
		{name: "it comes and goes", row: namedLine, track: "a-ca", gaps: 1, leniently: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			e := candidate.Evidence{Track: track(c.track), Excused: excused(c.excused), Gaps: c.gaps}
			strictly, leniently := prior(c.row).Follows(e, false), prior(c.row).Follows(e, true)
			if strictly != c.strictly || leniently != c.leniently {
				t.Errorf("got %t, and leniently %t", strictly, leniently)
			}
		})
	}
}

func TestUseAfter(t *testing.T) {
	const ignored, offered, warns, binds = candidate.Ignored, candidate.Offered, candidate.Warns, candidate.Binds
	// The uses after one, two and nine changes.
	for row, want := range map[string][]candidate.Use{
		lockLine:    {ignored, ignored, ignored},
		manifest:    {binds, binds, binds},
		prose:       {offered, offered, offered},
		notes:       {warns, warns, warns},
		requirement: {ignored, binds, binds},
		namedLine:   {warns, binds, binds},
		otherLine:   {ignored, binds, binds},
	} {
		p := prior(row)
		if diff := cmp.Diff(want, []candidate.Use{p.UseAfter(1), p.UseAfter(2), p.UseAfter(9)}); diff != "" {
			t.Errorf("%s:\n%s", row, diff)
		}
	}
}

// These rules hold however the table is tuned.
func TestRulesOfEveryRow(t *testing.T) {
	for row, spots := range candidate.Samples() {
		p := prior(row)
		if isTemplate := spots[0].Line != ""; isTemplate && max(p.UseAfter(0), p.UseAfter(1)) == candidate.Binds {
			t.Errorf("%s binds before it has changed twice", row)
		}
		for _, unchanged := range []string{"", "---", "a--", "aoo", "kka", "ooa"} {
			e := candidate.Evidence{Track: track(unchanged)}
			if p.Follows(e, false) || p.Follows(e, true) {
				t.Errorf("%s follows with the track %q, which has no change", row, unchanged)
			}
		}
	}
}
