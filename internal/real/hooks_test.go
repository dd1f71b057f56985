//go:build real

package real_test

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// hooked is a repository whose hooks are under test. It has released v1.2.0 to a remote.
type hooked struct{ shell }

// newHooked gives its arguments to "git init".
func newHooked(t *testing.T, args ...string) hooked {
	h := hooked{newShell(t, testbed.NewRepo(t, args...))}
	h.Write(".verpack.yml", "files: [VERSION]\n")
	h.Write("VERSION", "1.2.0\n")
	h.Commit("first")
	h.Git("tag", "v1.2.0")
	h.Git("remote", "add", "origin", testbed.NewRepo(t, append(args, "--bare")...).Dir)
	h.Git("push", "-q", "origin", "main", "v1.2.0")
	return h
}

func (h hooked) commitVersion(version string) outcome {
	h.Write("VERSION", version+"\n")
	h.Git("add", "-A")
	return h.run("git", "commit", "-m", "Release "+version)
}

// guardsCommitsAndTags makes a slip and then a sound release. The sound commit must print these texts.
func (h hooked) guardsCommitsAndTags(texts ...string) {
	h.t.Helper()
	h.commitVersion("1.1.0").exits(1, "1.1.0 is not above v1.2.0")
	h.commitVersion("1.3.0").passes(texts...)
	h.run("git", "push", "origin", "main").passes()

	// These pushes bring no commit, for which some managers run nothing.
	h.Git("tag", "v1.1.0")
	h.run("git", "push", "origin", "v1.1.0").exits(1, "1.1.0 is not above v1.2.0")
	h.Git("tag", "--delete", "v1.1.0")
	h.Git("tag", "v1.3.0")
	h.run("git", "push", "origin", "v1.3.0").passes()
	if tags := h.Git("ls-remote", "--tags", "origin"); !strings.Contains(tags, "v1.3.0") || strings.Contains(tags, "v1.1.0") {
		h.t.Errorf("the remote has:\n%s", tags)
	}
}

func TestHusky(t *testing.T) {
	t.Parallel()
	need(t, "husky")
	husky, install := []string{"husky"}, []string{"verpack", "hook", "install"}
	for name, commands := range map[string][][]string{"husky first": {husky, install}, "verpack first": {install, husky}} {
		t.Run(name, func(t *testing.T) {
			h := newHooked(t)
			h.Write(".husky/pre-commit", "echo the project lints\n")
			h.Commit("Add husky")
			for _, command := range commands {
				h.run(command...).passes()
			}
			h.guardsCommitsAndTags("the project lints")
		})
	}
}

func TestLefthook(t *testing.T) {
	t.Parallel()
	need(t, "lefthook")
	h := newHooked(t)
	h.Write("lefthook.yml", "pre-commit: {commands: {lint: {run: 'true'}}}\n")
	h.run("lefthook", "install").passes()
	h.run("verpack", "hook", "install", "--chain").exits(1, "lefthook.yml")

	for _, file := range []string{"lefthook.yml", ".lefthook/pre-push/verpack.sh"} {
		h.Write(file, fromManual(t, "docs/hooks.md", file))
	}
	h.run("lefthook", "install").passes()
	h.guardsCommitsAndTags()
}

// TestFrameworks runs the pre-commit framework and prek, which reads the same settings.
func TestFrameworks(t *testing.T) {
	t.Parallel()
	source := published(t)
	source.Git("tag", "v0.1.0")
	const file = ".pre-commit-config.yaml"
	settings := replaced(t, fromManual(t, "docs/hooks.md", file), "https://github.com/OWNER/verpack", "file://"+source.Dir)
	for _, framework := range []string{"pre-commit-4", "prek"} {
		t.Run(framework, func(t *testing.T) {
			need(t, framework)
			h := newHooked(t)
			h.shell = h.with(offlineGo()...)
			h.Write(file, settings)
			h.Commit("Add the framework")
			h.run(framework, "install", "--install-hooks").passes()

			// With no verpack on the PATH, only the framework's own build can refuse.
			hooked{h.withPrograms()}.commitVersion("1.0.0").exits(1, "hook id: verpack", "1.0.0 is not above v1.2.0")

			h.run("verpack", "hook", "install").passes("pre-commit.legacy")
			h.guardsCommitsAndTags("Passed")
		})
	}
}
