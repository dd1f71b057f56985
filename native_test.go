package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/testbed"
)

func TestTheNativeActionMirrorsTheOther(t *testing.T) {
	type entry struct{ Description, Default, Value string }
	var container, native struct {
		Inputs, Outputs map[string]entry
		Runs            struct {
			Steps []struct{ Env map[string]string }
		}
	}
	err := errors.Join(yaml.Unmarshal([]byte(read(t, "action.yml")), &container), yaml.Unmarshal([]byte(read(t, "native/action.yml")), &native))
	if err != nil {
		t.Fatal(err)
	}
	variables := map[string]string{}
	for name := range container.Inputs {
		variables["INPUT_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_"))] = "${{ inputs." + name + " }}"
	}
	for name, output := range container.Outputs {
		container.Outputs[name] = entry{Description: output.Description, Value: "${{ steps.verpack.outputs." + name + " }}"}
	}
	container.Runs.Steps = []struct{ Env map[string]string }{{variables}}
	if diff := cmp.Diff(container, native); diff != "" {
		t.Error(diff)
	}
}

// copySource copies what it takes to build verpack, and these files.
func copySource(t *testing.T, to testbed.Repo, more ...string) {
	for _, name := range append(more, "go.mod", "go.sum", "main.go") {
		to.Write(name, read(t, name))
	}
	if err := os.CopyFS(filepath.Join(to.Dir, "internal"), os.DirFS("internal")); err != nil {
		t.Fatal(err)
	}
}

// offlineGo lets a build use this machine's caches, and nothing else.
func offlineGo(t *testing.T) []string {
	caches, err := exec.Command("go", "env", "GOMODCACHE", "GOCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	modules, builds, _ := strings.Cut(strings.TrimSpace(string(caches)), "\n")
	return append(testbed.Env(), "HOME="+t.TempDir(), "GOMODCACHE="+modules, "GOCACHE="+builds, "GOPROXY=off", "GOTOOLCHAIN=local")
}

// releaseAsset is an archive whose verpack hands over to the one under test.
func releaseAsset(t *testing.T) []byte {
	const program = "#!/bin/sh\necho downloaded; exec verpack \"$@\"\n"
	var archive bytes.Buffer
	zipped := gzip.NewWriter(&archive)
	files := tar.NewWriter(zipped)
	headerErr := files.WriteHeader(&tar.Header{Name: "verpack", Mode: 0o755, Size: int64(len(program))})
	_, err := files.Write([]byte(program))
	if err := errors.Join(headerErr, err, files.Close(), zipped.Close()); err != nil {
		t.Fatal(err)
	}
	return archive.Bytes()
}

func TestTheNativeActionsScript(t *testing.T) {
	for _, program := range []string{"bash", "curl", "tar"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("VERPACK_NEEDS_TOOLS") == "" {
			t.Skip(program, "is not installed")
		}
	}
	t.Parallel()
	const name = "verpack-darwin-arm64.tar.gz"
	asset, mux := releaseAsset(t), http.NewServeMux()
	mux.Handle("/v1/"+name, http.RedirectHandler("/storage", http.StatusFound))
	mux.HandleFunc("/storage", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(asset) })
	server := httptest.NewServer(mux)
	defer server.Close()
	action := testbed.NewRepo(t).In("my actions")
	workspace := testbed.NewRepo(t)
	copySource(t, action, "native/run.sh", "native/get.sh")
	workspace.Write("my app/VERSION", "1.2.3")
	workspace.Write("temp dir/outputs", "")
	workspace.Commit("first")
	goSettings := filepath.Join(t.TempDir(), "env") // as "go env -w" leaves them
	if err := writeFile(goSettings, "GOFLAGS=-mod=vendor\nGOARCH=wasm\n"); err != nil {
		t.Fatal(err)
	}
	recorded := func(release string, content []byte) string {
		return fmt.Sprintf("%s/%s\n%064d  verpack-linux-amd64.tar.gz\n%x  %s\n", server.URL, release, 0, sha256.Sum256(content), name)
	}
	for _, c := range []struct {
		name, record, version string
		code                  int
		want                  string
	}{
		{"a build from source", "", "", 0, "ok: 1.2.3 passes"},
		{"a good download", recorded("v1", asset), "", 0, "downloaded\n"},
		{"an input that looks like shell", recorded("v1", asset), `$(exit 7) "`, 1, `"$(exit 7) ""`},
		{"a wrong checksum", recorded("v1", nil), "", 2, "does not have the checksum"},
		{"no such asset", recorded("v2", asset), "", 2, "cannot be downloaded"},
	} {
		if c.record != "" {
			action.Write("native/release.txt", c.record)
		}
		outputs := filepath.Join(t.TempDir(), "outputs")
		command := exec.Command("bash", filepath.Join(action.Dir, "native/run.sh"))
		command.Dir = workspace.Dir
		command.Env = append(offlineGo(t), "RUNNER_OS=macOS", "RUNNER_ARCH=ARM64", "GOOS=ios",
			"GOENV="+goSettings,
			"TMPDIR="+workspace.In("temp dir").Dir, "GITHUB_OUTPUT="+outputs, "INPUT_WORKING_DIRECTORY=my app", "INPUT_VERSION="+c.version)
		out, err := command.CombinedOutput()
		written, _ := os.ReadFile(outputs)
		if command.ProcessState.ExitCode() != c.code || !strings.Contains(string(out), c.want) ||
			strings.Contains(string(written), "number=1020399\n") != (c.code == 0) || c.code == 2 && strings.Contains(string(out), "downloaded\n") {
			t.Errorf("%s: %v\n%s\n%s", c.name, err, out, written)
		}
	}
	action.Write("native/release.txt", recorded("v1", asset))
	trySetup(t, action)
}

// trySetup runs the step of the setup Action, as a copy of a release.
func trySetup(t *testing.T, action testbed.Repo) {
	var setup struct {
		Runs struct{ Steps []struct{ Run string } }
	}
	if err := yaml.Unmarshal([]byte(read(t, "setup/action.yml")), &setup); err != nil {
		t.Fatal(err)
	}
	action.Write("setup/action.yml", "")
	paths := filepath.Join(t.TempDir(), "paths")
	command := exec.Command("bash", "-e", "-c", setup.Runs.Steps[0].Run)
	command.Env = append(testbed.Env(), "RUNNER_OS=macOS", "RUNNER_ARCH=ARM64", "RUNNER_TEMP="+t.TempDir(),
		"GITHUB_PATH="+paths, "GITHUB_ACTION_PATH="+filepath.Join(action.Dir, "setup"))
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("setup: %v\n%s", err, out)
	}
	if _, err := exec.LookPath(filepath.Join(strings.TrimSpace(read(t, paths)), "verpack")); err != nil {
		t.Errorf("setup: %v", err)
	}
}
