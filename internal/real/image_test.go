//go:build real

package real_test

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/testbed"
)

// images is a store of buildah's that ends with the test. It needs no engine, and pulls nothing.
type images struct{ shell }

func newImages(t *testing.T) images {
	need(t, "buildah", "ldd")
	store := images{newShell(t, testbed.NewFolder(t)).with("BUILDAH_ISOLATION=chroot")}
	t.Cleanup(func() { store.buildah("rmi", "--all", "--force") }) // Without root, only buildah can remove its files.
	return store
}

func (i images) buildah(args ...string) outcome {
	return i.run(append([]string{"buildah", "--storage-driver=vfs", "--root", i.In("root").Dir, "--runroot", i.In("run").Dir}, args...)...)
}

// standInForGo makes an image of this name from the machine's shell and certificates. The build mounts Go itself.
func (i images) standInForGo(name string) {
	container := i.buildah("from", "scratch").passes().lastLine()
	libraries := regexp.MustCompile(`/\S+`).FindAllString(i.run("ldd", "/bin/sh").passes().output, -1)
	for _, file := range append(libraries, "/bin/sh", "/etc/ssl/certs/ca-certificates.crt") {
		i.buildah("copy", container, testbed.Must(filepath.EvalSymlinks(file)), file).passes()
	}
	i.buildah("copy", container, i.t.TempDir(), "/tmp").passes()
	i.buildah("config", "--env=PATH=/usr/local/go/bin:/bin", "--env=HOME=/tmp",
		"--env=GOMODCACHE=/modules", "--env=GOCACHE=/builds", "--env=GOPROXY=off", "--env=GOTOOLCHAIN=local", container).passes()
	i.buildah("commit", container, name).passes()
}

// build builds a Dockerfile of the project, and returns the image's entry point.
func (i images) build(dockerfile, name string) []string {
	i.standInForGo(regexp.MustCompile(`(?m)^FROM (\S+)`).FindStringSubmatch(read(i.t, projectRoot, dockerfile))[1])
	project := testbed.Must(filepath.Abs(projectRoot))
	i.buildah("build", "--pull-never", "--tag", name, "--file", filepath.Join(project, dockerfile),
		"--volume", goEnv("GOROOT")+":/usr/local/go:ro", "--volume", goEnv("GOMODCACHE")+":/modules:ro",
		"--volume", goEnv("GOCACHE")+":/builds", project).passes()
	var image struct {
		OCIv1 struct{ Config struct{ Entrypoint []string } }
	}
	testbed.Must(0, json.Unmarshal([]byte(i.buildah("inspect", "--type=image", name).passes().output), &image))
	return image.OCIv1.Config.Entrypoint
}

// TestImage starts the image as a runner does. It has no git and no shell.
func TestImage(t *testing.T) {
	t.Parallel()
	var action struct {
		Runs struct {
			Image string
			Args  []string
		}
	}
	testbed.Must(0, yaml.Unmarshal([]byte(read(t, projectRoot, "action.yml")), &action))
	store := newImages(t)
	// A release's action.yml names the published image, which is built from the same file.
	entrypoint := store.build("Dockerfile", "localhost/verpack")
	container := store.buildah("from", "--pull-never", "localhost/verpack").passes().lastLine()

	app := startForge(t).host(newApp(t))
	app.Commit("Work")
	app.push()
	const ref = "refs/heads/main"
	workspace, commands := app.checkout(ref), testbed.NewFolder(t)
	step := func(inputs ...string) outcome {
		commands.Write("output", "")
		args := []string{
			"run", "--workingdir=/github/workspace", "--env=GITHUB_WORKSPACE=/github/workspace", "--env=GITHUB_OUTPUT=/github/file_commands/output",
			"--volume=" + workspace.Dir + ":/github/workspace", "--volume=" + commands.Dir + ":/github/file_commands",
		}
		for _, variable := range append(app.pushEvent(ref), inputs...) {
			args = append(args, "--env="+variable)
		}
		return store.buildah(slices.Concat(args, []string{container, "--"}, entrypoint, action.Runs.Args)...)
	}

	step("INPUT_VERSION=2.2.0").exits(1, "::error", gradleFile)
	step("INPUT_WORKING-DIRECTORY=missing").exits(2, "missing") // An input with a hyphen gets through.
	step("INPUT_VERSION=2.2.0", "INPUT_STAMP=true").passes("passes with the number 133, after v2.1.0")
	if stamped := read(t, workspace.Dir, gradleFile); stamped != gradle("2.2.0", 133) {
		t.Errorf("%s holds:\n%s", gradleFile, stamped)
	}
	if outputs := read(t, commands.Dir, "output"); !strings.Contains(outputs, "\nnumber=133\n") {
		t.Errorf("the outputs are:\n%s", outputs)
	}
}
