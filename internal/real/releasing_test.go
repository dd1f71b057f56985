//go:build real

package real_test

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

const releasingPage = "docs/releasing.md"

// TestReleasing runs the workflows of the guide to releasing. Each must tag a sound release, and no refused one.
func TestReleasing(t *testing.T) {
	t.Parallel()
	need(t, "act", "node")
	f, action := startForge(t), released(t)
	for _, c := range []struct {
		workflow string
		clone    func(*testing.T) shell
		test     func(*testing.T, runner)
	}{
		{"tag", newPlainApp, tagWorkflow},
		{"packages", newMonorepo, packagesWorkflow},
		{"button", newPlainApp, buttonWorkflow},
		{"release-please", newLibrary, releasePleaseWorkflow},
		{"changesets", newPlainApp, changesetsWorkflow},
		{"semantic-release", newPlainApp, semanticReleaseWorkflow},
	} {
		t.Run(c.workflow, func(t *testing.T) {
			r := newRunner(f.host(c.clone(t)), action)
			r.addWorkflow(releasingPage, ".github/workflows/"+c.workflow+".yml")
			// The jobs of a matrix end in any order, so the log is kept sorted.
			r.writeProgram("publish.sh", `flock "$RESULTS" sh -c 'echo "$*" >>"$RESULTS/log"; sort -o "$RESULTS/log" "$RESULTS/log"' sh "$@"`)
			r.programs.writeProgram("npm", `[ "$*" = ci ]`)
			r.Commit("Add the workflow")
			c.test(t, r)
		})
	}
}

// merge commits all to main, and runs the workflow.
func (r runner) merge() outcome {
	r.Commit("Work")
	r.push()
	return r.start(pushOf(mainBranch))
}

// expectRelease demands that the tip of main has these new tags, and takes both into the developer's clone.
func (r runner) expectRelease(tags ...string) {
	r.t.Helper()
	r.Git("pull", "-q", "--ff-only", "--no-tags", "origin", "main")
	r.expectNewTags(r.Git("rev-parse", "HEAD"), tags...)
	r.Git("fetch", "-q", "--tags")
}

func (r runner) expectNoRelease() {
	r.t.Helper()
	r.expectNewTags("")
	r.expectResults("")
}

func (r runner) expectGradle(version string, number int) {
	r.t.Helper()
	if got := read(r.t, r.Dir, gradleFile); got != gradle(version, number) {
		r.t.Errorf("%s holds:\n%s", gradleFile, got)
	}
}

// standIn puts a script in the place of another's Action. The script finds the one input in $INPUT.
func (r runner) standIn(name, input string, outputs []string, script string) {
	action := newShell(r.t, testbed.NewFolder(r.t))
	manifest := fmt.Sprintf("name: stand-in\ninputs: {%s: {}}\noutputs:\n", input)
	for _, output := range outputs {
		manifest += fmt.Sprintf("  %[1]s: {value: '${{ steps.script.outputs.%[1]s }}'}\n", output)
	}
	action.Write("action.yml", manifest+fmt.Sprintf(`runs:
  using: composite
  steps:
    - id: script
      shell: bash
      run: sh "$GITHUB_ACTION_PATH/script"
      env: {INPUT: '${{ inputs.%s }}'}
`, input))
	action.writeProgram("script", script)
	r.actions[name] = action.Repo
}

func tagWorkflow(_ *testing.T, r runner) {
	r.merge().passes("2.1.0 is released as v2.1.0")
	r.expectNoRelease()
	r.Write(gradleFile, gradle("2.2.0", 132))
	r.merge().exits(1, "132")
	r.expectNoRelease()
	r.Write(gradleFile, gradle("2.2.0", 133))
	r.merge().passes()
	r.expectRelease("v2.2.0")
	r.expectResults("v2.2.0\n")
}

func packagesWorkflow(_ *testing.T, r runner) {
	r.merge().passes()
	r.expectNoRelease()
	r.Write("cli/VERSION", "1.1.0\n")
	r.Write("ui/VERSION", "2.0.0\n")
	r.merge().passes()
	r.expectRelease("cli@1.1.0", "ui@2.0.0")
	r.expectResults("cli@1.1.0 cli\nui@2.0.0 ui\n")
}

