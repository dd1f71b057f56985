package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// verdict judges a job at the right commit, with the files and settings of that commit.
func verdict(ctx context.Context, p *project.Project, job Job) (gate.Report, error) {
	head, err := p.Head()
	if err != nil {
		return gate.Report{}, err
	}
	if job.isEventTag() && isIgnoredName(p.Settings.Naming, job.Event.Tag) {
		return gate.Pass(job.Event.Tag + " is in tag-ignore and is no version, so there is nothing to judge"), nil
	}
	commit := head
	if job.isEventTag() && job.Event.Commit != "" || head == "" {
		commit = job.Event.Commit
	}
	if head != "" && commit != head && !job.Stamp {
		if p, err = atEvent(ctx, p, job.Event.Tag, commit); err != nil {
			return gate.Report{}, err
		}
	}
	report, err := check(ctx, p, job, commit, p.Settings.Policy)
	if p.HasNoRepo() && p.Options.Home != "" && p.SettingsFile == "" && !p.Settings.LayoutSet {
		report.Add(gate.RuleFits.Warnf("there is no checkout, " +
			"so no .verpack.yml was read and the layout is the default; " +
			"check the repository out first, or set the layout input"))
	}
	return report, err
}

func isIgnoredName(naming tagname.Naming, tag string) bool {
	_, _, problems := naming.ProposeTag(tag)
	return problems != nil && naming.Ignores(tag)
}

// atEvent returns the project at an event's tag, where another commit is checked out.
// If the tag's commit is out of reach, the checkout's settings serve, but its version files cannot.
func atEvent(ctx context.Context, p *project.Project, tag string, id repo.ID) (*project.Project, error) {
	objects := p.Objects()
	then, err := repo.WithFetch(ctx, objects, func() (*project.Project, error) {
		commit, err := objects.Peel(repo.Tag{Name: tag, Object: id})
		if err != nil {
			return nil, err
		}
		files, err := tree.At(objects, commit)
		if err != nil {
			return nil, err
		}
		return p.At(files)
	})
	if errors.Is(err, gitdata.ErrMissing) && !p.ListsFiles() {
		return p, nil
	}
	if _, inSettings := errors.AsType[*config.Error](err); err != nil && !inSettings {
		return nil, fmt.Errorf("another commit is checked out, and the files of %s cannot be read (%w); "+
			"check out the tag", tag, cmp.Or(objects.OutOfReach(), err))
	}
	return then, err
}

// wasOn reports whether an object that a tag named before can be shown to lead to this commit.
func wasOn(ctx context.Context, objects *repo.Objects, before, commit repo.ID) bool {
	old, err := repo.WithFetch(ctx, objects, func() (repo.ID, error) { return objects.Peel(repo.Tag{Object: before}) })
	return err == nil && old == commit
}

// openLedger lists the tags once, however often a lost race has the job judged again.
func (j Job) openLedger(ctx context.Context, policy gate.Policy, source ledger.Source) (_ *ledger.Ledger, err error) {
	if j.ledger == nil {
		j.ledger, err = LedgerFor(ctx, policy, source)
	}
	return j.ledger, err
}

// check makes the case for a job, and has it judged.
func check(ctx context.Context, p *project.Project, job Job, commit repo.ID, policy gate.Policy) (gate.Report, error) {
	proposed, err := named(p.Settings.Naming, job)
	if err != nil || proposed.problems != nil {
		return gate.Refusal(proposed.problems...), err
	}
	if policy.Scope == gate.Everything || policy.Counts() {
		job.stores.start(ctx, p)
	}
	tags := proposed.source(p, commit)
	if job.Reserve != "" && tags.Tags == config.Auto {
		tags.Tags = config.Remote
	}
	known, err := job.openLedger(ctx, policy, tags)
	if err != nil && policy.Scope == gate.Form && !choosesCounter(policy) && job.Reserve == "" {
		// A stamp of a given number reads the releases only to warn.
		policy = policy.FormOnly()
		known, err = LedgerFor(ctx, policy, tags)
	}
	if err != nil {
		return gate.Report{}, err
	}
	if proposed.version() == nil {
		proposed, err = repo.WithFetch(ctx, known.Objects,
			func() (proposal, error) { return findProposal(ctx, p, known, commit, policy) })
		if err != nil || proposed.problems != nil {
			return gate.Refusal(proposed.problems...), err
		}
	}
	c := Case{
		Proposal: proposed.proposal, Naming: proposed.naming, Policy: policy, Ledger: known, Heads: []repo.ID{commit},
	}
	c.Proposal.Commit = known.CommitOf(commit)
	c.Stamping = job.Stamp
	c.Reserving = job.reserving
	c.HasBuilt = job.built != nil
	c.sources = []source{builtSource(job.built), job.stores.addClaims}
	if job.Upload != nil {
		c.Uploads = &Uploads{job.Upload, filepath.Base(job.artifactPath())}
	}
	if err := c.ReadFiles(ctx, p); err != nil {
		return gate.Report{}, err
	}
	if job.Event.Moved && !wasOn(ctx, known.Objects, job.Event.Before, known.CommitOf(job.Event.Commit)) {
		c.Proposal.Moved = job.Event.Tag
	}
	report, err := Judge(ctx, p, c)
	if err != nil || !report.OK {
		return report, err
	}
	return report, checkRecorded(p, job, &report)
}

// LedgerFor returns the tags that the policy needs. One that needs none gets what is at hand, to name the proposal.
func LedgerFor(ctx context.Context, policy gate.Policy, source ledger.Source) (*ledger.Ledger, error) {
	if policy.NeedsTags() {
		return ledger.Open(ctx, source)
	}
	// A workflow's checkout holds a floating tag such as v1 without the release that it is an alias of.
	if v := source.Proposal; source.Network == ledger.Always && v != nil && v.Len() <= 2 {
		if known, err := ledger.Open(ctx, source); err == nil {
			return known, nil
		}
	}
	known, err := ledger.AtHand(source, source.Proposal == nil)
	if errors.Is(err, repo.ErrNeedsGit) && source.Network == ledger.Always {
		return ledger.Open(ctx, source)
	}
	return known, err
}

// checkRecorded objects to a next number for a tag that exists: no commit will hold it, so it would be given again.
func checkRecorded(p *project.Project, job Job, report *gate.Report) error {
	i := slices.IndexFunc(report.Counters, func(counter gate.Settled) bool {
		isKept := counter.Name == gate.Main && (job.Upload != nil || p.IsGiven("floor"))
		return counter.Unrecorded && !isKept
	})
	if i < 0 || !report.Tagged && !job.isEventTag() {
		return nil
	}
	counter := report.Counters[i]
	wayOut := "stamp and commit before you tag, reserve it, or name the store"
	number := counter.Number.String()
	if counter.Name == gate.Main {
		wayOut = "stamp and commit before you tag, reserve it, record it with the Action's upload, " +
			"name the store, or give the store's latest number as floor"
	} else {
		number += " for " + counter.Name
	}
	cause := fmt.Sprintf("%s exists and does not hold the number %s, so that number would be given again; %s",
		report.Proposal.Tag, number, wayOut)
	if p.Options.Caller == project.Action {
		return errors.New(cause)
	}
	report.Add(gate.RuleUnique.Warnf("%s", cause))
	return nil
}
