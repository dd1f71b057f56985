package gate_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/testbed"
)

// app is an Android app's releases in memory. A file is written NAME=CODE, and a release TAG:NAME=CODE or NAME=CODE.
type app struct {
	t        testbed.Fataler
	policy   gate.Policy
	releases []gate.Release
	files    []string
}

func newApp(t testbed.Fataler, settings string, releases ...string) *app {
	s, err := config.Sources{}.Resolve(&config.File{Saved: []byte("{" + settings + "}")})
	if err != nil {
		t.Fatalf("%v", err)
	}
	a := &app{t: t, policy: s.Policy}
	for _, release := range releases {
		a.release(release)
	}
	return a
}

func (a *app) release(release string) {
	tag, file, slipped := strings.Cut(release, ":")
	if !slipped {
		tag, file = strings.Split(release, "=")[0], release
	}
	a.releases = append(a.releases, gate.Release{Tag: tag, Version: *testbed.Version(a.t, tag), Commit: tag, Index: len(a.files)})
	a.files = append(a.files, file)
}

func gradle(file string) []versionfile.Contents {
	name, code, _ := strings.Cut(file, "=")
	source := fmt.Sprintf("versionName %q\nversionCode %s\n", name, code)
	return []versionfile.Contents{versionfile.Read(versionfile.File{Path: "build.gradle"}, []byte(source))}
}

func (a *app) standing(spelled string, policy gate.Policy) *gate.Standing {
	proposal, _, _, _ := tagname.Naming{}.Propose(spelled)
	return gate.Place(proposal, gate.NewHistory(slices.Clone(a.releases)), policy)
}

func (a *app) judge(spelled, file string, stamping bool) (gate.Report, error) {
	occasion := gate.ForCheck
	if stamping {
		occasion = gate.ForStamp
	}
	standing := a.standing(spelled, a.policy.For(occasion.Mode()))
	evidence := gate.Evidence{Files: gradle(file)}
	window, _ := standing.Window()
	for _, r := range window {
		then := gradle(a.files[r.Index])[0]
		evidence.Past.Shipped = append(evidence.Past.Shipped, gate.Shipped{
			Release: r, Counter: gate.Main, Number: then.Numbers[0].Value, Where: "in its file", IsOwn: then.Agrees(&r.Version),
		})
	}
	return gate.Judge(standing, evidence)
}

func outcome(r gate.Report, err error) string {
	if err != nil {
		return "unknown"
	}
	var words []string
	for _, p := range r.Problems {
		words = append(words, string(p.Rule)+map[gate.Severity]string{gate.Warning: "?"}[p.Severity])
	}
	if r.Number() != nil {
		words = append(words, r.Number().String())
	}
	return strings.Join(words, " ")
}

func TestShippedNumbers(t *testing.T) {
	const plain, behind = "layout: counter", "layout: major*1000 + minor*10 + counter"
	for _, c := range []struct{ settings, releases, file, version, check, stamp string }{
		{plain, "", "0.1=0", "3.0", "fits files", "1"},
		{plain, "3.0=20", "3.1=20", "3.1", "unique", "21"},
		{plain, "3.0=20", "3.1=19", "3.1", "floor", "21"},
		{plain, "3.0=20", "3.1=33", "3.1", "33", "33"},
		{plain, "3.0=20 3.1-rc.1=21 3.0.1=25", "3.1=22", "3.1", "floor", "26"},
		{plain + ", order: line", "3.0=20 4.0=30", "3.0.1=21", "3.0.1", "21", "21"},
		{plain + ", order: line", "3.0=20 4.0=30", "3.0.1=30", "3.0.1", "unique", "31"},
		{plain, "3.0=20 3.1:2.9=21", "3.2=21", "3.2", "unique floor?", "unknown"},
		{plain + ", floor: 20", "3.0=20 3.1:2.9=21", "3.2=21", "3.2", "unique", "22"},
		{plain, "3.0:0.0=9999 3.1=20", "3.2=21", "3.2", "21", "21"},
		{plain + ", baseline: 3.1", "3.0=900 3.1=2", "3.2=2", "3.2", "unique", "3"},
		{plain + ", order: none", "3.0=20", "3.1=20", "3.1", "20", "20"},
		{plain + ", order: none, counter: next", "3.0=20", "3.1=20", "3.1", "unknown", "unknown"},
		{plain + ", counter: 40", "3.0=20", "3.1=21", "3.1", "files", "40"},
		{plain + ", counter: 40", "3.0=20", "3.1=40", "3.1+41", "files", "files"},
		{plain + ", allow-released: true", "3.0=20", "3.0=20", "3.0", "20", "20"},
		{behind, "3.0=3004", "3.1=3005", "3.1", "files", "3010"},
		{behind, "3.0=3009", "3.0.1=3009", "3.0.1", "unique", "fits"},
		{behind, "3.0=3004", "3.1=3010", "3.1+3020", "fits files", "fits files"},
		{"layout: abi*1000 + counter, vars: abi=1", "3.0=4020", "3.1=1020", "3.1", "unique", "1021"},
		{"layout: cordova", "3.0=30200 3.0.1=30001", "3.1=30100", "3.1", "floor? 30100", "30100"},
		{"layout: cordova", "3.0=30200 3.0.1=30001", "3.2=30200", "3.2", "unique", "30200"},
	} {
		a := newApp(t, c.settings, strings.Fields(c.releases)...)
		got := []string{outcome(a.judge(c.version, c.file, false)), outcome(a.judge(c.version, c.file, true))}
		if diff := cmp.Diff([]string{c.check, c.stamp}, got); diff != "" {
			t.Errorf("%s with %s after %q under {%s}:\n%s", c.version, c.file, c.releases, c.settings, diff)
		}
	}
}

