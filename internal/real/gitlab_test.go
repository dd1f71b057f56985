//go:build real

package real_test

import "testing"

// TestGitLab runs the guide's job several times in one home and one folder for temporary files, as a shell runner does.
func TestGitLab(t *testing.T) {
	t.Parallel()
	need(t, "gitlab-ci-local", "rsync")
	const file = ".gitlab-ci.yml"
	app := newApp(t)
	app.Write(file, replaced(t, fromManual(t, "docs/gitlab.md", file), "https://github.com/OWNER/verpack", "file://"+published(t).Dir))
	app.Commit("Add the job")
	project := startForge(t).host(app)
	machine := app.withPrograms().with(offlineGo()...)

	pipeline := func(ref string, variables ...string) outcome {
		project.push()
		job := machine
		job.Repo = project.checkout(ref).Repo
		job.Git("remote", "set-url", "origin", project.addressWithToken())
		args := []string{"gitlab-ci-local", "--force-shell-executor", "--no-color"}
		for _, variable := range append(variables, "GITLAB_CI=true", "CI_SERVER_URL="+project.forge.url) {
			args = append(args, "--variable", variable)
		}
		return job.run(args...)
	}
	request := []string{"CI_PIPELINE_SOURCE=merge_request_event", "CI_MERGE_REQUEST_TARGET_BRANCH_NAME=main"}

	app.Git("checkout", "-q", "-b", "next")
	app.bump("2.0.0", 133)
	pipeline("refs/heads/next", request...).exits(1, "2.0.0 is not above v2.1.0")
	app.bump("2.2.0", 133)
	pipeline("refs/heads/next", request...).passes("passes with the number 133")
	app.Git("tag", "v2.2.0")
	pipeline("refs/tags/v2.2.0", "CI_COMMIT_TAG=v2.2.0").passes("v2.2.0 passes with the number 133, after v2.1.0")
}
