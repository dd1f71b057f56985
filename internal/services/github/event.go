package github

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// Event is what started a workflow.
type Event struct {
	Tag     string // empty for a branch or a pull request
	Commit  string
	Moved   bool   // the push has moved the tag
	Before  string // the object that the tag named before the push
	Deleted bool   // the tag or branch is gone
}

// ReadEvent reads the runner's variables and the event's payload.
func ReadEvent(getenv func(string) string) (Event, error) {
	var payload struct {
		Before  string `json:"before"`
		Created bool   `json:"created"`
		Deleted bool   `json:"deleted"`
		Forced  bool   `json:"forced"`
	}
	name := getenv("GITHUB_EVENT_NAME")
	if path := getenv("GITHUB_EVENT_PATH"); path != "" && name == "push" {
		if err := readPayload(path, &payload); err != nil {
			return Event{}, fmt.Errorf("the event in GITHUB_EVENT_PATH cannot be read, "+
				"so a moved tag would go unseen: %w", err)
		}
	}
	event := Event{Commit: getenv("GITHUB_SHA"), Deleted: payload.Deleted || name == "delete"}
	if tag, isTag := strings.CutPrefix(getenv("GITHUB_REF"), "refs/tags/"); isTag {
		existed := !payload.Created && (payload.Forced || strings.Trim(payload.Before, "0") != "")
		event.Tag = tag
		event.Before = payload.Before
		event.Moved = existed && payload.Before != event.Commit
	}
	return event, nil
}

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
	if err := readPayload(getenv("GITHUB_EVENT_PATH"), &payload); err != nil {
		return Request{}, fmt.Errorf("the event in GITHUB_EVENT_PATH cannot be read, so its base is not known: %w", err)
	}
	// The event's base.sha can be hours old, so Base names the branch, to be resolved later.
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

// IsOpenRequest is true when a workflow runs for a pull request that is not merged, or for a merge queue. It is also
// true if a comment on the request, or another of its workflows, started this one.
func IsOpenRequest(getenv func(string) string) bool {
	var payload struct {
		PullRequest struct{ Merged bool }  `json:"pull_request"`
		WorkflowRun struct{ Event string } `json:"workflow_run"`
		Issue       struct {
			PullRequest *struct {
				MergedAt string `json:"merged_at"`
			} `json:"pull_request"`
		}
	}
	_ = readPayload(getenv("GITHUB_EVENT_PATH"), &payload) // Without the payload, a request counts as open.
	name, ref := cmp.Or(payload.WorkflowRun.Event, getenv("GITHUB_EVENT_NAME")), getenv("GITHUB_REF")
	switch {
	case strings.HasPrefix(name, "pull_request"):
		return !payload.PullRequest.Merged
	case payload.Issue.PullRequest != nil:
		return payload.Issue.PullRequest.MergedAt == ""
	}
	return name == "merge_group" || strings.HasPrefix(ref, "refs/pull/") || strings.HasPrefix(ref, "refs/heads/gh-readonly-queue/")
}

func readPayload[T any](path string, into *T) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(content, into)
}
