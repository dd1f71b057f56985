package adopt_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/adopt"
	"github.com/verpack/verpack/internal/audit"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/testbed"
	"github.com/verpack/verpack/internal/versionfile"
)

// infer takes an Android app's releases, oldest first, as VERSION=NUMBER or VERSION.
func infer(t testbed.Fataler, releases []string) (adopt.Inference, *layout.Layout) {
	survey := adopt.Survey{Files: []versionfile.File{{Path: "app/build.gradle"}}}
	for i, release := range releases {
		spelled, shipped, _ := strings.Cut(release, "=")
		v := *testbed.Version(t, spelled)
		survey.Releases = append(survey.Releases, audit.Past{Release: &gate.Release{Tag: spelled, Version: v}, Time: int64(i + 1)})
		if n, err := num.Parse(shipped); err == nil {
			survey.Samples = slices.Insert(survey.Samples, 0, adopt.Sample{Tag: spelled, Version: v, Number: n})
		}
	}
	inferred := adopt.Infer(survey)
	l, err := layout.Compile(inferred.Layout.Value, nil)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return inferred, l
}

func TestInferFindsTheFormula(t *testing.T) {
	for releases, want := range map[string]string{
		"2.4.1=20401":                                      "major*10000 + minor*100 + patch",
		"0.3.0=3000 0.3.1=3001":                            "major*1000000 + minor*1000 + patch",
		"1.2.3=1020399":                                    "major*1000000 + minor*10000 + patch*100 + pre",
		"1.2.13=0x12d0 1.3=0x1300 1.3.0.1=0x1301":          "major<<12 | minor<<8 | patch<<4 | revision",
		"15.8=150008 16.0=160000 16.4=160004":              "major*10000 + minor",
		"2.8.0=280 2.8.1=281 2.9.0=290":                    "major*100 + minor*10 + patch",
		"1.9.0=4010900 1.9.1=4010901 2.0.0=4020000":        "major*10000 + minor*100 + patch + 4000000",
		"1.0.0=3600 1.0.7=3607 1.1.0=3660 1.4.2=3842":      "major*3600 + minor*60 + patch",
		"3.1.0=30100 3.1.1=30101 3.2.0=30200 3.2.1=3021":   "major*10000 + minor*100 + patch",
		"3.1.0=30100 3.1.1=301010 3.2.0=30200 3.2.1=30201": "major*10000 + minor*100 + patch",
		"3.1.0=310 3.1.1=311 3.2.0=320 3.10.0=31000":       "major*10000 + minor*100 + patch",
		"5.0-rc1=50000 5.0=50000 5.1-rc2=50100 5.1=50100":  "major*10000 + minor*100 + patch",
		"3.13a2=0x30d00a2 3.13b1=0x30d00b1 3.13b2=0x30d00b2 3.13=0x30d00f0 3.13.1=0x30d01f0 3.14a1=0x30e00a1": "major<<24 | minor<<16 | patch<<8 | pre",
	} {
		if inferred, _ := infer(t, strings.Fields(releases)); inferred.Layout.Value.Formula != want || inferred.Floor.Reason != "" {
			t.Errorf("%s\n gives %s\n  want %s", releases, inferred.Layout.Value.Formula, want)
		}
	}
}

func TestAStageThatWasLongUnusedIsKept(t *testing.T) {
	releases := []string{"2.7beta1=207201", "2.7=207300"}
	for serial := 1; serial < 50; serial++ {
		releases = append(releases, fmt.Sprintf("2.8alpha%d=%d", serial, 208100+serial))
	}
	_, l := infer(t, releases)
	if got := l.Pack(testbed.Version(t, "2.8beta2")); got.Number.String() != "208202" || !got.Fits() {
		t.Errorf("2.8beta2 is %s by %+v", got.Number, l.Spec())
	}
}

func TestWhereNoFormulaFitsTheNextIsAboveAll(t *testing.T) {
	for _, releases := range []string{
		"1.0=1",
		"0.1.0=1 0.2.0=2 0.3.0=3",
		"0.1.0=7 0.1.1=8 0.1.2=9 0.2.0=10 0.2.1=11 0.2.2=12 0.3.0=13",
		"4.1.0=5000007 4.1.1=5000008 4.1.2=5000009 4.1.3=5000010 4.1.4=5000011",
		"1.4.0=2026010501 1.4.1=2026022001 1.5.0=2026061102",
		"2026.1.5=88 2026.2.0=89",
		"6.0.0=6000000 6.0.1=6000001 6.1.0=6001000 6.1.1=61100011",
	} {
		inferred, l := infer(t, strings.Fields(releases))
		minor, _ := inferred.Next.Raise(1)
		next, later := l.Pack(&inferred.Next), l.Pack(&minor)
		if shipped := releases[strings.LastIndexByte(releases, '=')+1:]; inferred.Floor.Value.String() != shipped ||
			!next.Fits() || !later.Fits() || !inferred.Floor.Value.Less(next.Number) || num.Of(2_100_000_000).Less(later.Number) {
			t.Errorf("%s gives %s with the floor %s, and then %s", releases, inferred.Layout.Value.Formula, inferred.Floor.Value, next.Number)
		}
	}
}

