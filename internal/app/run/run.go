// Package run is the one path from a request to its verdict and its writes:
//
//	Request → Gather → Judge → Plan → Apply
//
// Gather is newCase and propose, which find out what is to be judged, and then gather. Judge is gate.Judge.
// Plan works out each write. Only Apply writes, and only there can a server still refuse one.
// Advice is the one exception to the order: to find a way out of a refusal, a run rehearses a stamp and may read history.
//
// The command line and the Action call Do. "verpack stamp 1.3.0" reads the tags and files, judges 1.3.0, works out
// each new file, and only then writes. The hooks and --base build a Case themselves, and ask for its Verdict.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/project"
)

// Request is what a user asks for.
type Request struct {
	Occasion gate.Occasion
	// Argument is a version or a tag's name. If it is empty, the event's tag is the proposal, or else one is found.
	Argument string
	Event    github.Event
	Built    string // paths and globs of built apps, between commas or line ends

	Artifact string           // where to write it, if anywhere
	Upload   *github.Releases // where to upload it, if anywhere
	Reserve  string           // the key to reserve the numbers under, if any
	Tagging  *Tagging         // how to make the tag, if at all
	DryRun   bool

	// Survey looks for places that hold the version and are not listed. It may be nil.
	Survey func(context.Context, *Case, *gate.Standing) gate.Findings
	// Stores keeps the stores' answers for later runs of this process. Do makes it if it is nil.
	Stores StoreAnswers
}

func (r Request) stamps() bool { return r.Occasion.Mode().Stamps() }

func (r Request) isForEventTag() bool { return r.Argument == "" && r.Event.Tag != "" }

// needsOneProject is true when the request has a part that cannot be shared among packages.
func (r Request) needsOneProject() bool {
	if r.Artifact != "" || r.Upload != nil || r.Built != "" {
		return true
	}
	eachHasItsVersion := r.Tagging != nil && r.Argument == "" && r.Event.Tag == ""
	return !eachHasItsVersion && (r.stamps() || r.Reserve != "")
}

// Do answers a request, in the packages that it means. An error means that the verdict cannot be known.
func Do(ctx context.Context, p *project.Project, request Request) (Result, error) {
	request, remarks, err := request.fittedTo(p)
	if err != nil {
		return Result{}, err
	}
	projects, err := request.Projects(ctx, p)
	if err != nil {
		return Result{}, err
	}
	if request.Stores == nil {
		request.Stores = StoreAnswers{}
	}
	defer request.Stores.wait() // Google Play's temporary edit must be closed before the process ends.
	result, err := request.runIn(ctx, projects)
	if errors.Is(err, errTagTaken) { // With the rival's tag there, the verdict may differ.
		result, err = request.runIn(ctx, projects)
	}
	result.Findings = gate.Join(remarks, result.Findings)
	return result, err
}

// Projects returns the projects that the request is about.
func (r Request) Projects(ctx context.Context, p *project.Project) (projects []*project.Project, err error) {
	switch tag := cmp.Or(r.Argument, r.Event.Tag); {
	case tag != "":
		projects, err = p.Owners(ctx, tag)
	case r.Tagging != nil:
		return p.AtOrBelow() // Most of them have nothing to release.
	default:
		projects, err = p.Meant(ctx)
	}
	if err == nil && len(projects) > 1 && r.needsOneProject() {
		return nil, project.Ambiguous(projects)
	}
	return projects, err
}

// runIn takes a request through all stages, in all of its projects at once.
func (r Request) runIn(ctx context.Context, projects []*project.Project) (Result, error) {
	var cases []*Case
	var proposing []*project.Project
	ended, err := Each(projects, func(p *project.Project) (Result, error) {
		c, end, err := r.open(ctx, p, len(projects) > 1)
		if c != nil {
			cases, proposing = append(cases, c), append(proposing, p)
		}
		return Of(end), err
	})
	switch {
	case err != nil || cases == nil:
		return ended, err
	case len(cases) > 1 && r.needsOneProject():
		return Result{}, project.Ambiguous(proposing)
	}
	if r.Tagging != nil {
		if err := checkSharedTags(projects, cases); err != nil {
			return Result{}, err
		}
	}
	ended.Notes = nil // If some package has a release, do not mention those with none.
	for races := 1; ; races++ {
		start := time.Now()
		result, err := attempt(ctx, cases, ended)
		if !errors.Is(err, errLostRace) || races == mostRaces {
			return result, err
		}
		time.Sleep(pauseAfterRace(time.Since(start), races))
		for _, c := range cases {
			if c.reservations, err = listReservations(ctx, c.Project); err != nil {
				return Result{}, err
			}
		}
	}
}

