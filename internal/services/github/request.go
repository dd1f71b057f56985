package github

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// Request is the pull request or merge queue entry that a workflow runs for. Its Base is empty for any other event.
type Request struct {
	Base string // a branch or a commit
	Head string // the branch's commit, or its ref
}

// ErrTarget is the error for an event whose checkout is the base itself.
var ErrTarget = errors.New("on pull_request_target the checkout is the base, so the branch cannot be judged; " +
	"run this step on pull_request")

// ReadRequest reads the runner's variables and the event's payload.
func ReadRequest(getenv func(string) string) (Request, error) {
	name := getenv("GITHUB_EVENT_NAME")
	if name == "pull_request_target" {
		return Request{}, ErrTarget
	}
	if !strings.HasPrefix(name, "pull_request") && name != "merge_group" {
		return Request{}, nil
	}
	var payload struct {
		PullRequest struct {
			Base   struct{ Ref string }
			Head   struct{ SHA string }
			Merged bool
		} `json:"pull_request"`
		MergeGroup struct {
			BaseSHA string `json:"base_sha"`
		} `json:"merge_group"`
	}
	content, err := os.ReadFile(getenv("GITHUB_EVENT_PATH"))
	if err == nil {
		err = json.Unmarshal(content, &payload)
	}
	if err != nil {
		return Request{}, fmt.Errorf("the event in GITHUB_EVENT_PATH cannot be read, so its base is not known: %w", err)
	}
	// The event's base.sha can be hours old, so the branch is asked.
	request := Request{payload.PullRequest.Base.Ref, payload.PullRequest.Head.SHA}
	queued := regexp.MustCompile(`/gh-readonly-queue/.*/pr-(\d+)-[^/]*$`).FindStringSubmatch(getenv("GITHUB_REF"))
	if name == "merge_group" && queued != nil {
		request = Request{payload.MergeGroup.BaseSHA, "refs/pull/" + queued[1] + "/head"}
	}
	switch {
	case payload.PullRequest.Merged: // The checkout is the base, with the branch in it: a release like any other.
		return Request{}, nil
	case request.Base == "" || request.Head == "":
		return Request{}, fmt.Errorf("the %s event names no base or no branch; give base a branch's name", name)
	}
	return request, nil
}
