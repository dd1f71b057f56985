package formula_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/app/adopt/formula"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/testbed"
)

// samplesOf takes releases, oldest first, as VERSION=NUMBER.
func samplesOf(t testbed.Fataler, releases []string) (samples []formula.Sample) {
	for _, release := range slices.Backward(releases) {
		spelled, shipped, _ := strings.Cut(release, "=")
		n, _ := num.Parse(shipped)
		samples = append(samples, formula.Sample{Tag: spelled, Version: *testbed.Version(t, spelled), Number: n})
	}
	return samples
}

func formulaOf(solution *formula.Solution, solved bool) string {
	if !solved {
		return ""
	}
	return solution.Spec.Formula
}

func compile(t testbed.Fataler, spec layout.Spec) *layout.Layout {
	l, err := layout.Compile(spec, nil)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return l
}

func TestSolve(t *testing.T) {
	const plain = "major*10000 + minor*100 + patch"
	for releases, want := range map[string]string{
		"0.3.0=3000 0.3.1=3001 0.4.0=4000":                                                                    "major*1000000 + minor*1000 + patch",
		"1.2.3=1020399 1.2.4=1020499 1.3.0=1030099":                                                           "major*1000000 + minor*10000 + patch*100 + pre",
		"1.2.13=0x12d0 1.3=0x1300 1.3.0.1=0x1301":                                                             "major<<12 | minor<<8 | patch<<4 | revision",
		"15.8=150008 16.0=160000 16.4=160004":                                                                 "major*10000 + minor",
		"2.8.0=280 2.8.1=281 2.9.0=290":                                                                       "major*100 + minor*10 + patch",
		"1.9.0=4010900 1.9.1=4010901 2.0.0=4020000":                                                           plain + " + 4000000",
		"1.0.0=3600 1.0.7=3607 1.1.0=3660 1.4.2=3842":                                                         "major*3600 + minor*60 + patch",
		"3.1.0=30100 3.1.1=30101 3.2.0=30200 3.2.1=3021":                                                      plain,
		"3.1.0=30100 3.1.1=301010 3.2.0=30200 3.2.1=30201":                                                    plain,
		"5.0-rc1=50000 5.0=50000 5.1-rc2=50100 5.1=50100":                                                     plain,
		"3.13a2=0x30d00a2 3.13b1=0x30d00b1 3.13b2=0x30d00b2 3.13=0x30d00f0 3.13.1=0x30d01f0 3.14a1=0x30e00a1": "major<<24 | minor<<16 | patch<<8 | pre",
		// Too few, or what counting gives.
		"2.4.1=20401 2.5.0=20500":                                     "",
		"0.1.0=1 0.2.0=2 0.3.0=3":                                     "",
		"0.1.0=7 0.1.1=8 0.1.2=9 0.2.0=10 0.2.1=11 0.2.2=12 0.3.0=13": "",
		"4.1.0=5000007 4.1.1=5000008 4.1.2=5000009 4.1.3=5000010":     "",
		"1.4.0=2026010501 1.4.1=2026022001 1.5.0=2026061102":          "",
		"1.2.8=131 1.2.9=132 1.3.0=133 1.3.1=134 1.3.9=142":           "",
	} {
		if got := formulaOf(formula.Solve(samplesOf(t, strings.Fields(releases)))); got != want {
			t.Errorf("%s\n gives %q\n  want %q", releases, got, want)
		}
	}
}

func TestSolveFront(t *testing.T) {
	for releases, want := range map[string]string{
		"6.1=60100 6.1.1=60103 6.2=60201 6.3-beta=60300 6.3=60302": "major*10000 + minor*100 + counter",
		"2.7.0=27002 2.7.1=27100 2.8.0-rc1=28000 2.8.0=28001":      "major*10000 + minor*1000 + patch*100 + counter",
		"4.0.1=4034 4.0.2=4040 4.1=4100 4.1.1=4103":                "",
		"2.3=229 2.4=230 2.5=231":                                  "",
	} {
		if got := formulaOf(formula.SolveFront(samplesOf(t, strings.Fields(releases)))); got != want {
			t.Errorf("%s\n gives %q\n  want %q", releases, got, want)
		}
	}
}

func TestAStageThatWasLongUnusedIsKept(t *testing.T) {
	releases := []string{"2.7beta1=207201", "2.7=207300"}
	for serial := 1; serial < 50; serial++ {
		releases = append(releases, fmt.Sprintf("2.8alpha%d=%d", serial, 208100+serial))
	}
	solution, _ := formula.Solve(samplesOf(t, releases))
	if got := compile(t, solution.Spec).Pack(testbed.Version(t, "2.8beta2")); got.Number.String() != "208202" || !got.Fits() {
		t.Errorf("2.8beta2 is %s by %+v", got.Number, solution.Spec)
	}
}

