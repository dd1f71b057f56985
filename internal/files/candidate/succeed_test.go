package candidate_test

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/files/candidate"
)

func TestWhatMaySucceedAManifest(t *testing.T) {
	for _, c := range []struct {
		path, source string
		want         bool
	}{
		{"libs.versions.toml", "[versions]\napp-version = \"1.2.0\"\n[libraries]\na = { version.ref = \"a\" }", true},
		{"libs.versions.toml", "[versions]\nui-version = \"1.2.0\"\n[libraries]\na = { version.ref = \"ui.version\" }", false},
		{"Cargo.toml", "[dependencies.log]\nversion = \"1.2.0\"", false},
		{"Cargo.toml", "[dependencies]\nlog = \"1\"\n[package]\nversion = \"1.2.0\"", true},
		{"build.gradle", "plugins {\nid 'a' version '1.2.0'\n}", false},
		{"build.gradle", "plugins {\nid 'a'\n}\nversion = '1.2.0'", true},
		{"pom.xml", "<project>\n <dependency>\n  <version>1.2.0</version>", false},
		{"Chart.yaml", "dependencies:\n- name: a\n  version: 1.2.0", false},
		{"Plugin.kt", "class Plugin {\n  val version = \"1.2.0\"", true},
		{"yarn.lock", "a:\n  version \"1.2.0\"", false},
		{"examples/a.py", "VERSION = '1.2.0'", false},
	} {
		spot := candidate.Spot{Path: c.path, Line: "version {version}", Source: c.source, At: strings.Index(c.source, "1.2.0")}
		if got := candidate.PriorOf(spot).MaySucceed(candidate.PriorOfFile("package.json", "")); got != c.want {
			t.Errorf("%s with %q: got %v", c.path, c.source, got)
		}
	}
}
