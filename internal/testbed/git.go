// Package testbed gives tests real git repositories, small built apps, and stand-ins for GitHub and both stores on
// loopback. NewRepo(t).Commit("first"), for example, makes a commit in a temporary folder.
package testbed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// GitEnv makes git the same on every machine: a fixed identity, and none of the user's settings.
func GitEnv() []string {
	return []string{
		"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0",
		"GIT_AUTHOR_NAME=Test", "GIT_AUTHOR_EMAIL=test@example.com",
		"GIT_COMMITTER_NAME=Test", "GIT_COMMITTER_EMAIL=test@example.com",
		"GIT_CONFIG_COUNT=4",
		"GIT_CONFIG_KEY_0=init.defaultBranch", "GIT_CONFIG_VALUE_0=main",
		"GIT_CONFIG_KEY_1=protocol.file.allow", "GIT_CONFIG_VALUE_1=always",
		"GIT_CONFIG_KEY_2=gc.auto", "GIT_CONFIG_VALUE_2=0",
		"GIT_CONFIG_KEY_3=maintenance.auto", "GIT_CONFIG_VALUE_3=false",
	}
}

// Env is GitEnv, CoverEnv, and the PATH on which git is.
func Env() []string {
	return slices.Concat(GitEnv(), CoverEnv(), []string{"PATH=" + os.Getenv("PATH")})
}

// CoverEnv tells a program that "go test -cover" built where to write its counts. Without it, the program warns.
func CoverEnv() []string { return []string{"GOCOVERDIR=" + os.Getenv("GOCOVERDIR")} }

// Repo is a folder in which a test runs git.
type Repo struct {
	Dir string
	tb  testing.TB
}

// NewRepo makes a repository, with these arguments to "git init".
func NewRepo(tb testing.TB, args ...string) Repo {
	tb.Helper()
	r := NewFolder(tb)
	r.Git(append([]string{"init", "-q"}, args...)...)
	return r
}

// NewFolder makes an empty folder.
func NewFolder(tb testing.TB) Repo {
	dir, err := filepath.EvalSymlinks(tb.TempDir())
	if err != nil {
		tb.Fatal(err)
	}
	return Repo{dir, tb}
}

// Clone clones the repository, with these arguments to "git clone".
func (r Repo) Clone(args ...string) Repo {
	clone := NewFolder(r.tb)
	clone.Git(append(append([]string{"clone", "-q"}, args...), "file://"+r.Dir, ".")...)
	return clone
}

// In returns a folder below the repository's.
func (r Repo) In(folder string) Repo { return Repo{filepath.Join(r.Dir, folder), r.tb} }

// Git runs git, and returns its output.
func (r Repo) Git(args ...string) string { return strings.TrimSpace(r.output("", args...)) }

func (r Repo) output(input string, args ...string) string {
	r.tb.Helper()
	var stderr strings.Builder
	command := exec.Command("git", args...)
	command.Dir = r.Dir
	command.Env = Env()
	command.Stdin = strings.NewReader(input)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		r.tb.Fatalf("git %s: %v: %s", strings.Join(args, " "), err, &stderr)
	}
	return string(out)
}

// Write writes a file, and the folders that lead to it.
func (r Repo) Write(name, content string) {
	r.tb.Helper()
	path := filepath.Join(r.Dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		r.tb.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		r.tb.Fatal(err)
	}
}

// Commit commits all there is, and returns the commit.
func (r Repo) Commit(message string) string {
	r.Git("add", "-A")
	r.Git("commit", "-q", "--allow-empty", "-m", message)
	return r.Git("rev-parse", "HEAD")
}

// Snapshot is a commit to import, with its annotated tag if any. A file with empty content is deleted.
type Snapshot struct {
	Tag   string
	Files []File
}

// File is a path and its content.
type File struct{ Path, Content string }

// Import makes the commits of main at once, an hour apart, and checks out the last.
func (r Repo) Import(snapshots []Snapshot) {
	var stream strings.Builder
	for i, s := range snapshots {
		who := fmt.Sprintf("Test <test@example.com> %d +0000", 1_500_000_000+i*3600)
		fmt.Fprintf(&stream, "commit refs/heads/main\nmark :%d\ncommitter %s\ndata 0\n", i+1, who)
		for _, f := range s.Files {
			if f.Content == "" {
				fmt.Fprintf(&stream, "D %s\n", f.Path)
			} else {
				fmt.Fprintf(&stream, "M 644 inline %s\ndata %d\n%s\n", f.Path, len(f.Content), f.Content)
			}
		}
		if s.Tag != "" {
			fmt.Fprintf(&stream, "tag %s\nfrom :%d\ntagger %s\ndata 0\n", s.Tag, i+1, who)
		}
	}
	r.output(stream.String(), "fast-import", "--quiet")
	r.Git("reset", "-q", "--hard")
}
