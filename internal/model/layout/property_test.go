package layout_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/mod/semver"
	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/testbed"
)

// soundLayouts draws layouts with small fields, uneven weights, a var anywhere, and stages in any order.
func soundLayouts() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		names := []string{"patch", "minor", "major"}
		pre := rapid.SampledFrom([]string{"", "stages: {alpha: 1, beta: 3, rc: 6, release: 9}", "stages: {rc: 0, '': 3, alpha: 5, release: 8}", "prerelease: text"}).Draw(t, "pre")
		if pre != "" {
			names = slices.Insert(names, 0, "pre")
		}
		if rapid.Bool().Draw(t, "has var") {
			names = slices.Insert(names, rapid.IntRange(0, len(names)).Draw(t, "var at"), "abi")
		}
		weight := num.Of(rapid.Uint64Range(1, 3).Draw(t, "lowest"))
		terms := []string{fmt.Sprint(rapid.IntRange(0, 50).Draw(t, "constant"))}
		for _, name := range names {
			terms = append(terms, name+"*"+weight.String())
			if name == "pre" && strings.HasSuffix(pre, "text") {
				weight = weight.Mul(num.Pow(10, 13))
			}
			weight = weight.Mul(num.Of(rapid.Uint64Range(10, 12).Draw(t, "room"))).Add(num.Of(rapid.Uint64Range(0, 3).Draw(t, "gap")))
		}
		limit := ""
		if rapid.Bool().Draw(t, "has max") {
			limit = weight.Div(num.Of(rapid.Uint64Range(2, 7).Draw(t, "share"))).String()
		}
		return fmt.Sprintf("{formula: %s, max: %s, %s}", strings.Join(terms, " + "), limit, pre)
	})
}

func smallVersions() *rapid.Generator[string] {
	return rapid.StringMatching(`[0-2]\.(0|1|9|10|12)\.(0|1|9|11)(-(alpha|beta|rc)(\.[1-3])?|-[0-2])?`)
}

// checkPair holds two versions that fit without loss to the order of their numbers, and to the way back.
// It reports whether they did fit.
func checkPair(t testbed.Fataler, l *layout.Layout, spelledA, spelledB string) bool {
	a, errA := version.Parse(spelledA)
	b, errB := version.Parse(spelledB)
	packedA, packedB := l.Pack(&a), l.Pack(&b)
	if errA != nil || errB != nil || len(packedA.Issues)+len(packedB.Issues) > 0 || l.Spec().Semverint != nil {
		return false
	}
	_, staged := l.StageValue(&a)
	order := packedA.Number.Cmp(packedB.Number)
	if sharedBase := staged && order == 0; !sharedBase && order != gate.Compare(l, &a, &b) {
		t.Fatalf("%s is %s, and %s is %s", a, packedA.Number, b, packedB.Number)
	}
	back, err := l.Unpack(packedA.Number)
	if again := l.Pack(&back); err != nil || !again.Number.Equal(packedA.Number) || !staged && version.Compare(&back, &a) != 0 {
		t.Fatalf("%s is %s, which unpacks to %s, %v", a, packedA.Number, back, err)
	}
	return true
}

func TestNumbersKeepTheOrderAndUnpack(t *testing.T) {
	fitting := 0
	testbed.Check(t, 2000, func(t *rapid.T) {
		if checkPair(t, compile(t, soundLayouts().Draw(t, "layout")), smallVersions().Draw(t, "a"), smallVersions().Draw(t, "b")) {
			fitting++
		}
	})
	if fitting < 100 {
		t.Errorf("only %d pairs fitted; the property needs many", fitting)
	}
}

func TestTextIsInSemVersOrderAndReversible(t *testing.T) {
	l := compile(t, "exact")
	testbed.Check(t, 3000, func(t *rapid.T) {
		short := rapid.Map(testbed.SemVers(), func(s string) string {
			return "1.0.0" + strings.TrimLeft(s, "0123456789.")
		}).Filter(func(s string) bool { return len(s) <= len("1.0.0-")+12 })
		a, b := short.Draw(t, "a"), short.Draw(t, "b")
		packedA := l.Pack(testbed.Version(t, a))
		packedB := l.Pack(testbed.Version(t, b))
		back, err := l.Unpack(packedA.Number)
		if !packedA.Fits() || packedA.Number.Cmp(packedB.Number) != semver.Compare("v"+a, "v"+b) || err != nil || back.String() != a {
			t.Fatalf("they are %s and %s, and the first unpacks to %s, %v", packedA.Number, packedB.Number, back, err)
		}
	})
}

func TestBoundsHoldExactlyTheRange(t *testing.T) {
	const operand = `[0-2](\.(0|1|9|13)(\.(0|1|13)(\.1)?(-(0|alpha|beta\.2|c|rc\.9))?)?)?`
	const alternative = `((=|!=|<|<=|>|>=|\^|~)` + operand + ` ){1,2}`
	fitting := 0
	testbed.Check(t, 600, func(t *rapid.T) {
		l := compile(t, soundLayouts().Draw(t, "layout"))
		r, err := ranges.Parse(rapid.StringMatching(alternative+`(\|\| `+alternative+`)?`).Draw(t, "range"), true)
		if err != nil {
			t.Fatal(err)
		}
		bounds, err := l.Bounds(r)
		for i, b := range bounds {
			low, lowErr := l.Unpack(b.Low)
			if err != nil || i > 0 && !bounds[i-1].High.Next().Less(b.Low) || !l.Spec().TextPrerelease && (lowErr != nil || !r.Contains(&low)) {
				t.Fatalf("%v are not tight, ascending and merged: %v", bounds, err)
			}
		}
		test, hasPre := l.ReleaseTest()
		for _, spelled := range rapid.SliceOfN(smallVersions(), 30, 30).Draw(t, "versions") {
			v := testbed.Version(t, spelled)
			packed := l.Pack(v)
			n := packed.Number
			within := slices.ContainsFunc(bounds, func(b layout.Bound) bool { return !n.Less(b.Low) && (b.Endless || !b.High.Less(n)) })
			rest := n.Sub(test.Offset)
			for _, modulus := range test.Moduli {
				rest = rest.Mod(modulus)
			}
			isRelease := !hasPre || !rest.Less(test.Low) && !test.High.Less(rest)
			if packed.Fits() && within {
				fitting++
			}
			if packed.Fits() && (within != r.Contains(v) || isRelease != v.IsStable()) {
				t.Fatalf("%s is %s: within %v is %v, and by %v it is a release: %v", spelled, n, bounds, within, test, isRelease)
			}
		}
	})
	if fitting < 500 {
		t.Errorf("only %d versions fitted a range; the property needs many", fitting)
	}
}
