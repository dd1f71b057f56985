package release

import (
	"context"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/choose"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// findReservations adds the claims of the remote's reservations, if they were listed.
func (q *inquiry) findReservations(ctx context.Context) error {
	link := q.project.Remote()
	if link == nil || !q.Policy.Counts() {
		return nil
	}
	refs, isListed := link.Alongside()
	if !isListed && q.Reserving != nil {
		var err error
		if refs, err = link.Refs(ctx, q.project.ReservationsPrefix()); err != nil {
			return err
		}
	}
	own := q.ownReservations()
	offered := choose.Offered(q.standing, &q.evidence)
	q.records.Reserved, q.reserved = gate.Numbers{}, map[string]bool{}
	var claims []gate.Claim
	var counters []string
	for _, ref := range refs {
		slot, isOurs := reserve.ParseRef(ref.Name, q.Naming.Series())
		if !isOurs {
			continue
		}
		claim := gate.Claim{
			Counter: slot.Counter, Number: version.Whole(slot.Number), Version: slot.Version,
			Force: gate.Taken, Pull: gate.PullsNext, Holder: "another job", Source: "reserved as " + ref.Name,
		}
		isIt := func(n version.Count) bool {
			return slot.Number.Equal(n.Whole) || slot.Number.Equal(q.Policy.Layout.WithoutVars(n.Whole))
		}
		if counter, isOwn := own[ref.Object]; isOwn {
			claim.Force = gate.Free
			q.records.Reserved[counter] = version.Whole(num.Max(slot.Number, q.records.Reserved[counter].Whole))
		} else if slices.ContainsFunc(offered, isIt) {
			if err := q.readPurpose(ctx, ref, &claim); err != nil {
				return err
			}
		}
		claims, q.reserved[ref.Name] = append(claims, claim), true
		if !slices.Contains(counters, slot.Counter) {
			counters = append(counters, slot.Counter)
		}
	}
	q.evidence.Claims.Add(claims, counters...)
	return nil
}

// ownReservations returns the counters by the id that this job's reservation of each would have.
func (q *inquiry) ownReservations() map[repo.ID]string {
	own := map[repo.ID]string{}
	if q.Reserving == nil {
		return own
	}
	counters := []string{gate.Main}
	for _, c := range q.evidence.Files {
		counters = append(counters, c.File.CounterName())
	}
	for _, counter := range counters {
		own[gitdata.Hash(q.reservation(counter), q.standing.Proposal.Commit)] = counter
	}
	return own
}

func (q *inquiry) reservation(counter string) gitdata.Object {
	proposal := &q.standing.Proposal
	return reserve.For(counter, &proposal.Version, proposal.Commit, q.Reserving.key).Object(proposal.Commit)
}

// readPurpose frees a number that was reserved for this very version and commit. Of another, it says whose it is.
func (q *inquiry) readPurpose(ctx context.Context, ref remote.Ref, claim *gate.Claim) error {
	const largest = 1 << 16
	fetched, err := q.project.Remote().Fetch(ctx, gitwire.Request{Wants: []string{ref.Object}, Depth: 1})
	if err != nil {
		return fmt.Errorf("the number %s is reserved, and it is not known for what, since %w", claim.Number, err)
	}
	commit, _ := fetched.Object(ref.Object, largest) // What is no reservation still has the number.
	purpose, isSound := reserve.ParsePurpose(commit.Data)
	switch proposal := &q.standing.Proposal; {
	case !isSound:
	case purpose.Serves(&proposal.Version, proposal.Commit):
		claim.Force = gate.Free
	case purpose.Commit == "":
		claim.Holder = "the release " + text.Clip(purpose.Version, 80)
	default:
		claim.Holder = fmt.Sprintf("%s on commit %.10s", text.Clip(purpose.Version, 80), purpose.Commit)
	}
	return nil
}

// planReservations lists the refs that the settled counters still need.
// The counters of a pool reserve under its name, so that two jobs cannot take one number for two of them.
func (q *inquiry) planReservations() {
	if q.Reserving == nil {
		return
	}
	q.Reserving.pending = nil
	for _, counter := range q.evidence.Counters {
		if counter.Number == nil || counter.Number.Dotted != nil {
			continue
		}
		pool := q.Policy.Counters.Pool(counter.Name)
		slot := reserve.Slot{Series: q.Naming.Series(), Counter: pool, Number: counter.Number.Whole}
		if counter.Name == gate.Main {
			slot.Number = q.Policy.Layout.WithoutVars(slot.Number)
		}
		if q.Policy.Counters[counter.Name].Restarts {
			slot.Version = &q.standing.Proposal.Version
		}
		q.recorded = append(q.recorded, counter.Name)
		if !q.reserved[slot.Ref()] {
			q.Reserving.pending = append(q.Reserving.pending, pendingRef{slot.Ref(), q.reservation(counter.Name)})
		}
	}
}
