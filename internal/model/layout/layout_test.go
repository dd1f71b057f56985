package layout_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/testbed"
)

func compile(t testbed.Fataler, source string) *layout.Layout {
	l, err := layout.Parse(source, layout.Var{Name: "abi", Value: num.Of(3)})
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return l
}

// numberOf gives "-" for a version that does not fit.
func numberOf(t testbed.Fataler, l *layout.Layout, spelled string) string {
	if packed := l.Pack(testbed.Version(t, spelled)); packed.Fits() {
		return packed.Number.String()
	}
	return "-"
}

func TestPresetsKeepTheirNumbers(t *testing.T) {
	golden, err := os.ReadFile("testdata/golden.txt")
	if err != nil {
		t.Fatal(err)
	}
	covered := map[string]bool{}
	for line := range strings.Lines(string(golden)) {
		if row := strings.Fields(line); row[0] != "#" {
			l := compile(t, row[0])
			if l.HasCounter() {
				l = l.WithCounter(testbed.Version(t, row[1]).Build())
			}
			if got := numberOf(t, l, row[1]); got != row[2] {
				t.Errorf("%s in %s is %s; it must stay %s", row[1], row[0], got, row[2])
			}
			covered[row[0]] = true
		}
	}
	presets, err := layout.Presets()
	if err != nil || len(presets) != len(covered) {
		t.Fatalf("there are %d presets (%v), and golden rows for %d", len(presets), err, len(covered))
	}
	for _, p := range presets {
		l := compile(t, p.Name)
		written, err := json.Marshal(l.Spec())
		if err != nil || compile(t, string(written)).Fingerprint() != l.Fingerprint() || numberOf(t, l, p.Example) == "-" {
			t.Errorf("%s does not read back from %s (%v), or its example does not fit", p.Name, written, err)
		}
	}
}

func TestPack(t *testing.T) {
	const lossy = "{formula: major*1e6 + minor*1e4 + patch*100 + pre, lossy: [minor, revision, pre]}"
	for _, c := range [][3]string{
		{"major << 4 + 4 | minor", "1.2", "258"},
		{"major<<16 | patch | minor<<8", "1.2.3", "66051"},
		{"0x1000000 | major<<16 | minor", "255.1", "33488897"},
		{"0x1000000 | major<<16 | minor", "256.1", "-"},
		{"major*1000 + minor*30 + patch", "1.32.29", "1989"},
		{"major*1000 + minor*30 + patch", "1.33.0", "-"},
		{"abi*1e6 + major*100 + minor + 5", "9999.99", "4000004"},
		{"abi*1e6 + major*100 + minor", "10000.0", "-"},
		{"major*100 + patch", "1.1.0", "-"},
		{"major*1e4 + part6", "1.0.0.0.0.7", "10007"},
		{"major*1e199 + minor", "10.0", "-"},
		{lossy, "1.200.3-beta.1", "1999999"},
		{lossy, "1.2.3-beta.31", "1020369"},
		{lossy, "1.2.3.4", "1020399"},
		{lossy, "1.2.3-gamma", "-"},
		{"{formula: major*100 + minor, max: 950, lossy: [major]}", "12.1", "899"},
		{"{preset: default, max: }", "3000", "3000000099"},
		{"{preset: exact, stages: {release: 5}}", "0", "5"},
		{"{formula: major<<16 | pre, prerelease: text}", "1.0.0-a", "69210"},
		{"{semverint: {firstPrereleaseComponentToDigit: ['', rc], numPrereleaseDigits: 4, numPrereleaseComponentDigits: 3}}", "1.0.0-rc.7", "100002007"},
		{"{semverint: {numPrereleaseDigits: 3, prereleaseErrors: ignore}}", "0.0.1-zz", "1999"},
		{"{semverint: {numPrereleaseDigits: 3, prereleaseErrors: ignore}}", "0.0.1-ab", "1748"},
		{"{semverint: {numPrereleaseDigits: 0, minorVersionErrors: ignore}}", "1.100.0-a", "19999"},
		{"{semverint: {numPrereleaseDigits: 0, minorVersionErrors: ignore, maxSemverInt: 15000}}", "1.100.0", "-"},
	} {
		if got := numberOf(t, compile(t, c[0]), c[1]); got != c[2] {
			t.Errorf("%s in %s is %s; want %s", c[1], c[0], got, c[2])
		}
	}
}

func TestIssuesNameTheLimit(t *testing.T) {
	for _, c := range [][3]string{
		{"vulkan", "128.1", "128.1 does not fit the layout: its number 536875008 is above the max, 536870911, which leaves at most 127 for major; use a lower version, or a layout with narrower fields or a higher max"},
		{"python", "3.1b16", `3.1b16 does not fit the layout: the serial is 16, and the stage "beta" holds at most 15; go on to the next stage, or give this one more room in stages`},
		{"xz", "5.1-rc1", `5.1-rc1 does not fit the layout: the label "rc" is none of the stages; use "alpha" or "beta", or add it to the layout's stages`},
		{"curl", "8.1-rc1", "8.1-rc1 loses detail in its number: its label has no field, so another version can get the same number"},
		{"semverint", "1.0.0-1.a", `1.0.0-1.a loses detail in its number: semverint leaves out "a", so another version can get the same number`},
	} {
		l, v := compile(t, c[0]), testbed.Version(t, c[1])
		if issues := l.Pack(v).Issues; len(issues) != 1 || l.Describe(issues[0], v) != c[2] {
			t.Errorf("%s in %s has %d issues, and the first is %q", c[1], c[0], len(issues), l.Describe(issues[0], v))
		}
	}
}

