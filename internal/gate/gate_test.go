package gate_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/testbed"
)

// judge takes tags as "name", each on its own commit, or "name@commit". The commit under test is "HEAD".
func judge(t testbed.Fataler, settings, tags, argument string) gate.Report {
	s, err := config.Sources{}.Resolve(&config.File{Saved: []byte("{" + settings + "}")})
	if err != nil {
		t.Fatalf("%v", err)
	}
	proposal, naming, problems, err := s.Naming.Propose(argument)
	if err != nil {
		t.Fatalf("%v", err)
	} else if problems != nil {
		return gate.Report{Findings: gate.Found(problems...)}
	}
	var releases []gate.Release
	for tag := range strings.FieldsSeq(tags) {
		name, commit, _ := strings.Cut(tag+"@"+tag, "@")
		if v, ok := naming.Read(name); ok {
			releases = append(releases, gate.Release{Tag: name, Version: v, Commit: strings.Split(commit, "@")[0]})
		}
	}
	proposal.Commit = "HEAD"
	report, err := gate.Judge(gate.Place(proposal, gate.NewHistory(releases), s.Policy), gate.Evidence{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return report
}

func TestRules(t *testing.T) {
	const builds = "layout: major*1e4 + minor*100 + build"
	for _, c := range []struct{ settings, tags, argument, want string }{ // An error is RULE, and a warning rule?.
		{"", "v3.9 3.10", "3.11", ""},
		{"", "v3.9 3.10", "3.9.1", "order"},
		{"", "v3.10.0", "3_10", "unique"},
		{"", "v3.10.0@HEAD v3.10@other", "3.10.0", "unique"},
		{"", "v3.10.0@HEAD v3.11.0", "3.10.0", "order"},
		{"", "v3.1.0 v3 20270101", "3.2", ""},
		{"", "v3.1.0 v4-beta", "3.2", "order?"},
		{"", "v3.1.0 v.3.4.0", "3.2", "order"},
		{"tag-prefix: v", "v3.1.0 v.3.4.0", "v.3.2", "order"},
		{"", "v3.1.0 3.3rc1.dev1", "3.2", "order"},
		{"", "v3.1.0", "v4", "unique?"},
		{"", "v2 v3", "v4", ""},
		{"", "v8 v9 v3.1@HEAD", "3.1", "order"},
		{"", "v4.0@a v4.0.1@a", "4.0.0", "order"},
		{"", "v4.0@a v4.0.1@b", "4.0.0", "unique order"},
		{"", "v3.0.0 v3.101.0", "4.0.0", "floor?"},
		{"", "v3.0.0-beta9", "3.0.0-beta10", "order?"},
		{"", "v3.0.0-beta10", "3.0.0-beta9", "order"},
		{"", "v3.0.0-beta.2", "3.0.0-BETA-2", "unique"},
		{"", "", "3.89.0", ""},
		{"", "", "3.90.0", "fits?"},
		{"", "", "2089.0.0", "fits?"},
		{"", "", "3.0.0-rc.28", ""},
		{"", "", "3.x", "syntax"},
		{"syntax: semver", "v3.0.0-beta9", "v3.0.0-beta10", "order"},
		{"syntax: semver, tag-prefix: a-", "", "a-v3.0.0", ""},
		{"syntax: dotted", "", "3.0rc1", "syntax"},
		{"order: line", "v3.1.4 v3.3.0 v4.0.0", "3.1.5", ""},
		{"order: line", "v3.1.4 v3.3.0 v4.0.0", "3.2.0", "order"},
		{"order: line", "v3.1.4 v3.3.0 v4.0.0", "3.4.0", ""},
		{"order: line", "v3.1.4", "2.0.0", "order"},
		{"order: none", "v3.1.4 v4.0.0", "3.1.4", ""},
		{"allow-released: true", "v3.1.4", "3.1.4", ""},
		{"allow-released: true", "v3.1.4 v3.1.5", "3.1.4", "order"},
		{"steps: true", "v3.1.4-rc.1", "3.1.4", ""},
		{"steps: true", "v3.1.4", "3.2.4", "step"},
		{"steps: true, layout: bytes", "v3.1.4", "3.1.4.1", ""},
		{"range: 3.x", "", "4.0.0-rc.1", "range"},
		{"floor: 3000099", "", "3.0.0", "floor"},
		{"floor: 3000098", "", "3.0.0", ""},
		{"tag-ignore: '*.[!0].*', tag-prefix: a/", "a/3.0.0 a/3.5.0", "3.1.0", ""},
		{"tag-prefix: '*-'", "a-2-9.0.0 b-1.0.0", "a-2-3.0.0", "order"},
		{"tag-prefix: '*'", "a9.0.0 v1.0.0", "v3.0.0", ""},
		{"layout: openssl1", "v1.0.0-dev.1", "1.0.0-beta.1", "unique order"},
		{"layout: php", "v3.0.0-rc.1", "3.0.0", "unique?"},
		{"layout: linux", "v3.0.255", "3.0.256", "fits? unique?"},
		{"layout: {formula: major*100 + patch, lossy: minor}", "v3.0.5", "3.1.0", "fits? order floor"},
		{"layout: semverint", "v3.0.0-1.a", "3.0.0-1.b", "fits? unique floor"},
		{builds, "v3.1+9", "3.1+10", ""},
		{builds, "v3.1+10", "3.1+9", "order"},
		{builds, "v3.1+9", "3.1+09", "unique"},
	} {
		r := judge(t, c.settings, c.tags, c.argument)
		var got []string
		for _, p := range r.Problems {
			got = append(got, string(p.Rule)+map[gate.Severity]string{gate.Warning: "?"}[p.Severity])
		}
		wantOK := strings.Count(c.want, "?") == len(strings.Fields(c.want))
		if strings.Join(got, " ") != c.want || r.OK() != wantOK || (r.Number() != nil) != wantOK {
			t.Errorf("%s after %q with {%s}: ok is %v with %v; want %q", c.argument, c.tags, c.settings, r.OK(), r.Problems, c.want)
		}
	}
}

func TestReport(t *testing.T) {
	for _, c := range []struct{ settings, tags, argument, want string }{
		{"", "", "3.0", "3.0 ||  latest"},
		{"tag-prefix: a/v", "a/v2.0.0", "v3.0.0", "a/v3.0.0 a/v2.0.0|a/v2.0.0| major latest"},
		{"", "v3.0.0-rc.1 V3.0.0@HEAD", "3.0.0", "V3.0.0 v3.0.0-rc.1|v3.0.0-rc.1| release latest"},
		{"order: line", "v3.0.0 v4.0.0-rc.1", "3.0.1", "3.0.1 v3.0.0|v4.0.0-rc.1| patch latest"},
		{"order: line", "v3.0.0 v4.0.0", "3.1", "3.1 v3.0.0|v4.0.0| minor"},
		{"layout: major*1e4 + part5*100 + build", "3.0+1", "3.0+2", "3.0+2 3.0+1|3.0+1| build latest"},
		{"layout: major*1e4 + part5*100 + build", "3.0", "3.0.0.0.1", "3.0.0.0.1 3.0|3.0| revision latest"},
		{"allow-released: true", "v3.0.0", "3.0.0", "v3.0.0 |v3.0.0|  latest released"},
		{"", "v3.0.0 v3@a v3.1@a v3.1.2@a v4.0.0", "v3", "v3.1.2 v3.0.0|v4.0.0| minor alias"},
	} {
		r := judge(t, c.settings, c.tags, c.argument)
		got := fmt.Sprintf("%s %s|%s| %s", r.Proposal.Tag, r.Previous, r.Highest, r.Bump)
		for i, holds := range []bool{r.Latest, r.Released, r.Alias} {
			if holds {
				got += []string{" latest", " released", " alias"}[i]
			}
		}
		if got != c.want || !r.OK() {
			t.Errorf("%s after %q: %q, %v; want %q", c.argument, c.tags, got, r.Problems, c.want)
		}
	}
}

func TestWhatPassesUnderGlobalOrderRises(t *testing.T) {
	layouts := []string{
		"default", "cordova", "exact", "openssl1", "xz", "{semverint: {}}", "major*1e4 + minor*1e3 + patch*100 + build",
		"{preset: default, stages: {rc: 0, alpha: 30, beta: 30, release: 99}}",
	}
	proposals := rapid.StringMatching(`v?[01]\.[01](\.(0|1|100))?(-(alpha|beta|rc|dev|a\.b|aa)(\.?(1|2|9|10))?(\.1)?)?(\+[12])?`)
	followers := 0
	testbed.Check(t, 200, func(t *rapid.T) {
		settings := "layout: " + rapid.SampledFrom(layouts).Draw(t, "layout")
		var tags []string
		var last *num.Nat
		for _, tag := range rapid.SliceOfN(proposals, 5, 25).Draw(t, "proposals") {
			if r := judge(t, settings, strings.Join(tags, " "), tag); r.OK() {
				if last != nil && !last.Less(*r.Number()) {
					t.Fatalf("%s passes with %s, after %v and %s", tag, r.Number(), tags, last)
				}
				followers += min(len(tags), 1)
				tags, last = append(tags, tag), r.Number()
			}
		}
	})
	if followers < 100 {
		t.Errorf("only %d passed after another release; the property needs many", followers)
	}
}

// A sweep leaves releases out, and must refuse what the whole history would.
func TestSweepRefusesAsTheWholeHistoryDoes(t *testing.T) {
	s, err := config.Sources{}.Resolve(&config.File{Saved: []byte("layout: {formula: major*1000 + minor*10 + patch, lossy: pre}")})
	if err != nil {
		t.Fatal(err)
	}
	var all []gate.Release
	for i := range 400 {
		tag := fmt.Sprintf("v%d.%d.%d", 1+i/200, i/4%50, []int{0, 1, 2, 3}[i%4])
		if i%67 == 3 {
			tag += "000" // It spills far into later numbers.
		}
		all = append(all, gate.Release{Tag: tag, Version: *testbed.Version(t, tag), Commit: tag})
	}
	slices.SortFunc(all, func(a, b gate.Release) int { return version.Compare(&a.Version, &b.Version) })
	sweep := gate.NewSweep(gate.NewHistory(all), s.Policy, func(string) bool { return true })
	for i, r := range all {
		proposal, _, _ := s.Naming.ProposeTag(r.Tag)
		proposal.Commit = r.Commit
		reduced, _ := sweep.History(r.Tag)
		got, _ := gate.Judge(gate.Place(proposal, reduced, s.Policy), gate.Evidence{})
		want, _ := gate.Judge(gate.Place(proposal, gate.NewHistory(all[:i+1]), s.Policy), gate.Evidence{})
		if diff := cmp.Diff(want.Problems, got.Problems); diff != "" || got.Previous != want.Previous || len(reduced.Releases()) > 100 {
			t.Errorf("%s among %d, after %s:\n%s", r.Tag, len(reduced.Releases()), got.Previous, diff)
		}
	}
}