// open returns a project's case or, where it has no proposal, the findings that say why.
func (r Request) open(ctx context.Context, p *project.Project, isOneOfSeveral bool) (*Case, gate.Findings, error) {
	if tag := r.Event.Tag; r.isForEventTag() && isIgnoredName(p.Settings.Naming, tag) {
		found := Skipped(p, r, tag+" is no version")
		found.Note(tag + " is in tag-ignore and is no version, so there is nothing to judge")
		return nil, found, nil
	}
	c, err := newCase(ctx, p, r)
	if err != nil {
		return nil, gate.Findings{}, err
	}
	c.isOneOfSeveral = isOneOfSeveral
	end, err := c.propose(ctx)
	switch {
	case err != nil:
		return nil, gate.Findings{}, err
	case end != nil:
		return nil, *end, nil
	}
	return c, gate.Findings{}, nil
}

// attempt gathers, judges, plans and applies. Nothing is written until everything that can refuse has passed.
// ended is what came of the run's projects that have no proposal.
func attempt(ctx context.Context, cases []*Case, ended Result) (_ Result, err error) {
	var all drafts
	for _, c := range cases {
		d := &draft{Case: c}
		if d.report, d.facts, err = c.judge(ctx); err != nil {
			return Result{}, err
		}
		if d.report.IsRelease() {
			if err := d.plan(all.edits()); err != nil {
				return Result{}, err
			}
		}
		all = append(all, d)
	}
	if err := all.planTags(); err != nil {
		return Result{}, err
	}
	goesAhead := ended.OK() && !slices.ContainsFunc(all, (*draft).isRefused)
	if goesAhead && !all[0].DryRun {
		if err := all.apply(ctx); err != nil {
			return Result{}, err
		}
	}
	results := []Result{ended}
	for _, d := range all {
		results = append(results, d.result(ctx, goesAhead))
	}
	result := merged(results)
	if len(all) > 1 && result.Releases != nil {
		for _, d := range all {
			result.Note(d.planned.Notes...)
			result.Note(fmt.Sprintf("%s passes with the number %s", d.report.Proposal.Tag, d.report.Number()))
		}
	}
	return result, nil
}

// result tells of the planned writes only where the run has gone ahead with them.
func (d *draft) result(ctx context.Context, wentAhead bool) Result {
	result := Result{Report: d.report, Directories: []string{d.Project.Home()}}
	if !wentAhead {
		d.planned = gate.Found(d.planned.Problems...)
	}
	result.Findings = gate.Join(d.report.Findings, d.planned)
	d.deletion(ctx, d.facts, result.Problems).AddTo(result.Problems)
	if wentAhead || d.isRefused() {
		result.Findings = result.Account(d.asks(d.facts))
	}
	if !wentAhead || !result.IsRelease() {
		return result
	}
	if d.Artifact != "" {
		result.Artifact = d.Project.OnDisk(d.Artifact)
	}
	if proposal := d.report.Proposal; d.takesTag || proposal.Exists {
		result.Releases = []Release{{proposal.Tag, proposal.Version.String(), result.Number().String(), d.Project.Home()}}
		result.Tagged = proposal.Exists || !d.DryRun
	}
	return result
}

// Verdict gathers and judges a case, for a run that writes nothing.
func (c *Case) Verdict(ctx context.Context) (gate.Report, error) {
	report, facts, err := c.judge(ctx)
	if err != nil {
		return gate.Report{}, err
	}
	report.Findings = report.Account(c.asks(facts))
	return report, nil
}

func (c *Case) judge(ctx context.Context) (gate.Report, facts, error) {
	gathered, err := c.gather(ctx)
	if err != nil {
		return gate.Report{}, gathered, err
	}
	report, err := gate.Judge(gathered.standing, gathered.Evidence)
	return report, gathered, err
}