func TestAChosenLayoutHasRoomForRecentHabits(t *testing.T) {
	for releases, next := range map[string]string{
		"3.7.840":                "3.7.1500",
		"1.0.0 1.1.0-canary.212": "1.1.0-canary.300",
		"1.0.0-4":                "1.0.0-5",
		"8.2.1.44":               "8.2.1.45",
	} {
		if inferred, l := infer(t, strings.Fields(releases)); l.Pack(testbed.Version(t, next)).Issues != nil {
			t.Errorf("after %s, %s does not fit %+v", releases, next, inferred.Layout.Value)
		}
	}
}

func TestTheLabelInTheFilesFits(t *testing.T) {
	tagged, working := testbed.Version(t, "1.0.0-next.1"), testbed.Version(t, "1.1.0-SNAPSHOT")
	inferred := adopt.Infer(adopt.Survey{
		Releases: []audit.Past{{Release: &gate.Release{Version: *tagged}}}, Files: []versionfile.File{{Path: "pom.xml"}}, Unreleased: *working,
	})
	if l, err := layout.Compile(inferred.Layout.Value, nil); err != nil || l.Pack(working).Issues != nil {
		t.Errorf("%s does not fit %+v: %v", working, inferred.Layout.Value, err)
	}
}

func TestAnOldSchemeAboveTodaysIsIgnored(t *testing.T) {
	var survey adopt.Survey
	for i, tag := range strings.Fields("v1.0 v1.1 v1.2 v1.3 v1.4 v1.5 v1.6 v1.7 v1.8 v1.9 v2019.1 v2019.2 2020_1") {
		release := &gate.Release{Tag: tag, Version: *testbed.Version(t, tag)}
		survey.Releases = append(survey.Releases, audit.Past{Release: release, Time: int64((i+3)%13 + 1)})
	}
	inferred := adopt.Infer(survey)
	if got := fmt.Sprint(inferred.Ignore.Value, inferred.Order.Value, inferred.Next); got != "[v2019.* 2020_*]global1.10" {
		t.Errorf("got %s", got)
	}
}

func TestInferRecoversARandomFormula(t *testing.T) {
	testbed.Check(t, 40, func(t *rapid.T) {
		ratio := rapid.OneOf(rapid.SampledFrom([]int{100, 256, 1000}), rapid.IntRange(20, 200))
		staged := rapid.Bool().Draw(t, "staged")
		source, patch := "", 1
		if staged {
			patch = ratio.Draw(t, "pre")
			source = fmt.Sprintf(" + pre, stages: {beta: %d, rc: 10, release: %d}", rapid.IntRange(0, 4).Draw(t, "beta"), rapid.IntRange(15, patch-1).Draw(t, "release"))
		}
		minor := patch * ratio.Draw(t, "patch")
		major := minor * ratio.Draw(t, "minor")
		constant := major * rapid.SampledFrom([]int{0, 0, 3, 17}).Draw(t, "constant")
		truth, err := layout.Parse(fmt.Sprintf("{formula: %d + major*%d + minor*%d + patch*%d%s}", constant, major, minor, patch, source))
		if err != nil {
			t.Fatal(err)
		}
		releases := []string{"0.1=3", "0.2=4"} // An older scheme.
		for _, line := range []string{"1.3", "1.4", "2.0", "2.1"} {
			suffixes := []string{".0-beta.1", ".0-beta.2", ".0-rc.1", ".0", ".1", ".2", ".3"}[:rapid.IntRange(6, 7).Draw(t, "patches")]
			for _, suffix := range suffixes {
				if packed := truth.Pack(testbed.Version(t, line+suffix)); packed.Fits() {
					releases = append(releases, line+suffix+"="+packed.Number.String())
				}
			}
		}
		if rapid.Bool().Draw(t, "mistyped") {
			releases[rapid.IntRange(2, len(releases)-2).Draw(t, "which")] += "0"
		}
		inferred, l := infer(t, releases)
		for _, spelled := range []string{"2.1.9", "2.19.0", "3.0.0-beta.3", "3.0.0-rc.2", "4.5.6"} {
			v := testbed.Version(t, spelled)
			if want, got := truth.Pack(v), l.Pack(v); want.Fits() && want.Number.Less(num.Of(2_100_000_000)) && !got.Number.Equal(want.Number) {
				t.Fatalf("%s is %s, not %s, by %+v from %v", spelled, got.Number, want.Number, inferred.Layout.Value, releases)
			}
		}
	})
}
