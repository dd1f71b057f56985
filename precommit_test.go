package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// TestPreCommitFramework has the real framework install the hooks from a git URL, and stop a real commit.
func TestPreCommitFramework(t *testing.T) {
	if _, err := exec.LookPath("pre-commit"); err != nil && os.Getenv("VERPACK_NEEDS_PRE_COMMIT") == "" {
		t.Skip("pre-commit is not installed")
	}
	t.Parallel()
	source := testbed.NewRepo(t)
	for _, name := range []string{".pre-commit-hooks.yaml", "go.mod", "go.sum", "main.go"} {
		source.Write(name, read(t, name))
	}
	if err := os.CopyFS(filepath.Join(source.Dir, "internal"), os.DirFS("internal")); err != nil {
		t.Fatal(err)
	}
	caches, err := exec.Command("go", "env", "GOMODCACHE", "GOCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	modules, builds, _ := strings.Cut(strings.TrimSpace(string(caches)), "\n")
	env := append(testbed.Env(), "HOME="+t.TempDir(), "GOMODCACHE="+modules, "GOCACHE="+builds, "GOPROXY=off", "GOTOOLCHAIN=local")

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
