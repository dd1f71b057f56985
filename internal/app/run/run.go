// Package run is the one path from a request to its verdict and its writes:
//
//	Request → Gather → Judge → Plan → Apply
//
// Gather is newCase and propose, which find out what is to be judged, and then gather. Judge is gate.Judge.
// Plan works out each write. Only Apply writes, and only there can a server still refuse one.
//
// The command line and the Action call Do. The hooks and --base build a Case themselves, and ask for its Verdict.
package run

import (
	"cmp"
	"context"
	"errors"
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
	DryRun   bool

	// Survey is a further source, which looks for places that the settings lack. It may be nil.
	Survey func(context.Context, *Case, *gate.Standing) gate.Findings
	// Stores keeps the stores' answers for later runs of this process. It may be nil.
	Stores StoreAnswers
}

func (r Request) stamps() bool { return r.Occasion.Mode().Stamps() }

func (r Request) isForEventTag() bool { return r.Argument == "" && r.Event.Tag != "" }

// needsOneProject is true when the request has a part that cannot be shared among packages.
func (r Request) needsOneProject() bool {
	return r.stamps() || r.Artifact != "" || r.Upload != nil || r.Reserve != "" || r.Built != ""
}

// Result is what came of a request.
type Result struct {
	gate.Report
	// Directories is the folders, from the root, of the packages whose version was judged.
	// With several, the report has their findings alone.
	Directories []string
	Changed     *bool  // whether a branch brings a version or a number; nil unless that was asked
	Artifact    string // the file that was written, if any
}

// Of returns the result that has only these findings.
func Of(found gate.Findings) Result { return Result{Report: gate.Report{Findings: found}} }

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
	result, err := Each(projects, func(p *project.Project) (Result, error) { return runIn(ctx, p, request) })
	result.Findings = gate.Join(remarks, result.Findings)
	return result, err
}

// Projects returns those that the request is about.
func (r Request) Projects(ctx context.Context, p *project.Project) (projects []*project.Project, err error) {
	if tag := cmp.Or(r.Argument, r.Event.Tag); tag != "" {
		projects, err = p.Owners(ctx, tag)
	} else {
		projects, err = p.Meant(ctx)
	}
	if err == nil && len(projects) > 1 && r.needsOneProject() {
		return nil, project.Ambiguous(projects)
	}
	return projects, err
}

// Each judges some packages, or other parts of one run, in turn. It is the one loop over them.
// The result has all their findings, and a version and a number only where one package has them.
func Each[Part any](parts []Part, judge func(Part) (Result, error)) (all Result, err error) {
	var findings []gate.Findings
	var directories []string
	seen := map[string]bool{}
	for _, part := range parts {
		result, err := judge(part)
		if err != nil {
			return Result{}, err
		}
		findings = append(findings, result.Findings)
		if directories == nil {
			all = result
		}
		for _, dir := range result.Directories {
			if !seen[dir] {
				seen[dir], directories = true, append(directories, dir)
			}
		}
	}
	all.Findings = gate.Join(findings...)
	if len(directories) > 1 {
		all = Of(gate.Findings{Problems: all.Problems, Checked: all.Checked}) // A note does not name its package.
	}
	all.Directories = directories
	return all, nil
}

// runIn takes a request through all stages in one project.
func runIn(ctx context.Context, p *project.Project, request Request) (Result, error) {
	if tag := request.Event.Tag; request.isForEventTag() && isIgnoredName(p.Settings.Naming, tag) {
		found := Skipped(p, request, tag+" is no version")
		found.Note(tag + " is in tag-ignore and is no version, so there is nothing to judge")
		return Of(found), nil
	}
	c, err := newCase(ctx, p, request)
	if err != nil {
		return Result{}, err
	}
	defer c.stores.wait() // Google Play's temporary edit must be closed before the process ends.
	refusal, err := c.propose(ctx)
	if err != nil || refusal != nil {
		return Of(gate.Found(refusal...)), err
	}
	for races := 1; ; races++ {
		start := time.Now()
		result, err := c.attempt(ctx)
		if !errors.Is(err, errLostRace) || races == mostRaces {
			return result, err
		}
		time.Sleep(pauseAfterRace(time.Since(start), races))
		if c.reservations, err = listReservations(ctx, c.Project); err != nil {
			return Result{}, err
		}
	}
}

// attempt gathers, judges, plans and applies. Nothing is written until everything that can refuse has passed.
func (c *Case) attempt(ctx context.Context) (Result, error) {
	report, facts, err := c.judge(ctx)
	if err != nil {
		return Result{}, err
	}
	result := Result{Report: report, Directories: []string{c.Project.Home()}}
	if report.IsRelease() {
		planned, err := c.plan(&report, facts)
		if err != nil {
			return Result{}, err
		}
		applied, err := planned.apply(ctx, c)
		if err != nil {
			return Result{}, err
		}
		result.Findings = gate.Join(report.Findings, applied)
	}
	if result.IsRelease() && c.Artifact != "" {
		result.Artifact = c.Project.OnDisk(c.Artifact)
	}
	result.Findings = result.Account(c.asks(facts))
	return result, nil
}

// Verdict is for a run that writes nothing.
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