func TestAChosenLayoutHasRoomForRecentHabits(t *testing.T) {
	for releases, next := range map[string]string{
		"3.7.840":                "3.7.1500",
		"1.1.0-canary.212 1.0.0": "1.1.0-canary.300",
		"1.0.0-4":                "1.0.0-5",
		"8.2.1.44":               "8.2.1.45",
		"1.0.0-next.1.a":         "1.0.0-next.2.b",
	} {
		var recent []version.Version
		for spelled := range strings.FieldsSeq(releases) {
			recent = append(recent, *testbed.Version(t, spelled))
		}
		if spec := formula.Roomy(recent); compile(t, spec).Pack(testbed.Version(t, next)).Issues != nil {
			t.Errorf("after %s, %s does not fit %+v", releases, next, spec)
		}
	}
}

func TestSolveRecoversARandomFormula(t *testing.T) {
	testbed.Check(t, 40, func(t *rapid.T) {
		ratio := rapid.OneOf(rapid.SampledFrom([]int{100, 256, 1000}), rapid.Map(rapid.IntRange(2, 20), func(n int) int { return 10 * n }))
		staged := rapid.Bool().Draw(t, "staged")
		source, patch := "", 1
		if staged {
			patch = ratio.Draw(t, "pre")
			source = fmt.Sprintf(" + pre, stages: {beta: %d, rc: 10, release: %d}", rapid.IntRange(0, 4).Draw(t, "beta"), rapid.IntRange(15, patch-1).Draw(t, "release"))
		}
		minor := patch * ratio.Draw(t, "patch")
		major := minor * ratio.Draw(t, "minor")
		constant := 0
		if strings.Trim(fmt.Sprint(major), "0") == "1" {
			constant = major * rapid.SampledFrom([]int{0, 3, 17}).Draw(t, "constant")
		}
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
		solution, solved := formula.Solve(samplesOf(t, releases))
		if !solved {
			t.Fatalf("no formula for %v", releases)
		}
		l := compile(t, solution.Spec)
		for _, spelled := range []string{"2.1.9", "2.19.0", "3.0.0-beta.3", "3.0.0-rc.2", "4.5.6"} {
			v := testbed.Version(t, spelled)
			if want, got := truth.Pack(v), l.Pack(v); want.Fits() && want.Number.Less(num.Of(2_100_000_000)) && !got.Number.Equal(want.Number) {
				t.Fatalf("%s is %s, not %s, by %+v from %v", spelled, got.Number, want.Number, solution.Spec, releases)
			}
		}
	})
}

func TestRead(t *testing.T) {
	names := [][]string{{"A"}, {"B"}, {"C"}, nil}
	for source, want := range map[string]string{
		"#define V (A *100*100 + B *100 + C) /* x */":                                                      "V [10000 100 1] 0 0",
		"#define MAKE(a, b, c) \\\r\n (((unsigned)(a) << 16) | ((b) << 8) | (c))\n#define V MAKE(A, B, C)": "V [65536 256 1] 0 0",
		"#define AT_LEAST(a) (V >= a)\n#define S 1000UL\n#define V_NUM (((A)*S + B)*S + C)":                "V_NUM [1000000 1000 1] 0 0",
		"val build = 90\nversionCode =\n (2000 + A) * 10_000 +\n B * 100\n + build":                        "versionCode [10000 100] 20000000 1",
		"def code() {\n def x = 1\n return major.toInteger() * 100 + ext.minor\n}\nversionCode code()":     "versionCode [100 1] 0 0",
		"fun pack(a: Int, b: Int): Int = (a shl 8) or b\nval code: Int = pack(A, B)":                       "code [256 1] 0 0",
		"#define OTHER (_RELEASE_MAJOR * 100 + _RELEASE_MINOR)":                                            "",
		"#define V (A * B + C)":                 "",
		"#define V (A + B * 100)":               "",
		"#define V W\n#define W (V + A)":        "",
		"versionCode = A * 100 + B + commits()": "",
	} {
		got := ""
		if c, found := formula.Read([]formula.Source{{Text: source}}, names); found {
			got = fmt.Sprint(c.Name, " ", c.Weights, " ", c.Constant, " ", len(c.Literals))
		}
		if got != want {
			t.Errorf("%s\n gives %q, want %q", source, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("#define M(a,b) ((int)(a)<<8|b)\n#define V M(A, x.B.toInt()) as Int\nfun f(a: Int) { return property('B') }")
	f.Fuzz(func(t *testing.T, source string) {
		c, found := formula.Read([]formula.Source{{Text: source}}, [][]string{{"A"}, {"B"}})
		if found && !c.Weights[1].Less(c.Weights[0]) {
			t.Errorf("%q gives the weights %v", source, c.Weights)
		}
	})
}

func TestStride(t *testing.T) {
	for numbers, want := range map[string]string{
		"350 360 370 380 390 400":       "10",
		"7 350 360 380 380 390 400 420": "10",
		"100 200 300 400 600 700":       "100",
		"360 370 380 390 400":           "", // too few
		"350 360 371 380 390 400":       "",
		"35 36 37 38 39 40":             "",
		"310 340 380 390 500 720":       "", // round, but no count
	} {
		var releases []string
		for number := range strings.FieldsSeq(numbers) {
			releases = append(releases, "1.0.0="+number)
		}
		got := ""
		if stride, found := formula.Stride(samplesOf(t, releases)); found {
			got = stride.String()
		}
		if got != want {
			t.Errorf("%s: the stride is %q, want %q", numbers, got, want)
		}
	}
}
