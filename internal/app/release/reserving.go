package release

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/sources/project"
)

// Reserving is a job's wish to reserve its numbers, and what the last verdict left to do.
type Reserving struct {
	key     string
	pending []pendingRef
}

type pendingRef struct {
	name   string
	commit gitdata.Object
}

func checkReserving(p *project.Project, key string) error {
	switch {
	case !p.Settings.Policy.Counts():
		return errors.New("only a counter's number can be reserved, and there is none; " +
			"set layout: counter, or leave reserve out")
	case p.Remote() == nil:
		return errors.New("a number is reserved on the remote, and there is none called origin; add it, or leave reserve out")
	}
	return reserve.CheckKey(key)
}

// errLostRace is the error where another job has made the ref first.
var errLostRace = errors.New("other jobs kept taking the next number first; run again")

// create makes the pending refs.
func (r *Reserving) create(ctx context.Context, p *project.Project) error {
	for _, ref := range r.pending {
		if err := ref.create(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

// create lists the refs after a failure: a lost race, a lost answer and a refusal all look alike.
func (ref pendingRef) create(ctx context.Context, p *project.Project) error {
	const mostTries = 5 // A rival can hold the ref's lock for a moment before its ref shows.
	link := p.Remote()
	pause := p.Options.Access.Retry.Pause / 4
	for tries := 1; ; tries++ {
		fault := link.Create(ctx, ref.name, ref.commit.Data)
		if fault == nil {
			return nil
		}
		refs, err := link.Refs(ctx, p.ReservationsPrefix())
		if err != nil {
			return fmt.Errorf("it is not known whether %s was reserved (%w), since %w", ref.name, fault, err)
		}
		switch i := slices.IndexFunc(refs, func(r remote.Ref) bool { return r.Name == ref.name }); {
		case i >= 0 && refs[i].Object == gitdata.Hash(ref.commit, refs[i].Object):
			return nil
		case i >= 0:
			return errLostRace
		case tries == mostTries && web.IsRetryable(fault):
			return fmt.Errorf("the number cannot be reserved at %s: %w; run again later", link.Address(), fault)
		case tries == mostTries:
			return fmt.Errorf(`the number cannot be reserved at %s: %w; the job needs the right to push, `+
				`which on GitHub is "contents: write" under permissions`, link.Address(), fault)
		}
		time.Sleep(pause)
		pause *= 2
	}
}

// untilReserved judges, reserves what passed, and judges again where another job was faster.
func untilReserved(
	ctx context.Context, p *project.Project, r *Reserving, judge func() (gate.Report, error),
) (gate.Report, error) {
	const mostRaces, longestPause = 200, 20
	for races := 1; ; races++ {
		start := time.Now()
		report, err := judge()
		if err != nil || r == nil || !report.IsRelease() {
			return report, err
		}
		if err := r.create(ctx, p); !errors.Is(err, errLostRace) || races == mostRaces {
			return report, err
		}
		// The more often a job has lost, the more rivals it has. They spread out over as many turns.
		time.Sleep(rand.N(min(time.Since(start), time.Second) * time.Duration(min(races, longestPause))))
		if _, err := p.Remote().Refs(ctx, p.ReservationsPrefix()); err != nil {
			return gate.Report{}, err
		}
	}
}