func TestWindowIsBoundedAndHasEveryLineHead(t *testing.T) {
	a := newApp(t, "layout: counter")
	for i := range 4000 {
		a.release(fmt.Sprintf("1.%d.%d=%d", i/100, i%100, i))
	}
	var want, got []string
	for i := 3999; i >= 0; i-- {
		if i >= 3970 || i%100 == 99 || 520 < i && i <= 550 {
			want = append(want, a.releases[i].Tag)
		}
	}
	window, isCut := a.standing("1.5.50.1", a.policy).Window()
	for _, r := range window {
		got = append(got, r.Tag)
	}
	if diff := cmp.Diff(want, got); diff != "" || isCut {
		t.Error(diff)
	}
}

// Random versions under order: line make releases, prereleases, hotfixes and backports, some numbered by hand.
func TestWhatStampGivesPassesAndNoNumberPassesTwice(t *testing.T) {
	layouts := []string{"counter", "1000 + counter", "major*1000 + minor*10 + counter", "counter*10 + abi, vars: abi=3"}
	versions := rapid.StringMatching(`[12]\.[0-3]\.[0-3](-rc\.[1-2])?`)
	passes, refusals := 0, 0
	testbed.Check(t, 300, func(t *rapid.T) {
		order := rapid.SampledFrom([]string{"line", "global"}).Draw(t, "order")
		a := newApp(t, "order: "+order+", layout: "+rapid.SampledFrom(layouts).Draw(t, "layout"))
		passed := map[string]gate.Report{}
		for _, spelled := range rapid.SliceOfN(versions, 5, 30).Draw(t, "versions") {
			branch := rapid.SampledFrom(append([]string{"0.0.0=1"}, a.files...)).Draw(t, "branch")
			stamped, err := a.judge(spelled, branch, true)
			if err != nil {
				t.Fatal(err)
			}
			if !stamped.OK() {
				continue // The version's fields are used up.
			}
			number, _ := stamped.Number().Word()
			byHand := rapid.SampledFrom([]int{0, 0, 0, -10, -2, -1, 1, 20}).Draw(t, "by hand")
			file := fmt.Sprintf("%s=%d", spelled, max(int(number)+byHand, 1))
			checked, err := a.judge(spelled, file, false)
			byVersion := slices.ContainsFunc(checked.Problems, func(p gate.Problem) bool {
				return p.Rule == gate.RuleOrder || checked.Released
			})
			if err != nil || !checked.OK() && byHand == 0 && !byVersion {
				t.Fatalf("the stamped %s is refused after %v: %v %v", file, a.files, checked.Problems, err)
			}
			if !checked.OK() {
				refusals++
				continue
			}
			passes++
			for _, other := range passed {
				lower := gate.Compare(a.policy.Layout, &other.Proposal.Version, &checked.Proposal.Version) < 0
				if other.Number().Equal(*checked.Number()) || lower && checked.Number().Less(*other.Number()) {
					t.Fatalf("%s passes after %v", file, a.files)
				}
			}
			passed[spelled] = checked
			a.release(file)
		}
	})
	if passes < 500 || refusals < 500 {
		t.Errorf("%d passed and %d were refused; the property needs many of both", passes, refusals)
	}
}

func TestAWindowThatLeavesLinesOutSaysSo(t *testing.T) {
	a := newApp(t, "layout: counter")
	for i := range gate.MostLines + 1 {
		a.release(fmt.Sprintf("1.%d.0=%d", i, i+1))
	}
	if window, isCut := a.standing("2.0.0", a.policy).Window(); !isCut || len(window) != gate.MostLines {
		t.Errorf("%d releases; cut: %v", len(window), isCut)
	}
}
