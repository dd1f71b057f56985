//go:build real

package real_test

import (
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// TestRepositoryFormats judges repositories that only a current git can make, and their clones.
func TestRepositoryFormats(t *testing.T) {
	t.Parallel()
	for name, format := range map[string]struct{ refs, objects string }{
		"reftable": {"reftable", "sha1"}, "sha256": {"files", "sha256"}, "both": {"reftable", "sha256"},
	} {
		t.Run(name, func(t *testing.T) {
			refFormat := "--ref-format=" + format.refs
			app := newApp(t, refFormat, "--object-format="+format.objects)
			app.Git("checkout", "-q", "-b", "next")
			app.bump("2.2.0", 132)
			app.run("verpack", "check").exits(1, "v2.1.0", "132")
			app.run("verpack", "stamp", "2.2.0").passes("now holds 133")
			app.Commit("Raise the number")
			app.run("verpack", "check", "--base", "main").passes("passes with the number 133, after v2.1.0")

			shallow := newShell(t, app.Clone(refFormat, "--depth=1", "--no-tags"))
			shallow.run("verpack", "check").passes("passes with the number 133, after v2.1.0").lacks("warning")
			shallow.bump("2.0.0", 133)
			shallow.run("verpack", "check").exits(1, "2.0.0 is not above v2.1.0")

			hooked := newHooked(t, refFormat, "--object-format="+format.objects)
			hooked.run("verpack", "hook", "install").passes()
			hooked.guardsCommitsAndTags()
		})
	}
}

// TestAMirrorIsComplete although git, from 2.55 on, gives it tagOpt = --no-tags.
func TestAMirrorIsComplete(t *testing.T) {
	t.Parallel()
	app := testbed.NewRepo(t)
	app.Commit("first")
	app.Git("tag", "v1.2.0")
	mirror := newShell(t, app.Clone("--mirror"))
	mirror.Git("remote", "set-url", "origin", app.In("gone").Dir)
	mirror.run("verpack", "check", "1.3.0").passes("after v1.2.0")
}
