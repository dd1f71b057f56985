//go:build real

// Package real_test runs verpack against programs that others wrote. .ci/real installs them and starts these tests.
package real_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

const (
	projectRoot = "../.."
	// binVariable names the folder of the verpack under test.
	binVariable = "VERPACK_REAL_BIN"
)

func TestMain(m *testing.M) {
	bin := testbed.Must(os.MkdirTemp("", "verpack-real"))
	defer os.RemoveAll(bin)
	build := exec.Command("go", "build", "-C", projectRoot, "-buildvcs=false", "-o", bin, ".")
	build.Env = append(os.Environ(), offlineGo()...)
	if out, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("verpack cannot be built: %v\n%s", err, out))
	}
	testbed.Must(0, os.Setenv(binVariable, bin))
	m.Run()
}

// need fails where a skip would hide that a program was never tried.
func need(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Fatalf("%s is not on the PATH; run these tests through .ci/real", program)
		}
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// fromManual returns the first code block of a page that starts with the comment "# FILE".
func fromManual(t *testing.T, page, file string) string {
	t.Helper()
	block := regexp.MustCompile("(?s)```\\w+\n(# " + regexp.QuoteMeta(file) + "\n.*?)```").FindStringSubmatch(read(t, projectRoot, page))
	if block == nil {
		t.Fatalf("%s does not show %s", page, file)
	}
	return block[1]
}

// replaced is strings.ReplaceAll for a text that must hold old, so that no address of the manual is left by mistake.
func replaced(t *testing.T, text, old, replacement string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("%q is not in:\n%s", old, text)
	}
	return strings.ReplaceAll(text, old, replacement)
}

// published returns a repository with the working tree's files, which stands for OWNER/verpack.
func published(t *testing.T) testbed.Repo {
	t.Helper()
	listed, err := exec.Command("git", "-C", projectRoot, "ls-files", "-z", "--cached", "--others", "--exclude-standard").Output()
	if err != nil {
		t.Fatal(err)
	}
	source := testbed.NewRepo(t)
	for name := range strings.SplitSeq(strings.TrimSuffix(string(listed), "\x00"), "\x00") {
		content, err := os.ReadFile(filepath.Join(projectRoot, name))
		if os.IsNotExist(err) {
			continue // It is deleted, and that is not staged yet.
		}
		source.Write(name, string(testbed.Must(content, err)))
	}
	source.Commit("source")
	return source
}

func goEnv(name string) string {
	return strings.TrimSpace(string(testbed.Must(exec.Command("go", "env", name).Output())))
}

// offlineGo lets a build use this machine's caches, and nothing else.
// Under -trimpath, the copies of the source in many folders are compiled only once.
func offlineGo() []string {
	return []string{
		"GOMODCACHE=" + goEnv("GOMODCACHE"), "GOCACHE=" + goEnv("GOCACHE"), "GOPROXY=off", "GOTOOLCHAIN=local",
		"GOFLAGS=-trimpath", "CGO_ENABLED=0",
	}
}
