//go:build real

package real_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestGitea(t *testing.T) {
	t.Parallel()
	f := startForge(t)
	for name, test := range map[string]func(*testing.T, hosted){
		"private": privateAndShallow, "base": againstABase, "reserve": parallelReservations, "upload": uploads,
	} {
		t.Run(name, func(t *testing.T) { test(t, f.host(newApp(t))) })
	}
}

func privateAndShallow(_ *testing.T, app hosted) {
	app.release("2.2.0", 133)
	app.release("2.3.0", 133)
	app.push()
	token := "GITHUB_TOKEN=" + app.forge.token

	sound := app.checkout("refs/tags/v2.2.0")
	sound.run("verpack", "check", "v2.2.0").exits(2, app.name)
	slip := app.checkout("refs/tags/v2.3.0").with(token)
	slip.run("verpack", "check", "v2.3.0").exits(1, "v2.2.0", "133").lacks(app.forge.token)

	app.Git("push", "-q", "origin", ":refs/tags/v2.3.0")
	sound.with(token).run("verpack", "check", "v2.2.0").passes("passes with the number 133, after v2.1.0").lacks("warning")
}

// againstABase has two branches bring one version. The second is refused once the first is merged.
func againstABase(_ *testing.T, app hosted) {
	for _, branch := range []string{"first", "second"} {
		app.Git("checkout", "-q", "-b", branch, "main")
		app.Write(branch, "work")
		app.bump("2.2.0", 133)
	}
	app.push()
	second := app.checkout("refs/heads/second").with("GITHUB_TOKEN=" + app.forge.token)
	second.run("verpack", "check", "--base", "main").passes("2.2.0 passes with the number 133")

	app.Git("branch", "--force", "main", "first")
	app.push()
	second.run("verpack", "check", "--base", "main").exits(1, "error[base]")
}

func parallelReservations(t *testing.T, app hosted) {
	app.bump("2.2.0", 132)
	app.push()
	var jobs []shell
	var want []string
	for i := range 6 {
		run := fmt.Sprint("GITHUB_RUN_ID=", i+1)
		jobs = append(jobs, app.job("refs/heads/main").with(run, "INPUT_COUNTER=next", "INPUT_RESERVE=true", "INPUT_STAMP=true"))
		want = append(want, gradle("2.2.0", 133+i))
	}
	stampAll := func() (stamped []string) {
		for i, ended := range together(jobs, "verpack", "action") {
			ended.passes()
			stamped = append(stamped, read(t, jobs[i].Dir, gradleFile))
			jobs[i].Git("checkout", "-q", ".")
		}
		return stamped
	}
	first := stampAll()
	if diff := cmp.Diff(want, first, cmpopts.SortSlices(strings.Compare)); diff != "" {
		t.Errorf("each run must get its own number:\n%s", diff)
	}
	if diff := cmp.Diff(first, stampAll()); diff != "" {
		t.Errorf("a run that starts again must get the number that it had:\n%s", diff)
	}
	if reserved := app.refs("refs/verpack/*"); len(reserved) != len(jobs) {
		t.Errorf("the forge holds %v", reserved)
	}
}

func uploads(t *testing.T, app hosted) {
	var want []asset
	for i, version := range []string{"2.2.0", "2.3.0"} {
		tag := "v" + version
		app.release(version, 133+i)
		app.push()
		app.waitForTag(tag)
		job := app.job("refs/tags/"+tag).with("INPUT_UPLOAD=true", "INPUT_ARTIFACT=verpack.json")
		for range 2 {
			job.run("verpack", "action").passes(fmt.Sprint("passes with the number ", 133+i))
		}
		want = append(want, asset{tag, "verpack.json", read(t, job.Dir, "verpack.json")})
	}
	if diff := cmp.Diff(want, app.assets(), cmpopts.SortSlices(func(a, b asset) bool { return a.Tag < b.Tag })); diff != "" {
		t.Error(diff)
	}
}
