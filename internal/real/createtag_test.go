//go:build real

package real_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/testbed"
)

const mainBranch = "refs/heads/main"

func TestCreateTag(t *testing.T) {
	t.Parallel()
	f := startForge(t)
	for _, c := range []struct {
		name  string
		clone func(*testing.T) shell
		test  func(*testing.T, hosted)
	}{
		{"private", newPlainApp, tagFromAShallowCheckout},
		{"sha256", func(t *testing.T) shell { return newApp(t, "--object-format=sha256") }, tagThroughGit},
		{"one-commit", newPlainApp, jobsOnOneCommit},
		{"two-commits", newPlainApp, jobsOnTwoCommits},
		{"packages", newMonorepo, allPackagesOrNone},
		{"upload", newPlainApp, tagAndUpload},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, f.host(c.clone(t))) })
	}
}

func newPlainApp(t *testing.T) shell { return newApp(t) }

// newMonorepo has the packages cli, docs and ui, each released as NAME@1.0.0.
func newMonorepo(t *testing.T) shell {
	root := newShell(t, testbed.NewRepo(t))
	for _, name := range []string{"cli", "docs", "ui"} {
		root.Write(name+"/.verpack.yml", "tag-prefix: "+name+"@\nfiles: [VERSION]\n")
		root.Write(name+"/VERSION", "1.0.0\n")
		root.Commit("Add " + name)
		root.Git("tag", name+"@1.0.0")
	}
	return root
}

// taggingJob is a job with create-tag, after a push to a branch.
func (h hosted) taggingJob(branch string) shell {
	job := h.job(branch)
	job.Write(outputFile, "")
	return job.with("INPUT_CREATE_TAG=true", "GITHUB_OUTPUT="+job.In(outputFile).Dir)
}

const outputFile = ".git/outputs"

// output returns what a tagging job last set an output to.
func (s shell) output(name string) (value string) {
	lines := strings.Split(read(s.t, s.Dir, outputFile), "\n")
	for i, line := range lines {
		if rest, isShort := strings.CutPrefix(line, name+"="); isShort {
			value = rest
		} else if strings.HasPrefix(line, name+"<<") {
			value = lines[i+1]
		}
	}
	return value
}

func (s shell) expectOutput(name, want string) {
	s.t.Helper()
	if got := s.output(name); got != want {
		s.t.Errorf("the output %s is %q, want %q", name, got, want)
	}
}

