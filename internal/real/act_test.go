//go:build real

package real_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/testbed"
)

// runner runs a hosted repository's workflows under act, on this machine.
type runner struct {
	hosted
	actions  map[string]testbed.Repo // by the name that a workflow uses
	programs shell                   // a folder that comes first on a job's PATH
	// results is a folder for the workflow's own steps, which know it as $RESULTS.
	results testbed.Repo
}

// newRunner takes the folder that stands for OWNER/verpack@main.
func newRunner(h hosted, action testbed.Repo) runner {
	actions := map[string]testbed.Repo{"OWNER/verpack@main": action}
	return runner{h, actions, newShell(h.t, testbed.NewFolder(h.t)), testbed.NewFolder(h.t)}
}

func TestAct(t *testing.T) {
	t.Parallel()
	need(t, "act", "node")
	f, source, release := startForge(t), published(t), released(t)
	for _, c := range []struct {
		name   string
		action testbed.Repo
		test   func(*testing.T, runner)
	}{
		{"readme", release, readmeWorkflow},
		{"app", release, appWorkflow},
		{"nightly", release, nightlyWorkflow},
		{"setup-release", release, setupWorkflow},
		{"setup-source", source, setupWorkflow},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, newRunner(f.host(newApp(t)), c.action)) })
	}
}

// released is the Action as a release has it. It downloads the verpack under test, which saves a build in each step.
func released(t *testing.T) testbed.Repo {
	const archive = "verpack.tar.gz"
	assets := newShell(t, testbed.NewFolder(t))
	assets.run("tar", "-czf", archive, "-C", os.Getenv(binVariable), "verpack").passes()
	content := []byte(read(t, assets.Dir, archive))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(content) }))
	t.Cleanup(server.Close)

	action := testbed.NewFolder(t)
	for _, folder := range []string{"native", "setup"} {
		testbed.Must(0, os.CopyFS(action.In(folder).Dir, os.DirFS(filepath.Join(projectRoot, folder))))
	}
	action.Write("native/release.txt", fmt.Sprintf("%s\n%x  verpack-linux-%s.tar.gz\n", server.URL, sha256.Sum256(content), goEnv("GOARCH")))
	return action
}

// addWorkflow takes one from the manual. act needs Docker for a container, so the native Action takes that one's place.
func (r runner) addWorkflow(page, file string) {
	r.Write(file, strings.ReplaceAll(fromManual(r.t, page, file), "OWNER/verpack@", "OWNER/verpack/native@"))
}

// event is what starts a workflow. The ref must be on the forge.
type event struct {
	name, ref, payload string
	variables, secrets []string
}

func pushOf(ref string) event {
	return event{name: "push", ref: ref, payload: fmt.Sprintf(`{"ref": %q}`, ref)}
}

// start runs the workflows of an event. act copies a shallow checkout where they ask for actions/checkout.
func (r runner) start(e event) outcome {
	scratch := testbed.NewFolder(r.t)
	scratch.Write("event.json", e.payload)
	args := []string{
		"act", e.name, "--eventpath", scratch.In("event.json").Dir,
		"--platform", "ubuntu-latest=-self-hosted", "--platform", "macos-latest=-self-hosted",
		"--action-offline-mode",
		"--no-cache-server", "--cache-server-addr", "127.0.0.1", "--artifact-server-addr", "127.0.0.1",
		"--container-daemon-socket", "-", "--github-instance", strings.TrimPrefix(r.forge.url, "http://"),
	}
	for name, action := range r.actions {
		args = append(args, "--local-repository", name+"="+action.Dir)
	}
	for _, variable := range append(append(r.site(), e.variables...), "GITHUB_REF="+e.ref, "RESULTS="+r.results.Dir) {
		args = append(args, "--env", variable)
	}
	for _, secret := range append(e.secrets, "GITHUB_TOKEN="+r.forge.token) {
		args = append(args, "--secret", secret)
	}
	job := r.checkout(e.ref).withPrograms(r.programs.Dir).with(offlineGo()...)
	if branch, isBranch := strings.CutPrefix(e.ref, "refs/heads/"); isBranch && e.name != "pull_request" {
		job.Git("checkout", "-q", "-B", branch, "refs/remotes/origin/"+branch) // as actions/checkout does
	}
	r.forge.logIn(job) // A step that runs the command line has no other token.
	ended := job.with("ACT_DISABLE_VERSION_CHECK=1", "DOCKER_HOST=unix://"+scratch.In("no-engine").Dir).run(args...)
	ended.command = "act " + e.name + " on " + e.ref
	return ended
}

// expectResults compares what the workflow's own steps have added to $RESULTS/log, and empties that.
func (r runner) expectResults(want string) {
	r.t.Helper()
	got, _ := os.ReadFile(r.results.In("log").Dir) // Where no step ran, there is none.
	if diff := cmp.Diff(want, string(got)); diff != "" {
		r.t.Errorf("the workflow's own steps:\n%s", diff)
	}
	r.results.Write("log", "")
}

