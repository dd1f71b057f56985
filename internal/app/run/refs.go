package run

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/sources/project"
)

// createRefs makes refs on the remote. A lost race, a lost answer and a refusal all look alike,
// so after a failure it asks stillMissing, which fails if a rival has won.
func createRefs(
	ctx context.Context, p *project.Project, what string, refs []remote.NewRef,
	stillMissing func(context.Context) ([]remote.NewRef, error),
) (err error) {
	const mostTries = 5 // A rival can hold a ref's lock for a moment before its ref shows.
	pause := p.Options.Access.Retry.Pause / 4
	for tries := 1; refs != nil; tries++ {
		fault := p.Remote().Create(ctx, refs...)
		if fault == nil {
			return nil
		}
		switch refs, err = stillMissing(ctx); {
		case errors.Is(err, errLostRace) || errors.Is(err, errTagTaken):
			return err
		case err != nil:
			return fmt.Errorf("it is not known whether %s was made (%w), since %w", what, fault, err)
		case refs != nil && tries == mostTries:
			return fmt.Errorf("%s cannot be made at %s: %w", what, p.Remote().Address(), withWayOut(fault))
		case refs != nil:
			time.Sleep(pause)
			pause *= 2
		}
	}
	return nil
}

// withWayOut adds advice to the error that a remote has not made a ref, unless the server has said why.
func withWayOut(fault error) error {
	switch {
	case web.IsRetryable(fault):
		return fmt.Errorf("%w; run again later", fault)
	case strings.Contains(fault.Error(), "to create or update workflow"):
		return fmt.Errorf("%w; GitHub asks for another token than GITHUB_TOKEN once the branch's workflows have changed", fault)
	case gitwire.IsExplained(fault) || errors.Is(fault, gitwire.ErrSHA256):
		return fault
	}
	return fmt.Errorf(`%w; the job needs the right to push, which on GitHub is "contents: write" under permissions`, fault)
}
