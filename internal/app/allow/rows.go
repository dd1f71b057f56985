package allow

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/app/adopt/formula"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// suffixEdits is for a tag that ends in a word which is no stage, and which the files do not have.
func (at *scene) suffixEdits() []edit {
	label := at.version.Prerelease()
	words := text.Words(label)
	hasLabel := func(c versionfile.Contents) bool {
		return slices.ContainsFunc(c.Versions, func(held versionfile.Held) bool { return !held.Version.IsStable() })
	}
	start := strings.LastIndex(at.tag, label) - 1
	if len(words) == 0 || start < 1 || strings.ContainsAny(label, "0123456789") ||
		slices.ContainsFunc(words, adopt.IsStageWord) || slices.ContainsFunc(at.binding(), hasLabel) {
		return nil
	}
	suffix := at.tag[start:]
	return []edit{{
		"suffix", func(e *adopt.Editor) { e.Add("tag-suffix", suffix) },
		fmt.Sprintf("a tag that ends in %s now counts as the release itself", suffix),
	}}
}

// underOldPrefix is for a tag with another prefix. If its version would pass under the old one, the prefix changes.
// The old tags then no longer count, so floor keeps the numbers above theirs.
func (s *search) underOldPrefix(ctx context.Context, now *state) (*state, error) {
	tag := strings.TrimPrefix(cmp.Or(s.request.Argument, s.request.Event.Tag), "refs/tags/")
	prefix, v, found := tagname.SplitTag(tag)
	old := now.project.Settings.Naming
	if !found || now.result.Proposal != nil || now.doubt != nil || old.IsOpen() || prefix == old.Series() {
		return nil, nil
	}
	before := &search{project: s.project, request: s.request, seen: s.seen}
	before.request.Argument = old.Prefix + v.String()
	start, err := before.try(ctx, now.file, now.warnings)
	if err != nil {
		return nil, err
	}
	passing, err := before.from(ctx, start)
	if passing == nil || err != nil {
		return nil, err
	}
	at, err := before.look(ctx, passing)
	if at == nil || err != nil {
		return nil, err
	}
	floor := at.highestNumber(func(*gate.Release) bool { return true })
	if given := at.policy.Floor; given != nil {
		floor = num.Max(floor, *given)
	}
	end := s.after(ctx, passing, edit{
		apply: func(e *adopt.Editor) {
			e.Set("tag-prefix", prefix)
			e.Set("floor", floor.String())
		},
		warning: fmt.Sprintf("tags without the prefix %s no longer count, so their lines can no longer be released; "+
			"floor keeps new numbers above theirs", text.Quote(prefix)),
	})
	if end == nil || !end.passes() {
		return nil, nil
	}
	return end, nil
}

// lossEdits follows a place that has moved, and drops one that is lost for good.
func (at *scene) lossEdits() []edit {
	for _, loss := range at.listing.Losses {
		name := loss.Entry.Path
		isInTheWay := at.doubt != nil || slices.ContainsFunc(at.errorsOf(gate.RuleFiles), func(p gate.Problem) bool { return p.File == name })
		switch {
		case !isInTheWay || loss.Entry.Advisory:
		case loss.Successors == nil:
			what := "place"
			if loss.IsOfNumberAlone() {
				what = "number"
			}
			warning := fmt.Sprintf("the %s in %s is no longer checked or stamped", what, name)
			return []edit{{"loss in " + name, func(e *adopt.Editor) { e.Drop(loss) }, warning}}
		case !at.project.Settings.Follow:
			return []edit{{"move of " + name, func(e *adopt.Editor) { e.Set("follow", "true") }, ""}}
		}
	}
	return nil
}