func TestUnsoundLayoutsAreRefused(t *testing.T) {
	for source, want := range map[string]string{
		"major*10 + minor*10":           "same weight",
		"major*1e4 + pre*100 + patch":   "pre weighs more than patch",
		"major*1e4 + build*100 + pre":   "build weighs more than pre",
		"major*100 | minor":             "can share bits",
		"major<<8 | minor | 1":          "can share bits",
		"major<<8 + minor":              "+ binds tighter",
		"major*abi + minor":             "multiplied by a field",
		"major*0 + minor":               "multiplied by 0",
		"major*3 + abi":                 "abi is 3, and its field holds at most 2",
		"abi + 1":                       "no part of the version",
		"(major":                        `at character 7, a ")" is missing`,
		"major / 2":                     "at character 7",
		"major<<700":                    "limit of 200 digits",
		"major*10 + pre":                "pre holds at most 9",
		"pre":                           "needs a part above it",
		"cordoba":                       `the nearest is "cordova"`,
		"{}":                            "needs one of",
		"{preset: xz, stages: {rc: 0}}": "lacks release",
		"{preset: xz, stages: {a: 5, release: 5}}":   "not below release",
		"{preset: xz, stages: {a: 0, A: 1}}":         "stands twice",
		"{preset: xz, stages: {rc1: 0}}":             "is no label",
		"{preset: xz, stages: {}, prerelease: text}": "keep one of the two",
		"{preset: semverint, max: 5}":                "maxSemverInt",
		"{semverint: {numMinorDigit: 3}}":            `the nearest is "numMinorDigits"`,
		"{semverint: {encoding: 3}}":                 "use 1 to 2",
		"{semverint: {numPrereleaseDigits: 199}}":    "limit of 200",
	} {
		if _, err := layout.Parse(source, layout.Var{Name: "abi", Value: num.Of(3)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", source, err, want)
		}
	}
}

func TestUnpack(t *testing.T) {
	for _, c := range [][3]string{
		{"openssl1", "0x10101000", "1.1.1.0-beta"}, {"postgres", "170002", "17.2.0"}, {"zephyr", "0x01020304", "1.2.3+4"},
		{"{preset: default, stages: {'': 0, release: 99}}", "1000000", "1.0.0-0"},
		{"python", "0x030d0001", ""}, {"python", "0x030d00f1", ""}, {"openssl3", "1", ""}, {"major*10 + abi", "14", ""},
		{"major + 10", "9", ""}, {"semverint", "102039176000001", ""}, {"exact", "1", ""}, {"exact", "36e24", ""}, {"exact", "23838e20", ""},
	} {
		n, _ := num.Parse(c[1])
		if got, err := compile(t, c[0]).Unpack(n); got.String() != c[2] || (err != nil) != (c[2] == "") {
			t.Errorf("%s in %s is %q, %v; want %q", c[1], c[0], got, err, c[2])
		}
	}
}

func TestFingerprint(t *testing.T) {
	const stored = "sha256:097ee2166be6882e94022bd59a8ac54164132858ec751d331a423eb71245b913"
	for source, same := range map[string]bool{
		"default": true,
		"{max: 21e8, formula: 'pre + 100*(patch + 100*(minor + 100*major))', stages: {release: 99, RC: 70, beta: 40, alpha: 0xa, snapshot: 0}}": true,
		"{preset: default, max: 2100000001}": false, "{preset: default, lossy: pre}": false,
		"{preset: default, prerelease: text}": false, "{preset: default, stages: {rc: 70, release: 99}}": false,
	} {
		if got := compile(t, source).Fingerprint(); (got == stored) != same {
			t.Errorf("%s has %s; the default's is %s", source, got, stored)
		}
	}
}

func TestAWordSizedLayoutAllocatesNothing(t *testing.T) {
	for name, spelled := range map[string]string{"default": "1.2.3-rc.4", "windows": "65535.1.2.3"} {
		l, v := compile(t, name), testbed.Version(t, spelled)
		if allocations := testing.AllocsPerRun(10, func() { l.Pack(v) }); allocations != 0 {
			t.Errorf("%s allocates %v times", name, allocations)
		}
	}
}

func BenchmarkPack(b *testing.B) {
	for _, name := range []string{"default", "exact", "semverint"} {
		b.Run(name, func(b *testing.B) {
			l := compile(b, name)
			v := testbed.Version(b, "12.34.56-rc.7")
			b.ReportAllocs()
			for b.Loop() {
				l.Pack(v)
			}
		})
	}
}

func FuzzLayout(f *testing.F) {
	f.Add("(major<<8 | minor)*1e2 + pre + 0x10", "1.2-rc1", "1.3")
	f.Add("{formula: major*1e9 + pre, prerelease: text, max: 9e9}", "1-a.1", "1-a")
	f.Add("{semverint: {numPrereleaseComponentDigits: 1}}", "1-9", "1-zz")
	f.Fuzz(func(t *testing.T, source, a, b string) {
		if l, err := layout.Parse(source); err == nil {
			checkPair(t, l, a, b)
		}
	})
}
