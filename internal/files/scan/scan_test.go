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
