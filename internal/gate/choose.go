package gate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/version"
)

// Settled is the number that a proposal gets from one counter.
type Settled struct {
	Name string
	// Value is the counter's value, and Number the layout's result: under major*1000 + counter, 2.0 with 7 has 2007.
	// Both are nil if nothing gives a value. Number is also nil if it does not fit.
	Value, Number *version.Count

	isChosen      bool // verpack picked it by the claims
	isUncommitted bool // verpack picked it, and no commit or tag records it
	problems      []Problem
	unknown       error // why there is no value
}

// IsReservable is true when the counter has a number that a reservation can name.
func (s *Settled) IsReservable() bool { return s.Number != nil && s.Number.Dotted == nil }

// chooser settles one counter: it takes a value that is given or held, or picks the next by the claims.
type chooser struct {
	*trial
	*counter
	tally *tally
	app   *Built // the built app that is this counter's, or nil
}

func (c chooser) choose() Settled {
	settled := c.named
	if c.isReplay() {
		settled = c.asShipped
	} else if c.name == Main {
		settled = c.main
	}
	return c.blamingFiles(settled())
}

// blamingFiles reports an unreadable file instead of an unknown number, since the number may be in that file.
func (c chooser) blamingFiles(settled Settled) Settled {
	if faults := Unreadable(c.files); settled.unknown != nil && len(c.held) == 0 && faults != nil {
		return c.without(nil, faults...)
	}
	return settled
}

var errNoCounter = errors.New(`the layout has a counter, and nothing gives its value; ` +
	`list the file that holds the number in files, set counter to a number or to next, ` +
	`or add it to the version as in 1.2.3+46`)

// main takes the setting, else the proposal's +N, else the files' number, else the built app's.
// The rule files then compares every file with the result.
func (c chooser) main() Settled {
	setting, pick := c.Policy.Counter, c.Policy.Mode.Pick
	wantsNext, hasBuild := c.Policy.wantsNext(), c.Proposal.Version.HasBuild()
	switch {
	case wantsNext && pick == IfKnown && !hasBuild:
		return c.without(nil) // The files hold placeholders for what CI will give.
	case wantsNext && c.app != nil:
		return c.agreeWithBuild(c.inBuilt())
	case wantsNext && pick != IfKnown:
		return c.agreeWithBuild(c.next())
	case setting != nil && !wantsNext:
		return c.agreeWithBuild(c.with(version.Whole(setting.Value)))
	case hasBuild:
		return c.inBuild()
	case pick == KeepOrRaise:
		return c.keepOrRaise()
	case len(c.held) > 0:
		return c.inFile(c.held[0])
	case c.app != nil:
		return c.inBuilt()
	case c.lacking() != nil || pick == IfKnown:
		return c.without(nil, c.lacking()...)
	}
	return c.without(errNoCounter)
}

func (c chooser) named() Settled {
	pick, wantsNext := c.Policy.Mode.Pick, c.Policy.wantsNext()
	switch {
	case wantsNext && pick == IfKnown:
		return c.without(nil)
	case wantsNext && c.app != nil:
		return c.inBuilt()
	case wantsNext && pick == KeepOrRaise && (c.ReserveKey != "" || c.Released != nil):
		return c.next()
	case pick == KeepOrRaise:
		return c.keepOrRaise()
	case len(c.held) == 0:
		return c.without(nil, c.lacking()...)
	}
	return c.with(c.held[0].number)
}

// asShipped takes the number that a past release had.
func (c chooser) asShipped() Settled {
	shipped := OwnNumber(c.Earlier.Shipped, c.name)
	if shipped == nil {
		return c.without(nil)
	}
	settled := c.giving(c.tally.withOwnVars(shipped.Number))
	if settled.Value == nil {
		settled.problems = []Problem{RuleFiles.Errorf("%s has the number %s, which the layout cannot give it; "+
			"if the numbering has changed since, set baseline", &c.Proposal.Version, shipped.Number)}
	}
	return settled
}

// with returns the counter with this value.
func (c chooser) with(value version.Count) Settled {
	settled := Settled{Name: c.name, Value: &value}
	if n, fits := c.tally.number(value); fits {
		settled.Number = &n
	}
	return settled
}

func (c chooser) without(unknown error, problems ...Problem) Settled {
	return Settled{Name: c.name, unknown: unknown, problems: problems}
}

// giving works back from the number n to the counter's value. Value is nil if no value gives n.
func (c chooser) giving(n version.Count) Settled {
	if value, found := c.tally.valueOf(n); found {
		return c.with(value)
	}
	return c.without(nil)
}

// lacking returns a problem for each empty place of the number.
func (c chooser) lacking() (problems []Problem) {
	for _, file := range c.files {
		for _, held := range file.Numbers {
			if held.Absent {
				problem := RuleFiles.Errorf("%s lacks its number; %s", file.File.Path, c.wayToStamp(file.File.Path))
				problems = append(problems, problem.At(file.File.Path, held.Line))
			}
		}
	}
	return problems
}

func (c chooser) agreeWithBuild(settled Settled) Settled {
	v := &c.Proposal.Version
	if settled.Value == nil || !v.HasBuild() {
		return settled
	}
	settled.isUncommitted = false // The tag records it.
	if n := settled.Number; n != nil && !n.Whole.Equal(v.Build()) {
		settled.problems = []Problem{RuleFiles.Errorf(
			"%s carries the number %s, but the counter setting gives %s; make the two agree", v, v.Build(), n)}
	}
	return settled
}

