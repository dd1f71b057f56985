package gate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// choice is one counter's value, or the reason that it has none.
type choice struct {
	counter  *num.Nat
	isNext   bool // and the files do not hold it
	problems []Problem
	unknown  error
}

var errNoCounter = errors.New(`the layout has a counter, and nothing gives its value; ` +
	`list the file that holds the number in files, set counter to a number or to next, ` +
	`or add it to the version as in 1.2.3+46`)

// chooseCounter takes the setting, else the proposal's +N, else the files' number.
// The rule files then holds every file to the result.
func (t *tally) chooseCounter(evidence Evidence) choice {
	v, setting := &t.standing.Proposal.Version, t.standing.policy.Counter
	held := heldNumbers(evidence.Files, t)
	if setting != nil && setting.Next && evidence.InHook {
		setting = nil
		held = nil // They are placeholders for what CI will give.
	}
	switch {
	case setting != nil && setting.Next:
		return t.agreeWithBuild(t.chooseNext(evidence.Numbers.Recorded, held))
	case setting != nil:
		return t.agreeWithBuild(choice{counter: &setting.Value})
	case v.HasBuild():
		return t.counterInBuild()
	case evidence.Stamping:
		return t.keepOrRaise(evidence.Numbers.Recorded, held)
	case len(held) > 0:
		return t.counterInFile(held[0])
	case evidence.lacksNumber(t.standing.policy):
		return choice{problems: lacking(evidence.Files, v)}
	case evidence.InHook:
		return choice{}
	}
	return choice{unknown: errNoCounter}
}

// lacksNumber reports whether a listed file has an empty place for a number that nothing else gives.
func (e *Evidence) lacksNumber(policy Policy) bool {
	return policy.Counter == nil && slices.ContainsFunc(e.Files, func(c versionfile.Contents) bool {
		return !c.File.OwnNumber && slices.ContainsFunc(c.Numbers, func(n versionfile.Number) bool { return n.Absent })
	})
}

func lacking(files []versionfile.Contents, v *version.Version) (problems []Problem) {
	for _, c := range files {
		for _, held := range c.Numbers {
			if held.Absent {
				problem := RuleFiles.Errorf(`%s lacks its number; run "verpack stamp %s"`, c.File.Path, v)
				problems = append(problems, problem.At(c.File.Path, held.Line))
			}
		}
	}
	return problems
}

// heldNumber is a whole number in a listed file.
type heldNumber struct {
	number num.Nat
	path   string
	line   int
	// current holds where its file has the proposal's version, or none.
	current bool
}

// heldNumbers returns a tally's numbers in the files, highest first.
func heldNumbers(files []versionfile.Contents, t *tally) (held []heldNumber) {
	v := &t.standing.Proposal.Version
	for _, c := range files {
		if c.File.OwnNumber != (t.ownFile != "") {
			continue
		}
		for _, place := range c.Numbers {
			n, whole := wholeNumber(&c, place, t.layout, v)
			if !whole && place.Field == versionfile.CounterField && !place.Absent {
				n, whole = t.layout.WithCounter(place.Value).Plain(v), true // It shows as one that does not fit.
			}
			if whole {
				held = append(held, heldNumber{n, c.File.Path, place.Line, c.Agrees(v)})
			}
		}
	}
	slices.SortStableFunc(held, func(a, b heldNumber) int { return b.number.Cmp(a.number) })
	return held
}

func (t *tally) chooseNext(recorded *num.Nat, held []heldNumber) choice {
	if recorded != nil {
		if counter, found := t.layout.CounterIn(&t.standing.Proposal.Version, t.layout.WithOwnVars(*recorded)); found {
			return choice{counter: &counter}
		}
	}
	counter, err := t.next()
	if err != nil {
		return choice{unknown: err}
	}
	committed := len(held) > 0 && held[0].current && held[0].number.Equal(t.pack(counter).Number)
	return choice{counter: &counter, isNext: !committed}
}

// keepOrRaise keeps the files' number where that would pass, so that a second stamp changes nothing.
func (t *tally) keepOrRaise(recorded *num.Nat, held []heldNumber) choice {
	if len(held) == 0 || recorded != nil {
		return t.chooseNext(recorded, held)
	}
	counter, found := t.layout.CounterIn(&t.standing.Proposal.Version, t.layout.WithOwnVars(held[0].number))
	packed := t.pack(counter)
	if found && packed.Fits() && !counter.Less(t.layout.FirstCounter()) && t.objections(counter) == nil {
		// Beside another version, the number at this tag will not count as the release's own.
		return choice{counter: &counter, isNext: !held[0].current}
	}
	return t.chooseNext(nil, held)
}

func (t *tally) agreeWithBuild(c choice) choice {
	v := &t.standing.Proposal.Version
	if c.counter == nil || !v.HasBuild() {
		return c
	}
	c.isNext = false // The tag records it.
	if packed := t.pack(*c.counter); packed.Fits() && !packed.Number.Equal(v.Build()) {
		c.problems = []Problem{RuleFiles.Errorf("%s carries the number %s, but the counter setting gives %s; "+
			"make the two agree", v, v.Build(), packed.Number)}
	}
	return c
}

func (t *tally) counterInBuild() choice {
	v := &t.standing.Proposal.Version
	counter, found := t.layout.CounterIn(v, v.Build())
	if found && new(t.pack(counter)).Fits() {
		return choice{counter: &counter}
	}
	cause := fmt.Sprintf("the layout cannot give %s the number %s; %s", v, v.Build(), t.wayOut())
	if found {
		return choice{counter: &counter, problems: []Problem{RuleFiles.Errorf("%s", cause)}}
	}
	return choice{problems: []Problem{
		RuleFits.Errorf("%s does not fit the layout: its +N is the whole number, "+
			"and its fields do not match the version", v),
		RuleFiles.Errorf("%s", cause),
	}}
}

func (t *tally) counterInFile(held heldNumber) choice {
	v := &t.standing.Proposal.Version
	counter, found := t.layout.CounterIn(v, held.number)
	if found && new(t.pack(counter)).Fits() {
		return choice{counter: &counter}
	}
	c := choice{problems: []Problem{RuleFiles.Errorf(
		`%s holds the number %s, which the layout cannot give %s; run "verpack stamp %[3]s"`,
		held.path, held.number, v).At(held.path, held.line)}}
	if limit := t.layout.Spec().Max; found {
		c.counter = &counter // The rule fits then says that it is above the max.
	} else if limit != nil && limit.Less(held.number) {
		c.problems = append(c.problems,
			RuleFits.Errorf("the number %s is above the max, %s; use a lower one", held.number, limit))
	}
	return c
}

func (t *tally) chooseOwn(file versionfile.Contents, stamping bool) choice {
	v, files := &t.standing.Proposal.Version, []versionfile.Contents{file}
	held := heldNumbers(files, t)
	switch {
	case stamping && len(file.Numbers) > 0:
		return t.keepOrRaise(nil, held)
	case len(held) == 0:
		return choice{problems: lacking(files, v)}
	}
	c := choice{counter: &held[0].number}
	if last := held[len(held)-1]; !last.number.Equal(held[0].number) {
		c.problems = []Problem{RuleFiles.Errorf(`%s holds the number %s, and also %s; run "verpack stamp %s"`,
			file.File.Path, last.number, held[0].number, v).At(file.File.Path, last.line)}
	}
	return c
}
