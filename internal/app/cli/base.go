package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/verpack/verpack/internal/app/change"
	"github.com/verpack/verpack/internal/app/release"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/project"
)

// request returns the branch that a run with this base is about. Its Base is empty where the run is about a release.
func (a *app) request(base string) (change.Request, error) {
	const auto = "auto"
	env := a.process.Env
	if base == "" {
		return change.Request{}, nil
	}
	event, err := github.ReadRequest(env.Get)
	// GitLab's merged results pipeline checks out a merge, and then names the branch's own commit.
	head := cmp.Or(event.Head, env.Get("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA"))
	if base != auto {
		return change.Request{Base: base, Head: head}, nil
	}
	return change.Request{Base: cmp.Or(event.Base, env.Get("CI_MERGE_REQUEST_TARGET_BRANCH_NAME")), Head: head}, err
}

// judge gives the verdict on a branch if there is a base, and else on the job's release.
func (a *app) judge(ctx context.Context, p *project.Project, job release.Job, base string) (gate.Report, error) {
	request, err := a.request(base)
	switch {
	case err != nil:
		return gate.Report{}, err
	case request.Base == "":
		return release.Run(ctx, p, job)
	case job.Argument != "" && request.Base == base:
		return gate.Report{}, errors.New("base judges the version in the files; leave the version out, or base")
	}
	return change.OfBranch(ctx, p, request)
}
