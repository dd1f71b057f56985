package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// TestPreCommitFramework has the real framework install the hooks from a git URL, and stop a real commit.
func TestPreCommitFramework(t *testing.T) {
	if _, err := exec.LookPath("pre-commit"); err != nil && os.Getenv("VERPACK_NEEDS_TOOLS") == "" {
		t.Skip("pre-commit is not installed")
	}
	t.Parallel()
	source := testbed.NewRepo(t)
	copySource(t, source, ".pre-commit-hooks.yaml")
	env := offlineGo(t)

	r := testbed.NewRepo(t)
	r.Write(".pre-commit-config.yaml", "repos:\n- repo: file://"+source.Dir+"\n  rev: "+source.Commit("source")+"\n  hooks: [{id: verpack}, {id: verpack-system}]\n")
	r.Write("VERSION", "3.0.0")
	r.Commit("first")
	r.Git("tag", "v3.0.0")
	run := func(wantOK bool, args ...string) string {
		command := exec.Command(args[0], args[1:]...)
		command.Dir, command.Env = r.Dir, env
		out, err := command.CombinedOutput()
		if (err == nil) != wantOK {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
		return string(out)
	}
	run(true, "pre-commit", "install", "--install-hooks")
	r.Write("VERSION", "2.9.0")
	if out := run(false, "git", "commit", "-am", "lower"); strings.Count(out, "2.9.0 is not above v3.0.0") != 2 {
		t.Errorf("both hooks should refuse:\n%s", out)
	}
	r.Write("VERSION", "3.0.1")
	run(true, "git", "commit", "-am", "higher")
}

// TestAutoupdateFindsARelease tags one as the release script does, on a remote on this machine.
func TestAutoupdateFindsARelease(t *testing.T) {
	if _, err := exec.LookPath("pre-commit"); err != nil && os.Getenv("VERPACK_NEEDS_TOOLS") == "" {
		t.Skip("pre-commit is not installed")
	}
	t.Parallel()
	source, user := testbed.NewRepo(t), testbed.NewRepo(t)
	for _, name := range []string{".pre-commit-hooks.yaml", "action.yml", "native/run.sh", ".ci/tag-release"} {
		source.Write(name, read(t, name))
	}
	user.Write("verpack-linux-amd64.tar.gz", "")
	first := source.Commit("source")
	run := func(in testbed.Repo, args ...string) {
		command := exec.Command(args[0], args[1:]...)
		command.Dir = in.Dir
		command.Env = append(testbed.Env(), "HOME="+t.TempDir())
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
	}
	run(source, "bash", ".ci/tag-release", "v0.2.0", "image@digest", "address", user.Dir)
	if left := source.Git("diff", first, "HEAD") + source.Git("status", "--short"); left != "" {
		t.Errorf("main is not as it was:\n%s", left)
	}
	pinned := source.Git("show", "v0.2.0:native/release.txt", "v0.2.0:action.yml")
	if !strings.HasPrefix(pinned, fmt.Sprintf("address\n%x  verpack-linux-amd64.tar.gz\n", sha256.Sum256(nil))) ||
		!strings.Contains(pinned, "image: docker://image@digest") {
		t.Errorf("the release holds:\n%s", pinned)
	}
	source.Commit("later work")
	user.Write(".pre-commit-config.yaml", "repos:\n- repo: file://"+source.Dir+"\n  rev: "+first+"\n  hooks: [{id: verpack}]\n")
	run(user, "pre-commit", "autoupdate")
	if config := read(t, filepath.Join(user.Dir, ".pre-commit-config.yaml")); !strings.Contains(config, "rev: v0.2.0\n") {
		t.Error(config)
	}
}
