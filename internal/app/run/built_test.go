package run

import (
	"testing"
	"testing/fstest"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/google/go-cmp/cmp"
)

func TestOnlyWindowsIgnoresTheCaseOfAGlob(t *testing.T) {
	files := fstest.MapFS{"out/app.ipa": {}}
	for system, want := range map[string][]string{"windows": {"out/app.ipa"}, "linux": nil} {
		got, err := doublestar.Glob(files, "out/*.IPA", globOptions(system)...)
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("%s: %v\n%s", system, err, diff)
		}
	}
}

func TestSplitList(t *testing.T) {
	for list, want := range map[string][]string{
		"a.apk, b.aab\r\n\nc.ipa": {"a.apk", "b.aab", "c.ipa"},
		"out/*.{apk,aab},b.ipa":   {"out/*.{apk,aab}", "b.ipa"},
		"odd{.apk\nb.apk,c.apk":   {"odd{.apk", "b.apk", "c.apk"},
		"odd}.apk,{a,b}.apk":      {"odd}.apk", "{a,b}.apk"},
	} {
		if diff := cmp.Diff(want, splitList(list)); diff != "" {
			t.Errorf("%q:\n%s", list, diff)
		}
	}
}