// expectNewTags compares the forge's tags that the developer's clone lacks. They must all be on one commit.
func (h hosted) expectNewTags(commit string, want ...string) {
	h.t.Helper()
	mirror := testbed.NewFolder(h.t)
	mirror.Git("clone", "-q", "--bare", "--config", "transfer.fsckObjects=true", h.addressWithToken(), ".")
	known := strings.Fields(h.Git("tag"))
	var got []string
	for tag := range strings.FieldsSeq(mirror.Git("tag")) {
		if slices.Contains(known, tag) {
			continue
		}
		got = append(got, tag)
		if on := mirror.Git("rev-parse", tag+"^{commit}"); on != commit {
			h.t.Errorf("%s is on %s, want %s", tag, on, commit)
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		h.t.Fatalf("the forge's new tags:\n%s", diff)
	}
}

// pushHead pushes all, and returns the checked-out commit.
func (h hosted) pushHead() string {
	h.push()
	return h.Git("rev-parse", "HEAD")
}

func tagFromAShallowCheckout(t *testing.T, app hosted) {
	app.bump("2.2.0", 132)
	app.push()
	app.taggingJob(mainBranch).run("verpack", "action").exits(1, "132")
	app.expectNewTags("")

	app.bump("2.2.0", 133)
	commit := app.pushHead()
	job := app.taggingJob(mainBranch)
	job.with("INPUT_TOKEN=").run("verpack", "action").exits(2, app.name)
	app.expectNewTags("")
	job.run("verpack", "action").passes("passes with the number 133").lacks(app.forge.token)
	job.expectOutput("tagged", "true")
	job.expectOutput("tag", "v2.2.0")
	app.expectNewTags(commit, "v2.2.0")

	app.Git("fetch", "-q", "--tags")
	if got := app.Git("tag", "--list", "--format=%(objecttype) %(taggername) %(subject)", "v2.2.0"); got != "tag verpack Release v2.2.0" {
		t.Errorf("the tag is %q", got)
	}
	app.Commit("Work")
	app.push()
	later := app.taggingJob(mainBranch)
	later.run("verpack", "action").passes("2.2.0 is released as v2.2.0")
	later.expectOutput("tagged", "false")
	app.expectNewTags("")
}

// tagThroughGit is for a SHA-256 repository, where only git can push.
func tagThroughGit(_ *testing.T, app hosted) {
	app.bump("2.2.0", 133)
	commit := app.pushHead()
	job := app.taggingJob(mainBranch)
	app.forge.logIn(job)
	job.run("verpack", "action").passes("passes with the number 133")
	app.expectNewTags(commit, "v2.2.0")
}

func jobsOnOneCommit(_ *testing.T, app hosted) {
	app.bump("2.2.0", 133)
	commit := app.pushHead()
	var jobs []shell
	for range 6 {
		jobs = append(jobs, app.taggingJob(mainBranch))
	}
	for i, ended := range together(jobs, "verpack", "action") {
		ended.passes("passes with the number 133")
		jobs[i].expectOutput("tagged", "true")
	}
	app.expectNewTags(commit, "v2.2.0")
}

// jobsOnTwoCommits has two branches bring one version. Either may win, and the other's jobs are all refused.
func jobsOnTwoCommits(t *testing.T, app hosted) {
	var jobs []shell
	for _, branch := range []string{"first", "second"} {
		app.Git("checkout", "-q", "-b", branch, "main")
		app.Write(branch, "work")
		app.bump("2.2.0", 133)
		app.push()
		jobs = append(jobs, app.taggingJob("refs/heads/"+branch), app.taggingJob("refs/heads/"+branch))
	}
	outcomes := together(jobs, "verpack", "action")
	first := slices.IndexFunc(outcomes, func(o outcome) bool { return o.code == 0 })
	if first < 0 {
		t.Fatalf("no job has passed:\n%s", outcomes[0].output)
	}
	winner := jobs[first].Git("rev-parse", "HEAD")
	app.expectNewTags(winner, "v2.2.0")
	for i, job := range jobs {
		hasWon := job.Git("rev-parse", "HEAD") == winner
		if hasWon {
			outcomes[i].passes()
		} else {
			outcomes[i].exits(1, "v2.2.0")
		}
		job.expectOutput("tagged", fmt.Sprint(hasWon))
	}
}

func allPackagesOrNone(_ *testing.T, root hosted) {
	root.Write("cli/VERSION", "1.1.0\n")
	root.Write("ui/VERSION", "0.9.0\n")
	root.Commit("Raise one, and lower another")
	root.push()
	root.taggingJob(mainBranch).run("verpack", "action").exits(1, "ui@1.0.0")
	root.expectNewTags("")

	// Now verpack passes both, and the forge refuses one.
	root.Write("ui/VERSION", "2.0.0\n")
	root.Commit("Raise both")
	commit := root.pushHead()
	lift := root.protectTags("ui@*")
	job := root.taggingJob(mainBranch)
	job.run("verpack", "action").exits(2, "protected")
	root.expectNewTags("")

	lift()
	job.run("verpack", "action").passes()
	root.expectNewTags(commit, "cli@1.1.0", "ui@2.0.0")
}

// tagAndUpload uploads straight after the tag, while Gitea may not have recorded it yet.
func tagAndUpload(t *testing.T, app hosted) {
	app.waitForTag("v2.1.0") // Until then Gitea takes the new repository for empty, and makes no release.
	app.bump("2.2.0", 133)
	commit := app.pushHead()
	job := app.taggingJob(mainBranch).with("INPUT_UPLOAD=true", "INPUT_ARTIFACT=verpack.json")
	for range 2 {
		job.run("verpack", "action").passes("passes with the number 133")
		app.waitForTag("v2.2.0")
		app.expectNewTags(commit, "v2.2.0")
		if diff := cmp.Diff([]asset{{"v2.2.0", "verpack.json", read(t, job.Dir, "verpack.json")}}, app.assets()); diff != "" {
			t.Error(diff)
		}
	}
}
