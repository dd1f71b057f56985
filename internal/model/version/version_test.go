package version_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"golang.org/x/mod/semver"
	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/testbed"
)

// ladder is ascending, and the spellings of one step are equal.
func ladder() [][]string {
	return [][]string{
		{"0", "0.0.0.0.0.0"},
		{"2.7.dev", "2.7dev", "2.7.dev0"},
		{"2.7.dev2", "2.7.0.DEV02"},
		{"2.7.0-0", "2.7-00"},
		{"2.7-SNAPSHOT"},
		{"2.7alpha", "2.7.0-alpha", "2.7.a"},
		{"2.7a2", "2.7.0 Alpha 02", "2.7.0-alpha.2", "2_7_0_alpha_2"},
		{"2.7b1", "2.7.0.beta1"},
		{"2.7.0.beta1.1"},
		{"2.7.0-dev"},
		{"2.7rc9.dev", "2.7rc9dev0"},
		{"2.7rc9.dev2", "2.7c9-DEV.2"},
		{"2.7rc9.dev10"},
		{"2.7c9", "2.7.0 RC9", "2.7rc-9"},
		{"2.7rc9.post1.dev1"},
		{"2.7rc9.post1"},
		{"2.7rc10"},
		{"2.7.0-rc10"},
		{"2.7.0-rc9"},
		{"2.7", "V2.7", "v.2.7", " v02.7.0.0\t", "2_7_0", "2.7.0.Final", "2.7.RELEASE", "2.7.0.GA", "2.7+b.1"},
		{"2.7.post1.dev3"},
		{"2.7.post1"},
		{"2.7.post10"},
		{"2.7.0.0.1"},
		{"2.7.0a-beta3", "2.7.0.1-beta3"},
		{"2.7.0a", "2.7a", "2.7.0.1"},
		{"2.7.0y", "2.7.0.25"},
		{"2.7.0za", "2.7.0.26"},
		{"2.7.127"},
		{"2.7.128"},
		{"2.10"},
		{"2.18446744073709551615"},
		{"2.18446744073709551616", "2.018446744073709551616.0.0.0"},
		{"10"},
	}
}

