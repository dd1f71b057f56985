package scan_test

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/testbed"
)

// Whatever is found lies within the text, and its frames give templates that hold its name.
func FuzzScanners(f *testing.F) {
	f.Add("#define V \"1.2.3-rc1\"\nint code = 0x12L;\n<string>7</string>\nFILEVERSION 1,2,3")
	v := testbed.Version(f, "1.2.3-rc1")
	f.Fuzz(func(t *testing.T, source string) {
		seeds := append(scan.VersionSeeds(source, v), scan.AnyVersions(source)...)
		for _, n := range scan.Integers(source) {
			scan.NameOfNumber(n.Words(source))
			n.EndsLine(source)
			seeds = append(seeds, n.Seed("{number}"))
		}
		for _, seed := range seeds[:min(len(seeds), 20)] {
			if !text.IsDigit(source[seed.Start]) || seed.End > len(source) {
				t.Fatalf("%v is no value of %q", seed, source)
			}
			scan.IsComment(source, seed.Start)
			for _, frame := range scan.Frames(source, seed) {
				if template := frame.Template(source, seed, "{it}"); !strings.Contains(template, "{it}") {
					t.Errorf("the template %q lacks its value", template)
				}
			}
		}
	})
}

func TestIsHalfStamped(t *testing.T) {
	for line, want := range map[string]bool{
		"url = v1.4.0/tool-1.3.0.zip":      true,
		"url = v1.3.0/tool-1.4.0.7z":       true,
		"url = v1.4.0/tool-1.4.0.zip":      false,
		"url = v1.4.0/tool-11.3.0.zip":     false,
		"version 1.4.0, which needs 1.3.0": false,
		`{"ours":"1.4.0","other":"1.3.0"}`: false,
	} {
		if got := scan.IsHalfStamped(line, "1.3.0", "1.4.0"); got != want {
			t.Errorf("%s: got %t, want %t", line, got, want)
		}
	}
}

func TestIsHalfStampedWhereOneValueBeginsTheOther(t *testing.T) {
	const candidate, release = "1.4.0-rc.1", "1.4.0"
	for line, want := range map[string]bool{
		"v1.4.0/tool-1.4.0-rc.1.zip":      true,
		"v1.4.0-rc.1/tool-1.4.0.zip":      true,
		"v1.4.0/tool-1.4.0.zip":           false,
		"v1.4.0-rc.1/tool-1.4.0-rc.1.zip": false,
	} {
		up, down := scan.IsHalfStamped(line, candidate, release), scan.IsHalfStamped(line, release, candidate)
		if up != want || down != want {
			t.Errorf("%s: got %t and %t, want %t", line, up, down, want)
		}
	}
}
