package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

func checkReserving(p *project.Project, key string) error {
	switch {
	case !p.Settings.Policy.Counts():
		return errors.New("only a counter's number can be reserved, and there is none; " +
			"set layout: counter, or leave reserve out")
	case p.Options.Parent != "":
		return errors.New("a fork's pipeline only reads its parent project, and so reserves nothing; leave reserve out there")
	case p.Remote() == nil:
		return errors.New("a number is reserved on the remote, and there is none called origin; add it, or leave reserve out")
	}
	return reserve.CheckKey(key)
}

func listReservations(ctx context.Context, p *project.Project) (*[]remote.Ref, error) {
	refs, err := p.Remote().Refs(ctx, p.ReservationsPrefix())
	return &refs, err
}

// reservations is the reserved numbers in the proposal's series of tags.
type reservations struct {
	all []ledger.Reservation
	own gate.Numbers // under this run's key
}

func (found reservations) refs() map[string]bool {
	refs := map[string]bool{}
	for _, r := range found.all {
		refs[r.Ref] = true
	}
	return refs
}

// findReservations reads the reservations that were listed with the tags. A run that reserves lists them in any case.
func (c *Case) findReservations(ctx context.Context, s *gate.Standing, evidence gate.Evidence) (found reservations, err error) {
	refs := cmp.Or(c.reservations, c.Ledger.Reservations)
	if refs == nil && c.Reserve != "" {
		if refs, err = listReservations(ctx, c.Project); err != nil {
			return found, err
		}
	}
	if refs == nil || len(*refs) == 0 {
		return found, nil
	}
	found.own = gate.Numbers{}
	own, offered := c.ownReservations(&s.Proposal, evidence.Files), c.offeredSlots(s, evidence)
	for _, ref := range *refs {
		slot, isOurs := reserve.ParseRef(ref.Name, c.Naming.Series())
		if !isOurs {
			continue
		}
		r := ledger.Reservation{Slot: slot, Ref: ref.Name, Holder: anotherJob}
		if counter, isOwn := own[ref.Object]; isOwn {
			r.Holder = ""
			found.own[counter] = version.Whole(num.Max(slot.Number, found.own[counter].Whole))
		} else if offered[slot.Number.String()] {
			if r.Holder, err = c.holderOf(ctx, ref, slot, &s.Proposal); err != nil {
				return found, err
			}
		}
		found.all = append(found.all, r)
	}
	return found, nil
}

const anotherJob = "another job"

// ownReservations maps the id of each reservation that this run would make to its counter.
func (c *Case) ownReservations(proposal *gate.Proposal, files []versionfile.Contents) map[repo.ID]string {
	if c.Reserve == "" {
		return nil
	}
	own := map[repo.ID]string{gitdata.Hash(c.reservation(gate.Main, proposal), proposal.Commit): gate.Main}
	for _, file := range files {
		counter := file.File.CounterName()
		own[gitdata.Hash(c.reservation(counter, proposal), proposal.Commit)] = counter
	}
	return own
}

func (c *Case) reservation(counter string, proposal *gate.Proposal) gitdata.Object {
	return reserve.For(counter, &proposal.Version, proposal.Commit, c.Reserve).Object(proposal.Commit)
}

// offeredSlots returns the numbers whose reservation is worth a fetch, since the proposal may have one of them.
func (c *Case) offeredSlots(s *gate.Standing, evidence gate.Evidence) map[string]bool {
	offered := map[string]bool{}
	for _, numbers := range gate.Offered(s, evidence) {
		for _, n := range numbers {
			offered[n.Whole.String()] = true
			offered[c.Policy.Layout.WithoutVars(n.Whole).String()] = true
		}
	}
	return offered
}

// holderOf names who has a reservation, as in "1.3.0 on commit 0123456789". It returns "" for this very version and
// commit.
func (c *Case) holderOf(ctx context.Context, ref remote.Ref, slot reserve.Slot, proposal *gate.Proposal) (string, error) {
	const largest = 1 << 16
	fetched, err := c.Project.Remote().Fetch(ctx, gitwire.Request{Wants: []string{ref.Object}, Depth: 1})
	if err != nil {
		return "", fmt.Errorf("the number %s is reserved, and it is not known for what, since %w", slot.Number, err)
	}
	commit, _ := fetched.Object(ref.Object, largest) // A ref to something unreadable still takes the number.
	purpose, isSound := reserve.ParsePurpose(commit.Data)
	switch {
	case !isSound:
		return anotherJob, nil
	case purpose.Serves(&proposal.Version, proposal.Commit):
		return "", nil
	case purpose.Commit == "":
		return "the release " + text.Clip(purpose.Version, 80), nil
	}
	return fmt.Sprintf("%s on commit %.10s", text.Clip(purpose.Version, 80), purpose.Commit), nil
}

// pendingRef is a reservation that is still to be made.
type pendingRef struct {
	name   string
	commit gitdata.Object
}

// planReservations lists the refs that the counters still need.
// The counters of a pool reserve under its name, so that two jobs cannot take one number for two of them.
func (c *Case) planReservations(report *gate.Report, reserved map[string]bool) (refs []pendingRef, found gate.Findings) {
	for _, counter := range report.Counters {
		if !counter.IsReservable() {
			found.Show(gate.RuleUnique.Skipf("reserve for %s, since its number is dotted", counter.Name).For("reserve"))
			continue
		}
		slot := reserve.Slot{Series: c.Naming.Series(), Counter: c.Policy.Counters.Pool(counter.Name), Number: counter.Number.Whole}
		if counter.Name == gate.Main {
			slot.Number = c.Policy.Layout.WithoutVars(slot.Number)
		}
		if c.Policy.Counters[counter.Name].Restarts {
			slot.Version = &report.Proposal.Version
		}
		if !reserved[slot.Ref()] {
			refs = append(refs, pendingRef{slot.Ref(), c.reservation(counter.Name, report.Proposal)})
		}
		check := gate.RuleUnique.Checkf("the number %s is reserved as %s", counter.Number, slot.Ref())
		if c.DryRun {
			check = gate.RuleUnique.Skipf("the reservation %s, since this is a dry run", slot.Ref())
		}
		found.Show(check.For("reserve"))
	}
	return refs, found
}

// errLostRace is the error where another job has made the ref first.
var errLostRace = errors.New("other jobs kept taking the next number first; run again")

const mostRaces = 200

// pauseAfterRace returns a random pause, so that rival jobs spread out. It grows with each lost race, a sign of more
// rivals.
func pauseAfterRace(attempt time.Duration, races int) time.Duration {
	const mostTurns = 20
	return rand.N(1 + min(attempt, time.Second)*time.Duration(min(races, mostTurns)))
}

func (ref pendingRef) create(ctx context.Context, p *project.Project) error {
	wanted := []remote.NewRef{{Name: ref.name, Kind: ref.commit.Kind, Data: ref.commit.Data}}
	return createRefs(ctx, p, "the reservation "+ref.name, wanted, func(ctx context.Context) ([]remote.NewRef, error) {
		refs, err := p.Remote().Refs(ctx, p.ReservationsPrefix())
		switch i := slices.IndexFunc(refs, func(r remote.Ref) bool { return r.Name == ref.name }); {
		case err != nil || i < 0:
			return wanted, err
		case refs[i].Object != gitdata.Hash(ref.commit, refs[i].Object):
			return nil, errLostRace
		}
		return nil, nil
	})
}
