package gate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
)

// OwnNumber is the number of a file that counts on its own.
type OwnNumber struct {
	Path   string
	Number num.Nat
	// Unrecorded holds for a next number that no commit holds.
	Unrecorded bool
}

// counted is what became of the proposal's counters.
type counted struct {
	layout     *layout.Layout // with the counter's value, if that is settled
	settled    bool           // the layout gives the proposal a number
	unrecorded bool
	own        []OwnNumber
	problems   []Problem
	unknown    error // why no pass can be backed up
}

// count settles the project's counter and those of files that have their own, and holds them against the releases.
func (s *Standing) count(evidence Evidence) counted {
	l := s.policy.Layout
	result := counted{layout: l, settled: !l.HasCounter()}
	if s.Alias || s.Proposal.development != nil && s.policy.Scope != Counters {
		return result
	}
	judge := func(t *tally, c choice) {
		result.problems = slices.Concat(result.problems, c.problems, t.counterRules(c))
		if result.unknown = cmp.Or(result.unknown, c.unknown); c.counter != nil {
			result.unknown = cmp.Or(result.unknown, unreached(evidence.Numbers))
		}
	}
	if uncounted := l.Pack(&s.Proposal.Version); l.HasCounter() && uncounted.Fits() {
		t := s.tally(evidence.Numbers, "")
		c := t.chooseCounter(evidence)
		if judge(t, c); c.counter != nil {
			result.layout, result.settled, result.unrecorded = l.WithCounter(*c.counter), true, c.isNext
		}
	}
	for _, file := range evidence.Files {
		if !file.File.OwnNumber {
			continue
		}
		t := s.tally(evidence.Numbers, file.File.Path)
		c := t.chooseOwn(file, evidence.Stamping)
		if judge(t, c); c.counter != nil {
			result.own = append(result.own, OwnNumber{file.File.Path, *c.counter, c.isNext})
		}
	}
	return result
}

func unreached(numbers Numbers) error {
	if len(numbers.Unreached) == 0 {
		return nil
	}
	return fmt.Errorf("the counter cannot be compared with that of %s, since %s",
		numbers.Unreached[0].Tag, numbers.Cause)
}

func (t *tally) counterRules(c choice) (problems []Problem) {
	s := t.standing
	if c.counter == nil {
		return nil
	}
	// Where the version itself is taken, its number says nothing new.
	repeated := s.policy.Scope == Everything && s.Released != nil && !s.policy.AllowReleased &&
		s.policy.Order != Unordered
	if packed := t.pack(*c.counter); packed.Fits() && s.policy.Scope != Form && !repeated {
		problems = t.objections(*c.counter)
	}
	if t.blind {
		problems = append(problems, RuleFloor.Warnf("the number was not compared, since %s", t.blindness()))
	}
	return problems
}
