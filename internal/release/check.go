package release

import (
	"context"
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// verdict judges a job at the right commit, with the files and settings of that commit.
func (p *Project) verdict(ctx context.Context, job Job) (gate.Report, error) {
	head, err := p.head()
	if err != nil {
		return gate.Report{}, err
	}
	if _, _, problems := p.Naming.ProposeTag(job.Event.Tag); job.isEventTag() && problems != nil && p.Naming.Ignores(job.Event.Tag) {
		return gate.Report{OK: true, Notes: []string{job.Event.Tag + " is in tag-ignore and is no version, so there is nothing to judge"}}, nil
	}
	commit := head
	if job.isEventTag() && job.Event.Commit != "" || head == "" {
		commit = job.Event.Commit
	}
	if head != "" && commit != head && !job.Stamp {
		if p, err = p.atEvent(job.Event.Tag, commit); err != nil {
			return gate.Report{}, err
		}
	}
	report, err := p.check(ctx, job, commit, p.Policy)
	if p.hasNoRepo() && p.options.Home != "" && p.SettingsFile == "" && !p.LayoutSet {
		report.Add(gate.RuleFits.Warnf("there is no checkout, so no .verpack.yml was read and the layout is the default; check the repository out first, or set the layout input"))
	}
	return report, err
}

// atEvent returns the project at an event's tag, where another commit is checked out.
// If the clone lacks the tag's commit, the checkout's settings serve, but its version files cannot.
func (p *Project) atEvent(tag string, id repo.ID) (*Project, error) {
	commit, err := p.repo.Peel(repo.Tag{Name: tag, Object: id})
	var files repo.Files
	if err == nil {
		files, err = p.repo.FilesAt(commit)
	}
	switch {
	case err == nil:
		return p.at(files)
	case errors.Is(err, repo.ErrMissing) && len(p.Files) == 0:
		return p, nil
	}
	return nil, fmt.Errorf("another commit is checked out, and the files of %s cannot be read (%w); check out the tag", tag, err)
}

func (p *Project) check(ctx context.Context, job Job, commit repo.ID, policy gate.Policy) (gate.Report, error) {
	c := &candidate{Project: p, policy: policy, naming: p.Naming, heads: []repo.ID{commit}}
	var problems []gate.Problem
	var err error
	var named *version.Version
	if job.isEventTag() {
		c.proposal, c.naming, problems = p.Naming.ProposeTag(job.Event.Tag)
		named = &c.proposal.Version
	} else if job.Argument != "" {
		c.proposal, c.naming, problems, err = p.Naming.Propose(job.Argument)
		named = &c.proposal.Version
	}
	if err == nil && problems == nil {
		c.tags, err = p.tagsFor(ctx, policy, named)
	}
	if err == nil && named == nil {
		problems, err = c.findProposal(commit)
	}
	if err != nil || problems != nil {
		return gate.Refusal(problems...), err
	}
	c.proposal.Commit = c.tags.commitOf(commit)
	if !job.Stamp {
		if c.contents, err = readFiles(p.files, p.Files, nil); err != nil {
			return gate.Report{}, err
		}
	}
	standing, err := c.place()
	if err != nil {
		return gate.Report{}, err
	}
	standing.Proposal.Moved = job.Event.Moved && standing.Proposal.Tag == job.Event.Tag
	return c.judge(standing)
}

// commitOf allows for an event that names an annotated tag in place of its commit.
func (l *tagList) commitOf(id repo.ID) repo.ID {
	for _, tag := range l.tags {
		if tag.Object == id && tag.Peeled != "" {
			return tag.Peeled
		}
	}
	return id
}

// candidate is a proposal on its way to a verdict. Every face of verpack makes one.
type candidate struct {
	*Project
	proposal gate.Proposal
	policy   gate.Policy
	naming   gate.Naming // with its prefix filled
	tags     *tagList
	contents []versionfile.Contents // of the listed files
	heads    []repo.ID              // the commits whose history it has
}

func (c *candidate) place() (*gate.Standing, error) {
	history, err := c.tags.history(c.naming, &c.proposal.Version)
	if err != nil {
		return nil, err
	}
	return gate.Place(c.proposal, history, c.policy), nil
}

func (c *candidate) judge(standing *gate.Standing) (gate.Report, error) {
	if standing.Alias {
		report := gate.Judge(standing, gate.Evidence{})
		report.Notes = append(report.Notes, fmt.Sprintf("%s is an alias of %s, and no release of its own", c.proposal.Tag, standing.Proposal.Tag))
		return report, nil
	}
	found, err := c.gather(standing)
	if err != nil {
		return gate.Report{}, err
	}
	report := gate.Judge(standing, found.Evidence)
	report.Add(c.tags.warnings...)
	report.Add(found.warnings...)
	report.Notes = found.notes
	if c.policy.NeedsTags() && c.naming.Ignores(standing.Proposal.Tag) {
		report.Add(gate.RuleUnique.Warnf("tag-ignore matches %s, so later checks will not count this release; narrow the glob if it is one", standing.Proposal.Tag))
	}
	if c.policy.NeedsTags() && len(standing.Others) == 0 {
		report.Notes = append(report.Notes, "no earlier release was found, so this is the first")
		report.Add(c.naming.FirstRelease(c.tags.names())...)
	}
	return report, nil
}
