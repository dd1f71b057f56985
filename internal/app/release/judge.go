// Package release is the one path from a proposal to a verdict, and then the stamp and the artifact.
// The command line, the hooks and the Action differ only in what they hand to Judge.
package release

import (
	"context"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Case is a proposal on its way to a verdict.
type Case struct {
	Proposal  gate.Proposal
	Naming    tagname.Naming // with its prefix filled
	Policy    gate.Policy
	Ledger    *ledger.Ledger
	History   *gate.History            // the releases that count; nil for all of the ledger's
	Listing   places.Listing           // the listed files
	Follower  *Follower                // that read them; may be nil
	Heads     []repo.ID                // the commits whose history it has
	IsLater   func(*gate.Release) bool // tells the releases that were made after it; may be nil
	Stamping  bool                     // the files are about to be written
	Early     bool                     // the release is not made yet, so its notes may still come
	HasBuilt  bool                     // a built app shows the number
	Uploads   *Uploads                 // where the releases' artifacts are, if they count
	Reserving *Reserving               // nil unless the numbers are to be reserved

	sources []source
}

// source adds evidence from outside the repository.
type source func(context.Context, *inquiry) error

// ReadFiles reads the listed files of the project, and follows those that are lost.
func (c *Case) ReadFiles(ctx context.Context, p *project.Project) (err error) {
	c.Follower = NewFollower(p, c.Ledger, c.Naming)
	c.Listing, err = c.Follower.Files(ctx, p.Files, &c.Proposal.Version)
	return err
}

// Judge takes a proposal to its verdict. An error means that it cannot be known.
func Judge(ctx context.Context, p *project.Project, c Case) (gate.Report, error) {
	standing, err := c.Place()
	if err != nil {
		return gate.Report{}, err
	}
	if standing.Alias {
		report, err := gate.Judge(standing, gate.Evidence{})
		report.Note(fmt.Sprintf("%s is an alias of %s, and no release of its own",
			c.Proposal.Tag, standing.Proposal.Tag))
		return report, err
	}
	found := &inquiry{Case: c, project: p, standing: standing, highest: map[string]version.Count{}}
	if err := found.gather(ctx); err != nil {
		return gate.Report{}, err
	}
	report, err := gate.Judge(standing, found.evidence)
	if err != nil {
		return gate.Report{}, err
	}
	report.Stores, report.Directory = found.highest, p.Home()
	report.Add(missingCompanions(p, &report, c.Stamping || c.Early)...)
	report.Add(c.Ledger.Warnings...)
	report.Add(found.warnings...)
	report.Note(found.notes...)
	if c.Policy.NeedsTags() && c.Policy.Scope == gate.Everything {
		remarkOnTags(&report, c, standing)
	}
	return report, nil
}

// Place sets the proposal among the releases.
func (c Case) Place() (*gate.Standing, error) {
	if c.History != nil {
		return gate.Place(c.Proposal, c.History, c.Policy), nil
	}
	history, err := c.Ledger.History(c.Naming, &c.Proposal.Version)
	if err != nil {
		return nil, err
	}
	return gate.Place(c.Proposal, history, c.Policy), nil
}

// remarkOnTags tells of tags that a check passes over, though their maker may count on them.
func remarkOnTags(report *gate.Report, c Case, standing *gate.Standing) {
	if tag := standing.Proposal.Tag; c.Naming.Ignores(tag) {
		report.Add(gate.RuleUnique.Warnf(
			"tag-ignore matches %s, so later checks will not count this release; narrow the glob if it is one", tag))
	}
	if len(standing.Others) == 0 {
		report.Note("no earlier release was found, so this is the first")
		report.Add(c.Naming.FirstRelease(c.Ledger.Names())...)
	}
}