// orderEdits is for a higher tag outside the commit's history.
func (at *scene) orderEdits() []edit {
	if len(at.errorsOf(gate.RuleOrder)) == 0 || len(at.standing.Higher()) == 0 {
		return nil
	}
	if at.policy.Order == gate.Global {
		return []edit{{"order", func(e *adopt.Editor) { e.Set("order", string(gate.Branch)) },
			"a version below the highest release now passes on a branch that does not have that release"}}
	}
	inTheWay := at.standing.HigherInLine()
	if len(inTheWay) == 0 || inTheWay[0].Version.IsStable() && !at.lacksItsVersion(inTheWay[0]) {
		return nil
	}
	tag := inTheWay[0].Tag
	glob := strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`).Replace(tag)
	return []edit{{"tag " + tag, func(e *adopt.Editor) { e.Add("tag-ignore", glob) }, tag + " no longer counts as a release"}}
}

// lacksItsVersion is true of a tag whose files hold another version, and none its own.
func (at *scene) lacksItsVersion(r *gate.Release) bool {
	files, err := at.ledger.FilesAt(r)
	if err != nil {
		return false
	}
	listed, err := at.project.Reader.Read(files, at.project.Settings.Files)
	holdsIt := func(c versionfile.Contents) bool { return c.Holds(&r.Version) }
	_, _, holdsAny := versionfile.Supply(listed)
	return err == nil && holdsAny && !slices.ContainsFunc(listed, holdsIt)
}

// layoutEdits is for a number that is not the layout's, a version that does not fit, and a counter that nothing gives.
func (at *scene) layoutEdits() []edit {
	n, l := at.heldNumber(), at.policy.Layout
	switch {
	case n != nil && !at.anyFileHasLayoutsNumber():
		return at.formulaEdits(*n)
	case n == nil && at.project.Settings.Policy.Counter != nil:
		return nil
	case n == nil && !places.HasPlaceFor(at.listing.Files, gate.Main) && (gate.HasError(gate.Fit(l, &at.version)) || at.lacksCounter()):
		return at.roomEdits()
	}
	return nil
}

func (at *scene) lacksCounter() bool {
	return at.doubt != nil && at.policy.Numbering().Counts(gate.Main) && !at.policy.GivesCounter(&at.version)
}

// anyFileHasLayoutsNumber is true when the layout is right for some place. Then another one is what disagrees.
func (at *scene) anyFileHasLayoutsNumber() bool {
	return slices.ContainsFunc(at.binding(), func(c versionfile.Contents) bool {
		return !c.File.CountsApart() && slices.ContainsFunc(c.Numbers, func(held versionfile.Number) bool {
			return held.Field == "" && !held.Absent && gives(at.policy.Layout, &at.version, held.Value.Whole)
		})
	})
}

// gives is true when a layout can give a version this number.
func gives(l *layout.Layout, v *version.Version, n num.Nat) bool {
	if !gate.NumberingOf(l).Counts(gate.Main) {
		computed, fits := gate.NumberingOf(l).Computed(v)
		return fits && computed.Equal(n)
	}
	counter, found := l.CounterIn(v, n)
	return found && new(l.WithCounter(counter).Pack(v)).Fits()
}

// formulaEdits offers the formulas that give the files' number and those shipped since the change, and then a counter.
func (at *scene) formulaEdits(n num.Nat) (edits []edit) {
	old := at.policy.Layout.Spec()
	all := []formula.Sample{{Tag: at.tag, Version: at.version, Number: n}}
	sinceChange := 1
	for _, shipped := range at.inFiles() {
		if r := shipped.Release; at.isLower(r) {
			if sinceChange == len(all) && !gives(at.policy.Layout, &r.Version, shipped.Number.Whole) {
				sinceChange++
			}
			all = append(all, formula.Sample{Tag: r.Tag, Version: r.Version, Number: shipped.Number.Whole})
		}
	}
	var specs []layout.Spec
	if solved, found := formula.Solve(all); found && len(solved.Hits) > sinceChange && solved.Hits[0].Tag == at.tag {
		specs = append(specs, solved.Spec)
	}
	const mostGuesses = 3
	guesses := formula.Fitting(all[:sinceChange])
	for _, spec := range append(specs, guesses[:min(len(guesses), mostGuesses)]...) {
		spec.Max = old.Max
		if slices.Contains(old.Lossy, "pre") && !strings.Contains(spec.Formula, "counter") && spec.Stages == nil {
			spec.Lossy = []string{"pre"}
		}
		edits = append(edits, at.withLayout(spec, "compare the formula "+spec.Formula+" with your build script: few numbers bear it out")...)
	}
	counter := layout.Spec{Formula: "counter"}
	if limit := num.Of(versionfile.StoreMax); !limit.Less(n) {
		counter.Max = &limit
	}
	return append(edits, at.withLayout(counter, "the number now only has to rise, and no longer has to spell the version")...)
}

// withLayout offers a layout alone, and then with a baseline, which only helps where numbers that no file held clash.
func (at *scene) withLayout(spec layout.Spec, warning string) []edit {
	edits := []edit{{"layout", func(e *adopt.Editor) { e.SetLayout(spec) }, warning}}
	if len(at.inFiles()) > 0 {
		return edits
	}
	first := at.version.WithMetadata("").String()
	return append(edits, edit{"layout", func(e *adopt.Editor) {
		e.SetLayout(spec)
		e.Set("baseline", first)
	}, warning + "; the numbers of releases below " + first + " are no longer compared"})
}

// roomEdits offers layouts for a number that no file holds. Their numbers go on above all earlier ones.
func (at *scene) roomEdits() (edits []edit) {
	const recentCount = 30
	recent := []version.Version{at.version}
	for _, r := range at.standing.Lower(recentCount) {
		recent = append(recent, r.Version)
	}
	highest := at.highestNumber(at.isLower)
	if floor := at.policy.Floor; floor != nil && at.lacksCounter() {
		highest = num.Max(highest, *floor)
	}
	warning := "the layout has changed, so whatever computes the number from the version must change too"
	if at.lacksCounter() {
		warning = "no file gives the build number any more, so verpack's number is no longer the one that ships"
	}
	for _, spec := range []layout.Spec{formula.Roomy(recent), formula.Lenient(recent)} {
		l, err := layout.Compile(spec, nil)
		if err != nil {
			continue
		}
		if lowest := l.Plain(&at.version); !highest.Less(lowest) {
			spec.Formula += " + " + powerOfTenAbove(highest).String()
		}
		edits = append(edits, edit{"layout", func(e *adopt.Editor) { e.SetLayout(spec) }, warning})
	}
	return edits
}

func powerOfTenAbove(n num.Nat) num.Nat {
	power := num.Of(10)
	for !n.Less(power) {
		power = power.Mul(num.Of(10))
	}
	return power
}

// fileEdits is for a place that disagrees, while another has the version.
func (at *scene) fileEdits() []edit {
	for _, problem := range at.errorsOf(gate.RuleFiles) {
		for _, c := range at.binding() {
			if c.File.Path == problem.File && at.disagrees(c, problem) {
				return at.editsOf(c)
			}
		}
	}
	return at.lateFileEdits()
}

// disagrees tells the entry that a problem is about from the file's others. A counter's only place is never given up.
func (at *scene) disagrees(c versionfile.Contents, problem gate.Problem) bool {
	isAtFault := func(held versionfile.Number) bool { return held.Line == problem.Line }
	isStale := func(pin versionfile.Pin) bool { return !pin.Admits(&at.version) }
	return !c.Agrees(&at.version) || slices.ContainsFunc(c.Pins, isStale) ||
		slices.ContainsFunc(c.Numbers, isAtFault) && !at.isOnlyPlaceOfCounter(c)
}

func (at *scene) isOnlyPlaceOfCounter(c versionfile.Contents) bool {
	others := slices.DeleteFunc(slices.Clone(at.binding()), func(other versionfile.Contents) bool { return other.File.Key() == c.File.Key() })
	return c.HoldsNumber() && !places.HasPlaceFor(others, c.File.CounterName())
}

func (at *scene) editsOf(c versionfile.Contents) (edits []edit) {
	file, subject := c.File, "file "+c.File.Key()
	offer := func(warning string, apply func(*adopt.Editor)) { edits = append(edits, edit{subject, apply, warning}) }
	if targets := at.laggingTargets(file); targets != nil {
		offer(fmt.Sprintf("the target %s of %s is no longer checked or stamped", text.Or(targets), file.Path), func(e *adopt.Editor) {
			for _, target := range targets {
				e.LeaveOutTarget(file, target)
			}
		})
	}
	hasParts := func(held versionfile.Held) bool { return version.CompareParts(&held.Version, &at.version) == 0 }
	if file.Holds != nil && !at.version.IsStable() && slices.ContainsFunc(c.Versions, hasParts) {
		offer("the label of a prerelease is no longer checked or stamped in "+file.Path, func(e *adopt.Editor) {
			e.RewriteTemplates(file, strings.NewReplacer("{version}", "{parts}").Replace)
		})
	}
	if at.isOnlyPlaceOfCounter(c) {
		offer("the version in "+file.Path+" is no longer checked or stamped", func(e *adopt.Editor) { e.SetOption(file, "version", "false") })
		return edits
	}
	offer(file.Path+" can no longer stop a release", func(e *adopt.Editor) { e.SetOption(file, "severity", "warning") })
	return edits
}

// laggingTargets returns those of an Xcode project that have another version, if some have the proposal's.
func (at *scene) laggingTargets(file versionfile.File) (lagging []string) {
	if !versionfile.IsXcodeProject(file.Path) || !file.IsByKind() {
		return nil
	}
	targets := at.project.Reader.ReadTargets(at.project.Files, file)
	for _, target := range targets {
		if !target.Agrees(&at.version) {
			lagging = append(lagging, target.Name)
		}
	}
	if len(lagging) == len(targets) {
		return nil
	}
	return lagging
}

// lateFileEdits is for notes and lists, which a project can stop keeping.
func (at *scene) lateFileEdits() []edit {
	for _, entry := range at.project.Settings.Companions {
		start, _, _ := strings.Cut(entry.Path, "{")
		start, _, _ = strings.Cut(start, "*")
		isIts := func(p gate.Problem) bool { return p.File != "" && strings.HasPrefix(p.File, start) }
		if !entry.Advisory && slices.ContainsFunc(at.errorsOf(gate.RuleFiles), isIts) {
			apply := func(e *adopt.Editor) { e.SetOption(entry, "severity", "warning") }
			return []edit{{"file " + entry.Key(), apply, entry.Path + " can no longer stop a release"}}
		}
	}
	return nil
}
