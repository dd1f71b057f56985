package adopt

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/model/version"
)

func TestLikeliestEntryTemplate(t *testing.T) {
	v, err := version.Parse("1.4.7")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, line, want string }{
		{"debian/changelog", "relay (1.4.7-1) stable; urgency=low", "relay ({version}-1)"},
		{"CHANGELOG.md", "# v1.4.7", "# {version}"},
		{"CHANGELOG.md", "## Version 1.4.7: Spring", "## Version {version}"},
		{"NEWS", "1.4.7 (May)", "{version}"},
		{"a.metainfo.xml", `  <release version="1.4.7" date="2025-05-01"/>`, `<release version="{version}"`},
		{"all.json", `  "1.4.7": "a.zip",`, `"{version}"`},
		{"a.c", "// as of 1.4.7", ""},
	} {
		got := append(entryTemplates(c.name, c.line, &v), "")[0]
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s: %s", c.line, diff)
		}
	}
}