func TestLadder(t *testing.T) {
	for i, low := range ladder() {
		for j, high := range ladder() {
			for _, a := range low {
				for _, b := range high {
					if got := version.Compare(testbed.Version(t, a), testbed.Version(t, b)); got != cmp.Compare(i, j) {
						t.Errorf("Compare(%q, %q) = %d; want %d", a, b, got, cmp.Compare(i, j))
					}
				}
			}
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	for _, c := range []struct {
		syntax       version.Syntax
		source, want string
	}{
		{version.Loose, "", `"" is not a version: at character 1, major must be a number, as in 1.2.3`},
		{version.Loose, "3..1", `"3..1" is not a version: at character 3, minor must be a number, as in 1.2.3`},
		{version.Loose, "3.1-", `"3.1-" is not a version: at character 5, the prerelease needs an identifier of letters, digits and hyphens`},
		{version.Loose, "3.1\x1b", `"3.1\x1b" is not a version: at character 4, "\x1b" is unexpected; a version looks like 1.2.3 or 1.2.3-rc.1`},
		{version.Dotted, "3.1-rc", `"3.1-rc" is not a dotted version: at character 4, a prerelease or metadata needs three parts before it`},
		{version.Dotted, "1.2.3.4.5", `"1.2.3.4.5" is not a dotted version: at character 9, there are more than 4 parts`},
		{version.SemVer, "3.1", `"3.1" is not a semver version: at character 4, patch is missing; SemVer has three parts`},
		{version.SemVer, "3.1.07", `"3.1.07" is not a semver version: at character 5, patch has a leading zero; write 7`},
		{version.SemVer, "3.1.x", `"3.1.x" is not a semver version: at character 5, patch is a wildcard; give a number`},
	} {
		if _, err := version.ParsePattern(c.source, c.syntax); err == nil || err.Error() != c.want {
			t.Errorf("ParsePattern(%q, %s):\n got %v\nwant %s", c.source, c.syntax, err, c.want)
		}
	}
	testbed.Version(t, strings.Repeat("1", version.MaxLength))
	if _, err := version.Parse(strings.Repeat("1", version.MaxLength+1)); err == nil {
		t.Error("a version past the limit was read")
	}
}

func TestWildcards(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want int
	}{{"4.x", "4.9.9.9", 0}, {"4.*.2", "4.7.1", 1}, {"4.1.X", "4.2", -1}, {"4.1.x", "4.1.0-rc.1", 1}} {
		a, _ := version.ParsePattern(c.a, version.Loose)
		b, _ := version.ParsePattern(c.b, version.Loose)
		if got := version.ComparePatterns(&a, &b); got != c.want {
			t.Errorf("ComparePatterns(%s, %s) = %d; want %d", c.a, c.b, got, c.want)
		}
	}
}

func TestPrecedenceIsSemVers(t *testing.T) {
	testbed.Check(t, 3000, func(t *rapid.T) {
		a := testbed.SemVers().Draw(t, "a")
		b := testbed.SemVers().Draw(t, "b")
		if got, want := version.Compare(testbed.Version(t, a), testbed.Version(t, b)), semver.Compare("v"+a, "v"+b); got != want {
			t.Fatalf("Compare = %d; want %d", got, want)
		}
	})
}

func anySpelling() *rapid.Generator[string] {
	return rapid.OneOf(testbed.SemVers(), rapid.SampledFrom(slices.Concat(ladder()...)), rapid.StringMatching(`1\.0\.0-aaaaaaaaaa[a.]a[ab]{0,3}`))
}

// A sort by Compare can equal a sort by keys only if the order is total.
func TestSortedIsAStableSortByCompare(t *testing.T) {
	testbed.Check(t, 300, func(t *rapid.T) {
		least := rapid.SampledFrom([]int{0, 100}).Draw(t, "least") // A long list is dealt into piles first.
		want := rapid.SliceOfN(anySpelling(), least, -1).Draw(t, "versions")
		descending := rapid.Bool().Draw(t, "descending")
		var list version.List
		for _, spelled := range want {
			list.Add(testbed.Version(t, spelled), spelled)
		}
		slices.SortStableFunc(want, func(a, b string) int {
			if descending {
				a, b = b, a
			}
			return version.Compare(testbed.Version(t, a), testbed.Version(t, b))
		})
		got := []string{}
		for spelled := range list.Sorted(descending, false) {
			got = append(got, string(spelled))
		}
		if diff := gocmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestPartsKeepTheirValueAtEachSize(t *testing.T) {
	previous := testbed.Version(t, "1.0")
	for _, part := range []string{"268435455", "2684354559", "2684354560", "4294967295", "4294967296", "18446744073709551616"} {
		v := testbed.Version(t, "1."+part)
		if v.Part(1).String() != part || version.Compare(previous, v) >= 0 {
			t.Errorf("1.%s has the minor %s, or is not above %s", part, v.Part(1), previous)
		}
		previous = v
	}
}

func TestSortedAcrossBlocks(t *testing.T) {
	const count = 50_000
	var list version.List
	for i := range uint64(count) {
		v := version.New([]num.Nat{num.Of(i * 7919 % count)}, "")
		list.Add(&v, v.String())
		list.Add(&v, "again")
	}
	next := num.Nat{}
	for spelled := range list.Sorted(false, true) {
		if string(spelled) != next.String() {
			t.Fatalf("got %s; want %s", spelled, next)
		}
		next = next.Next()
	}
	if !next.Equal(num.Of(count)) {
		t.Errorf("got %s versions; want %d", next, count)
	}
}

func TestABumpIsHigher(t *testing.T) {
	testbed.Check(t, 1000, func(t *rapid.T) {
		v := testbed.Version(t, anySpelling().Draw(t, "version"))
		next, err := v.Raise(rapid.IntRange(0, 2).Draw(t, "part"))
		if err != nil || version.Compare(&next, v) <= 0 || !next.IsStable() {
			t.Fatalf("Raise = %s, %v", next, err)
		}
	})
}

func TestNextPrerelease(t *testing.T) {
	for _, c := range [][3]string{
		{"4.1.0", "", "4.1.1-rc.1"}, {"4.1.0", "beta", "4.1.1-beta.1"}, {"4.1.0-beta", "", "4.1.0-beta.1"},
		{"4.1.0-beta.9+7", "beta", "4.1.0-beta.10"}, {"4.1.0-beta.9", "rc", "4.1.0-rc.1"}, {"4.1.0-beta.9", "rc.0", "4.1.0-rc.0"},
		{"4.1b09", "", "4.1b10"}, {"4.1.0-3", "", "4.1.0-4"}, {"1.1.1k-beta2", "rc", "1.1.1k-rc.1"},
	} {
		if got, err := testbed.Version(t, c[0]).NextPrerelease(c[1]); got.String() != c[2] || err != nil {
			t.Errorf("after %s with %q comes %s, %v; want %s", c[0], c[1], got, err, c[2])
		}
	}
}

func TestDemanded(t *testing.T) {
	const none = -1
	for message, want := range map[string]int{
		"fix: a": 2, "Perf(io): a": 2, "feat: a\r\n": 1, "chore!: a": 0, "fix(a)!: b": 0,
		"Tidy\n\nBREAKING CHANGE: a": 0, "fix: a\n\nBREAKING-CHANGE: b": 0, "fix: a\n\nno BREAKING CHANGE: b": 2,
		"docs: a\n\nfeat: b": none, "feature: a": none, "fix a: b": none, `Revert "feat: a"`: none, "": none,
	} {
		demand, calls := version.Demanded(testbed.Version(t, "1.0"), []string{"ci: a", message})
		if calls != (want != none) || calls && demand.Part != want {
			t.Errorf("%q calls for %v, %v; want part %d", message, demand, calls, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, spelled := range slices.Concat(ladder()...) {
		f.Add(spelled)
	}
	f.Fuzz(func(t *testing.T, source string) {
		_, strictErr := version.ParsePattern(source, version.SemVer)
		if valid := semver.IsValid("v"+source) && strings.HasPrefix("v"+source, semver.Canonical("v"+source)); valid != (strictErr == nil) && len(source) <= version.MaxLength {
			t.Errorf("%q is valid: %v; but the error is %v", source, valid, strictErr)
		}
		v, err := version.Parse(source)
		if err != nil {
			if strictErr == nil {
				t.Errorf("%q is SemVer, but not loose: %v", source, err)
			}
			return
		}
		if version.Compare(&v, testbed.Version(t, v.String())) != 0 {
			t.Errorf("%q is spelled %s, which is another version", source, v)
		}
		if next, err := v.Raise(1); err == nil && version.Compare(&next, &v) <= 0 {
			t.Errorf("%s follows %q", next, source)
		}
	})
}

func TestLeadsTo(t *testing.T) {
	for source, want := range map[string]string{
		"1.1.0-SNAPSHOT": "1.1.0", "1.1.dev0": "1.1", "1.1.0-Wip.3+7": "1.1.0+7", "2.0rc1.dev3": "2.0rc1",
		"1.1.0-rc.2-development": "1.1.0-rc.2", "1.1.0-device": "", "1.1.0-rc.1": "", "1.1.0+dev": "",
	} {
		if got, ok := testbed.Version(t, source).LeadsTo(); got.String() != want || ok != (want != "") {
			t.Errorf("LeadsTo(%q) = %q, %v; want %q", source, got, ok, want)
		}
	}
}