func (c chooser) inBuild() Settled {
	v := &c.Proposal.Version
	settled := c.giving(version.Whole(v.Build()))
	if settled.Value == nil {
		settled.problems = append(settled.problems, RuleFits.Errorf(
			"%s does not fit the layout: its +N is the whole number, and its fields do not match the version", v))
	}
	if settled.Number == nil {
		settled.problems = append(settled.problems,
			RuleFiles.Errorf("the layout cannot give %s the number %s; %s", v, v.Build(), c.numbering.wayOut(c.tally)))
	}
	return settled
}

func (c chooser) inFile(held heldNumber) Settled {
	settled := c.giving(held.number)
	if settled.Number != nil {
		return settled
	}
	settled.problems = []Problem{RuleFiles.Errorf(
		"%s holds the number %s, which the layout cannot give %s; %s",
		held.path, held.number, &c.Proposal.Version, c.wayToStamp(held.path)).At(held.path, held.line)}
	// If there is a value, the rule "fits" reports the max.
	if limit := c.tally.layout.Spec().Max; settled.Value == nil && limit != nil && limit.Less(held.number.Whole) {
		settled.problems = append(settled.problems,
			RuleFits.Errorf("the number %s is above the max, %s; use a lower one", held.number, limit))
	}
	return settled
}

func (c chooser) inBuilt() Settled {
	settled := c.giving(c.tally.withOwnVars(c.app.Number))
	if settled.Value == nil {
		settled.problems = []Problem{RuleBuilt.Errorf("%s has the number %s, which the layout cannot give %s; "+
			"correct the layout, or the build script", c.app.Name, c.app.Number, &c.Proposal.Version).At(c.app.File, 0)}
	}
	return settled
}

// next returns the number that an earlier run gave this proposal, or else one above every claim.
// If no such number fits the layout, it returns the lowest that passes.
func (c chooser) next() Settled {
	if earlier, found := c.earlier(); found {
		return earlier
	}
	if cause := c.unseen(c.counter); cause != "" {
		return c.without(fmt.Errorf("the next number cannot be known, since %s", cause))
	}
	if c.Policy.Order == Unordered && len(c.records) == 0 {
		return c.without(errors.New("the next number cannot be known, since order: none compares no release; " +
			"set floor to the last number shipped, or set order"))
	}
	settled := c.chosen(c.tally.lowest(MovesNext))
	if settled.Number == nil {
		settled = c.chosen(c.tally.lowest(MovesNothing))
	}
	isHeld := len(c.held) > 0 && c.held[0].isCurrent && settled.Number != nil && c.held[0].number.Equal(*settled.Number)
	settled.isUncommitted = !isHeld
	return settled
}

// earlier returns the number in the proposal's own artifact, or else this job's reserved number if it still passes.
func (c chooser) earlier() (Settled, bool) {
	if artifact := c.Earlier.Artifact; artifact != nil && c.name == Main {
		if value, found := c.tally.valueOf(c.tally.withOwnVars(version.Whole(*artifact))); found {
			return c.chosen(value), true
		}
	}
	if reserved, found := c.Earlier.Reserved[c.name]; found {
		return c.ifItPasses(reserved)
	}
	return Settled{}, false
}

func (c chooser) chosen(value version.Count) Settled {
	settled := c.with(value)
	settled.isChosen = true
	return settled
}

func (c chooser) ifItPasses(n version.Count) (Settled, bool) {
	value, found := c.tally.valueOf(c.tally.withOwnVars(n))
	settled := c.chosen(value)
	isTooLow := value.Dotted == nil && value.Whole.Less(c.tally.layout.FirstCounter())
	return settled, found && !isTooLow && settled.Number != nil && !c.tally.refuses(*settled.Number)
}

// keepOrRaise keeps the files' number where that would pass, so that a second stamp changes nothing.
func (c chooser) keepOrRaise() Settled {
	if earlier, found := c.earlier(); found {
		return earlier
	}
	if len(c.held) == 0 {
		return c.next()
	}
	kept, passes := c.ifItPasses(c.held[0].number)
	if !passes || !c.mayKeep(*kept.Number) {
		return c.next()
	}
	// If the file has another version, later runs will not count its number as this release's.
	kept.isUncommitted = !c.held[0].isCurrent
	return kept
}

// mayKeep is true unless there is a reason to give up a number that would pass.
func (c chooser) mayKeep(n version.Count) bool {
	t := c.tally
	beginsAnew := t.restarts && !c.held[0].isCurrent && !t.dotted
	isBehind := t.minimum[MovesKept] != nil && n.Less(*t.minimum[MovesKept])
	isSuspect := c.lacksPrevious(c.counter) && t.isBelowStandIn(n)
	isDoubted := slices.ContainsFunc(t.objectors(n), func(claim *Claim) bool { return claim.Moves == MovesKept })
	isAnotherKeys := c.ReserveKey != "" && t.isSetAside(n)
	return !beginsAnew && !isBehind && !isDoubted && !isSuspect && !isAnotherKeys
}