func buttonWorkflow(_ *testing.T, r runner) {
	press := func(version string) outcome {
		return r.start(event{name: "workflow_dispatch", ref: mainBranch, payload: fmt.Sprintf(`{"inputs": {"version": %q}}`, version)})
	}
	r.push()
	press("2.0.0").exits(1, "2.0.0 is not above v2.1.0")
	r.expectNoRelease()
	press("minor").passes()
	r.expectRelease("v2.2.0")
	r.expectResults("v2.2.0\n")
	r.expectGradle("2.2.0", 133)
}

// newLibrary has a formula, and v1.2.0 as its one release.
func newLibrary(t *testing.T) shell {
	library := newShell(t, testbed.NewRepo(t))
	library.Write(".verpack.yml", "layout: major*10000 + minor*100 + patch\nfiles: [version.txt]\n")
	library.Write("version.txt", "1.2.0\n")
	library.Commit("Release 1.2.0")
	library.Git("tag", "v1.2.0")
	return library
}

func releasePleaseWorkflow(_ *testing.T, r runner) {
	r.standIn("googleapis/release-please-action@v4", "release-type", []string{"release_created", "tag_name"}, `
tag=v$(cat version.txt)
[ -z "$(git ls-remote origin "refs/tags/$tag")" ] || exit 0
git push -q origin "HEAD:refs/tags/$tag"
printf 'release_created=true\ntag_name=%s\n' "$tag" >>"$GITHUB_OUTPUT"`)
	r.merge().passes()
	r.expectNoRelease()
	r.Write("version.txt", "1.2.100\n")
	r.merge().exits(1, "1.2.100", "patch")
	r.expectNoRelease()
	r.Write("version.txt", "1.3.0\n")
	r.merge().passes()
	r.expectRelease("v1.3.0")
	r.expectResults("v1.3.0 10300\n")
}

// changesetsWorkflow has a changeset that is the next package.json.
func changesetsWorkflow(t *testing.T, r runner) {
	const request, changeset = "changeset-release/main", ".changeset/next"
	r.standIn("changesets/action@v1", "version", []string{"hasChangesets"}, `
[ -e `+changeset+` ] || { echo hasChangesets=false >>"$GITHUB_OUTPUT"; exit; }
echo hasChangesets=true >>"$GITHUB_OUTPUT"
git checkout -q -b `+request+`
$INPUT
git commit -qam 'Version Packages'
git push -q origin HEAD`)
	r.programs.writeProgram("npx", `[ "$*" = 'changeset version' ]; mv `+changeset+` package.json`)
	r.Write("version.sh", fromManual(t, releasingPage, "version.sh"))
	r.Write("package.json", `{"version": "2.1.0"}`)

	r.Write(changeset, `{"version": "2.0.0"}`)
	r.merge().exits(1, "2.0.0 is not above v2.1.0")
	r.Write(changeset, `{"version": "2.2.0"}`)
	r.merge().passes()
	r.expectNoRelease()

	r.Git("pull", "-q", "--ff-only", "origin", request)
	r.expectGradle("2.2.0", 133)
	r.merge().passes()
	r.expectRelease("v2.2.0")
	r.expectResults("v2.2.0\n")
}

// semanticReleaseWorkflow takes the steps of the guide's settings in that tool's order, for the version in the file "next".
func semanticReleaseWorkflow(t *testing.T, r runner) {
	settings := fromManual(t, releasingPage, ".releaserc.yml")
	settings = replaced(t, settings, "${nextRelease.version}", "$version")
	settings = replaced(t, settings, "${nextRelease.gitTag}", "v$version")
	setting := func(pattern string) string { return regexp.MustCompile(pattern).FindStringSubmatch(settings)[1] }
	r.programs.writeProgram("npx", fmt.Sprintf(`[ "$*" = semantic-release ]
version=$(cat next)
(%s) || exit
git commit -qm "Release $version" %s
git tag "v$version"
git push -q origin HEAD "v$version"
%s`, setting(`prepareCmd: (.*)`), setting(`assets: \[(.*)\]`), setting(`publishCmd: (.*)`)))

	r.Write("next", "2.0.0")
	r.merge().exits(1, "2.0.0 is not above v2.1.0")
	r.expectNoRelease()
	r.Write("next", "2.2.0")
	r.merge().passes()
	r.expectRelease("v2.2.0")
	r.expectResults("v2.2.0\n")
	r.expectGradle("2.2.0", 133)
}
