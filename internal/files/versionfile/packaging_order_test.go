package versionfile

import (
	"cmp"
	"strings"
	"testing"
)

func TestPackagersOrder(t *testing.T) {
	for _, c := range []struct {
		compare   func(a, b string) int
		ascending string
	}{
		{compareDpkg, "1.9 2 2.0~RC1 2.0~a 2.0~rc 2.0~rc2~ds 2.0~rc2 2.0~rc10 2.0~rc.1 2.0 2.0a 2.0+ds 2.0.1 2.10"},
		{compareRPM, "1.9 2 2.0~RC1 2.0~a 2.0~rc 2.0~rc.a 2.0~rc.1 2.0~rc2~ds 2.0~rc2 2.0~rc10 2.0 2.0a 2.0+ds 2.0.1 2.10"},
	} {
		versions := strings.Fields(c.ascending)
		for i, a := range versions {
			for j, b := range versions {
				if got := c.compare(a, b); got != cmp.Compare(i, j) {
					t.Errorf("%s against %s is %d", a, b, got)
				}
			}
		}
	}
}