// request pushes a version to the branch next, and returns its pull request.
func (r runner) request(version string, number int) event {
	r.bump(version, number)
	r.push()
	const payload = `{"number": 1, "pull_request": {"base": {"ref": "main", "sha": %q}, "head": {"ref": "next", "sha": %q}}}`
	return event{
		name: "pull_request", ref: "refs/heads/next",
		payload: fmt.Sprintf(payload, r.Git("rev-parse", "main"), r.Git("rev-parse", "HEAD")),
	}
}

// pushedTag tags a version, and returns that tag's push.
func (r runner) pushedTag(version string, number int) event {
	r.release(version, number)
	r.push()
	return pushOf("refs/tags/v" + version)
}

func readmeWorkflow(_ *testing.T, r runner) {
	r.addWorkflow("README.md", ".github/workflows/version.yml")
	r.Commit("Add the workflow")
	r.Git("checkout", "-q", "-b", "next")
	r.start(r.request("2.0.0", 133)).exits(1, "2.0.0 is not above v2.1.0")
	r.start(r.request("2.2.0", 133)).passes("passes with the number 133")
	r.start(r.pushedTag("2.3.0", 132)).exits(1, "which v2.1.0 has taken")
}

func appWorkflow(_ *testing.T, r runner) {
	stores := testbed.NewStores()
	defer stores.Close()
	stores.Bundles = []int{132, 133}
	secrets := map[string]string{
		"SUPPLY_JSON_KEY_DATA": "VERPACK_PLAY_KEY", "APP_STORE_CONNECT_KEY_IDENTIFIER": "ASC_KEY_ID",
		"APP_STORE_CONNECT_ISSUER_ID": "ASC_ISSUER_ID", "APP_STORE_CONNECT_PRIVATE_KEY": "ASC_KEY",
	}
	start := func(e event) outcome {
		for _, variable := range stores.Env() {
			if name, value, _ := strings.Cut(variable, "="); secrets[name] != "" {
				e.secrets = append(e.secrets, secrets[name]+"="+value)
			} else {
				e.variables = append(e.variables, variable)
			}
		}
		return r.start(e)
	}
	builds := func(version string, number uint32) {
		for _, name := range []string{"app.aab", "app.ipa"} {
			r.results.Write(name, string(testbed.App(name, version, number)))
		}
	}
	r.addWorkflow("docs/apps.md", ".github/workflows/release.yml")
	r.writeProgram("build.sh", `aab=build/app/outputs/bundle/release; mkdir -p $aab build/ios/ipa
cp "$RESULTS/app.aab" $aab; cp "$RESULTS/app.ipa" build/ios/ipa; echo built >>"$RESULTS/log"`)
	r.writeProgram("upload.sh", `echo uploaded >>"$RESULTS/log"`)
	r.Commit("Add the workflow")
	builds("2.2.0", 133)

	start(r.pushedTag("2.2.0", 133)).exits(1, "Google Play")
	r.expectResults("")

	sound := r.pushedTag("2.3.0", 134)
	start(sound).exits(1, "app.aab") // The build is still the old one.
	r.expectResults("built\n")
	builds("2.3.0", 134)
	start(sound).passes("passes with the number 134")
	r.expectResults("built\nuploaded\n")
}

func nightlyWorkflow(t *testing.T, r runner) {
	r.addWorkflow("docs/nightly.md", ".github/workflows/nightly.yml")
	r.Write(".verpack.yml", fromManual(t, "docs/nightly.md", ".verpack.yml"))
	r.Write("pubspec.yaml", "version: 2.2.0+140\n")
	r.writeProgram("build.sh", `cat pubspec.yaml >>"$RESULTS/log"`)
	r.Commit("Add the workflow")
	r.Git("tag", "v2.2.0")
	r.Commit("Work")
	r.push()
	for _, run := range []struct{ id, number string }{{"1", "141"}, {"2", "142"}, {"1", "141"}} {
		nightly := pushOf("refs/heads/main")
		nightly.variables = []string{"GITHUB_RUN_ID=" + run.id}
		r.start(nightly).passes()
		r.expectResults(strings.Repeat("version: 2.2.0+"+run.number+"\n", 2)) // once for each job of the matrix
	}
}

func setupWorkflow(_ *testing.T, r runner) {
	const lastStep = `      - run: verpack check >>"$RESULTS/log" && [[ $(command -v verpack) == "$RUNNER_TEMP"/* ]]` + "\n"
	const file = ".github/workflows/audit.yml"
	r.addWorkflow("docs/action.md", file)
	r.Write(file, read(r.t, r.Dir, file)+lastStep)
	r.Commit("Add the workflow")
	r.release("2.2.0", 133)
	r.push()
	r.start(event{name: "workflow_dispatch", ref: "refs/heads/main", payload: "{}"}).passes()
	r.expectResults("133\n")
}
