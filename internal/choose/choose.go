// Package choose settles a proposal's counters: it takes a value that is given or held, or picks the next by the claims.
package choose

import (
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Records is the numbers that earlier runs gave this very proposal.
type Records struct {
	Artifact *num.Nat
	Reserved gate.Numbers // under this run's key
}

// Counters settles the layout's counter and each named one, in the order of the list of files.
func Counters(s *gate.Standing, evidence *gate.Evidence, records Records) (settled []gate.Settled) {
	if s.Alias || s.Proposal.IsDevelopment() && s.Policy.Scope != gate.Counters {
		return nil
	}
	for _, name := range names(s, evidence.Files) {
		c := newChooser(s, evidence, name)
		c.records = records
		c.tally.AddPool(settled)
		if name == gate.Main {
			settled = append(settled, c.main())
		} else {
			settled = append(settled, c.named())
		}
	}
	return settled
}

func names(s *gate.Standing, files []versionfile.Contents) (names []string) {
	l := s.Policy.Layout
	hasMain := l.HasCounter() && new(l.Pack(&s.Proposal.Version)).Fits()
	for _, c := range versionfile.Binding(files) {
		name := c.File.CounterName()
		if len(c.Numbers) > 0 && !slices.Contains(names, name) && (name != gate.Main || hasMain) {
			names = append(names, name)
		}
	}
	if hasMain && !slices.Contains(names, gate.Main) {
		return slices.Insert(names, 0, gate.Main)
	}
	return names
}

// chooser settles one counter.
type chooser struct {
	standing *gate.Standing
	version  *version.Version
	evidence *gate.Evidence
	tally    *gate.Tally
	files    []versionfile.Contents // the entries of this counter
	held     []heldNumber           // highest first
	records  Records
}

// heldNumber is a number in a listed file.
type heldNumber struct {
	number version.Count
	path   string
	line   int
	// isCurrent holds where its file has the proposal's version, or none.
	isCurrent bool
}

func newChooser(s *gate.Standing, evidence *gate.Evidence, name string) *chooser {
	c := &chooser{standing: s, version: &s.Proposal.Version, evidence: evidence, tally: s.Tally(evidence, name)}
	l := c.tally.Layout
	for _, file := range versionfile.Binding(evidence.Files) {
		if file.File.CounterName() != name {
			continue
		}
		c.files = append(c.files, file)
		for _, place := range file.Numbers {
			n, isNumber := gate.NumberIn(&file, place, l, c.version)
			if !isNumber && place.Field == versionfile.CounterField && !place.Absent {
				n = version.Whole(l.WithCounter(place.Value.Whole).Plain(c.version))
				isNumber = true // It will not fit.
			}
			if isNumber {
				c.held = append(c.held, heldNumber{n, file.File.Path, place.Line, file.Agrees(c.version)})
			}
		}
	}
	slices.SortStableFunc(c.held, func(a, b heldNumber) int { return b.number.Cmp(a.number) })
	return c
}

// Offered returns the numbers that the counters may get without a choice: those that are given, or in a file.
func Offered(s *gate.Standing, evidence *gate.Evidence) (offered []version.Count) {
	for _, name := range names(s, evidence.Files) {
		for _, held := range newChooser(s, evidence, name).held {
			offered = append(offered, held.number)
		}
	}
	v := &s.Proposal.Version
	if given := s.Policy.Counter; given != nil && !given.Next {
		offered = append(offered, version.Whole(s.Policy.Layout.WithCounter(given.Value).Plain(v)))
	}
	if v.HasBuild() {
		offered = append(offered, version.Whole(v.Build()))
	}
	for _, app := range evidence.Built {
		offered = append(offered, app.Number)
	}
	return offered
}

// with returns the counter with this value.
func (c *chooser) with(value version.Count) gate.Settled {
	settled := gate.Settled{Name: c.tally.Name, Value: &value}
	if n, fits := c.tally.Number(value); fits {
		settled.Number = &n
	}
	return settled
}

func (c *chooser) without(unknown error, problems ...gate.Problem) gate.Settled {
	return gate.Settled{Name: c.tally.Name, Unknown: unknown, Problems: problems}
}

var errNoCounter = errors.New(`the layout has a counter, and nothing gives its value; ` +
	`list the file that holds the number in files, set counter to a number or to next, ` +
	`or add it to the version as in 1.2.3+46`)

// main takes the setting, else the proposal's +N, else the files' number, else the built app's.
// The rule files then holds every file to the result.
func (c *chooser) main() gate.Settled {
	setting := c.standing.Policy.Counter
	wantsNext := setting != nil && setting.Next
	built := slices.IndexFunc(c.evidence.Built, func(app gate.Built) bool { return app.Counter == gate.Main })
	hasFault := slices.ContainsFunc(c.files, func(file versionfile.Contents) bool { return file.NumberFault != nil })
	switch {
	case wantsNext && c.evidence.Early && !c.version.HasBuild():
		return c.without(nil) // The files hold placeholders for what CI will give.
	case wantsNext && built >= 0:
		return c.agreeWithBuild(c.inBuilt(c.evidence.Built[built]))
	case wantsNext && !c.evidence.Early:
		return c.agreeWithBuild(c.next())
	case setting != nil && !wantsNext:
		return c.agreeWithBuild(c.with(version.Whole(setting.Value)))
	case c.version.HasBuild():
		return c.inBuild()
	case c.evidence.Stamping:
		return c.keepOrRaise()
	case len(c.held) > 0:
		return c.inFile(c.held[0])
	case built >= 0:
		return c.inBuilt(c.evidence.Built[built])
	case c.lacking() != nil:
		return c.without(nil, c.lacking()...)
	case c.evidence.Early || hasFault: // The rule files tells of the fault.
		return c.without(nil)
	}
	return c.without(errNoCounter)
}

func (c *chooser) named() gate.Settled {
	setting := c.standing.Policy.Counter
	switch {
	case c.evidence.Stamping && c.evidence.Reserving && setting != nil && setting.Next:
		return c.next()
	case c.evidence.Stamping:
		return c.keepOrRaise()
	case len(c.held) == 0:
		return c.without(nil, c.lacking()...)
	}
	return c.with(c.held[0].number)
}
