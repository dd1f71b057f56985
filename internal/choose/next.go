package choose

import (
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
)

// next gives what an earlier run gave this proposal, or else a number above every claim.
// Where the version's fields leave no such number, it gives the lowest that passes.
func (c *chooser) next() gate.Settled {
	if recorded, found := c.recorded(); found {
		return recorded
	}
	t := c.tally
	switch {
	case t.Unseen != "":
		return c.without(fmt.Errorf("the next number cannot be known, since %s", t.Unseen))
	case c.standing.Policy.Order == gate.Unordered && !t.Vouched:
		return c.without(errors.New("the next number cannot be known, since order: none compares no release; " +
			"set floor to the last number shipped, or set order"))
	}
	restarts := c.standing.Policy.Counters[t.Name].Restarts
	if c.evidence.Reserving && len(c.held) > 0 && (!restarts || c.held[0].isCurrent) {
		// The files may hold the coming release's number, which a nightly build must leave free.
		t.Add(gate.Claim{Counter: t.Name, Number: c.held[0].number, Force: gate.Free, Pull: gate.PullsNext})
	}
	settled := c.with(t.Lowest(gate.PullsNext))
	if settled.Number == nil {
		settled = c.with(t.Lowest(gate.NoPull))
	}
	isCommitted := len(c.held) > 0 && c.held[0].isCurrent && settled.Number != nil && c.held[0].number.Equal(*settled.Number)
	settled.Chosen, settled.Unrecorded = true, !isCommitted
	return settled
}

// recorded returns the number in the proposal's own artifact, or the one that this job has reserved if it still passes.
func (c *chooser) recorded() (gate.Settled, bool) {
	if artifact := c.records.Artifact; artifact != nil && c.tally.Name == gate.Main {
		if value, found := c.tally.CounterIn(c.tally.WithOwnVars(version.Whole(*artifact))); found {
			return c.chosen(value), true
		}
	}
	if reserved, found := c.records.Reserved[c.tally.Name]; found {
		return c.ifItPasses(reserved)
	}
	return gate.Settled{}, false
}

func (c *chooser) chosen(value version.Count) gate.Settled {
	settled := c.with(value)
	settled.Chosen = true
	return settled
}

func (c *chooser) ifItPasses(n version.Count) (gate.Settled, bool) {
	value, found := c.tally.CounterIn(c.tally.WithOwnVars(n))
	settled := c.chosen(value)
	isTooLow := value.Dotted == nil && value.Whole.Less(c.tally.Layout.FirstCounter())
	return settled, found && !isTooLow && settled.Number != nil && !gate.HasError(c.tally.Objections(*settled.Number))
}

// keepOrRaise keeps the files' number where that would pass, so that a second stamp changes nothing.
func (c *chooser) keepOrRaise() gate.Settled {
	if recorded, found := c.recorded(); found {
		return recorded
	}
	if len(c.held) == 0 {
		return c.next()
	}
	held := c.held[0]
	kept, passes := c.ifItPasses(held.number)
	if !passes || c.standing.Policy.Counters[c.tally.Name].Restarts && !held.isCurrent && !c.tally.Dotted {
		return c.next()
	}
	if least, found := c.tally.Highest(gate.PullsKept); found && kept.Number.Less(least) {
		return c.next()
	}
	if c.evidence.Reserving && c.tally.IsClaimed(*kept.Number) {
		return c.next() // Another key has it.
	}
	// Beside another version, the number at this tag will not count as the release's own.
	kept.Unrecorded = !held.isCurrent
	return kept
}
