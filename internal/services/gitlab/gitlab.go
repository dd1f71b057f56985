// Package gitlab reads a GitLab pipeline's variables. In a merge request into main, for example, Pipeline.Base is
// "main".
package gitlab

import (
	"cmp"
	"strings"
)

// Pipeline is the pipeline that a job belongs to. Outside GitLab it is empty.
type Pipeline struct {
	IsRunning bool
	// Base is what a merge request will be merged into: its target branch or, in a merge train, the car in front.
	Base string
	// Head is the request's own commit, where a merge of it is checked out.
	Head string
	// Parent is the address of the project that a request goes to, where the pipeline runs in a fork.
	Parent string
}

// Read reads the pipeline from the job's variables.
func Read(getenv func(name string) string) Pipeline {
	p := Pipeline{
		IsRunning: getenv("GITLAB_CI") == "true",
		Base:      getenv("CI_MERGE_REQUEST_TARGET_BRANCH_NAME"),
		Head:      getenv("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA"),
	}
	if getenv("CI_MERGE_REQUEST_EVENT_TYPE") == "merge_train" {
		p.Base = cmp.Or(getenv("CI_MERGE_REQUEST_TARGET_BRANCH_SHA"), p.Base)
	}
	if target := getenv("CI_MERGE_REQUEST_PROJECT_ID"); target != "" && target != getenv("CI_PROJECT_ID") {
		p.Parent = cloneAddress(getenv("CI_MERGE_REQUEST_PROJECT_URL"))
	}
	return p
}

// cloneAddress turns the address of a project's page into that of its repository.
func cloneAddress(page string) string {
	if strings.HasPrefix(page, "http") && !strings.HasSuffix(page, ".git") {
		return page + ".git"
	}
	return page
}
