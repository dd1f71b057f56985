package ranges_test

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/testbed"
)

func TestContains(t *testing.T) {
	for _, c := range []struct {
		source string
		// The versions within it, those only with prereleases included, and those outside.
		in, included, out string
	}{
		{"", "0 99.1", "5.0.0-a", ""},
		{"4.5.6", "4.5.6+b 4.5.6.0", "", "4.5.6.1 4.5.6-a 4.5.6.post1"},
		{"4.5", "4.5 4.5.9.9 4.5.post1", "4.5.0-0 4.5.dev1 4.5.1-a", "4.4.9 4.6.dev1 4.6.0-0"},
		{"4.5.6.x", "4.5.6 4.5.6.7", "4.5.6-a", "4.5.7"},
		{"^4.5.6", "4.5.6 4.99", "4.6.0-a", "4.5.6-a 5.0.0-0"},
		{"^0.5.6", "0.5.9", "", "0.6"},
		{"^0.0.6", "0.0.6 0.0.6.1", "", "0.0.7"},
		{"^0.0", "0.0.9", "", "0.1"},
		{"^0.0.0.4", "0.0.0.4", "", "0.0.0.5"},
		{"~4.5.6-b.2", "4.5.6-b.10 4.5.9", "4.5.7-a", "4.5.6-b.1 4.6"},
		{"~> 4", "4.9", "4.0.0-a", "5"},
		{">4.5", "4.6", "4.6.0-a", "4.5.99"},
		{"<=4.5", "4.5.99", "4.5.1-a", "4.6.0-a"},
		{"<4.5", "4.4.9", "", "4.5.0-a"},
		{"<4.5.0", "4.4.9", "4.5.0-a", "4.5"},
		{">*", "", "", "0 9"},
		{"4.5.6 - 5", "4.5.6 5.9", "4.5.6-a", "6.0.0-a"},
		{"4–5.1.0 && != 4.2 !=4.3.1", "4.1.9 4.3 5.1", "", "4.2.7 4.2.0-a 4.3.1 5.1.0.1"},
		{"!=4.5.6-a", "4.5.6", "4.5.6-b", "4.5.6-a"},
		{"<2||>=4.0rc2 <4.1", "1 4.0.0-rc.2 4.0.3", "4.0.1-a", "3 4.0rc1"},
		{"* || 4.0.0-a", "1", "4.0.0-a", ""},
		{">99999999999999999999.1", "99999999999999999999.2", "", "99999999999999999999.1.9"},
	} {
		for _, include := range []bool{false, true} {
			r, err := ranges.Parse(c.source, include)
			if err != nil {
				t.Fatal(err)
			}
			for i, versions := range []string{c.in, c.included, c.out} {
				for spelled := range strings.FieldsSeq(versions) {
					if want := i == 0 || i == 1 && include; r.Contains(testbed.Version(t, spelled)) != want {
						t.Errorf("%q contains %s, with prereleases %v: want %v", c.source, spelled, include, want)
					}
				}
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		">=":                       "at character 3, a version is missing",
		"1 && ":                    "at character 6, a version is missing",
		"1 | 2":                    "at character 3, a version is missing",
		"1 – <2":                   "at character 5, major must be a number",
		"^1 ~1.2..":                "at character 9, patch must be a number",
		strings.Repeat("1 ", 2049): "passes the limit of 4096 characters",
	} {
		if _, err := ranges.Parse(source, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%.20q) = %v; want %q", source, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(">=1.2.3-a <2 || 3.x && !=3.4", "~1 || 2 – 3.1")
	f.Fuzz(func(t *testing.T, a, b string) {
		rangeA, errA := ranges.Parse(a, true)
		rangeB, errB := ranges.Parse(b, true)
		if errA != nil || errB != nil || len(a+b) > ranges.MaxLength/2 {
			return
		}
		either, err := ranges.Parse(a+" || "+b, true)
		if err != nil {
			t.Fatal(err)
		}
		for _, spelled := range []string{"0", "1.0.0-a", "1", "1.2.3", "2.0.1", "3.4.1"} {
			if v := testbed.Version(t, spelled); either.Contains(v) != (rangeA.Contains(v) || rangeB.Contains(v)) {
				t.Errorf("%q || %q is not their union at %s", a, b, spelled)
			}
		}
	})
}
