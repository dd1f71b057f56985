package hook

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
)

// judge returns a tag's problems. isHistory is true of a tag from before the baseline or the settings, which stops no
// push.
func (all *push) judge(ctx context.Context, tag pushedTag) (problems []gate.Problem, isHistory bool, err error) {
	today := all.today.Settings
	if today.Naming.Ignores(tag.Name) {
		return nil, false, nil
	}
	judged := &run.Case{}
	problems, fault := all.judgeAtItsCommit(ctx, tag, judged)
	naming, _ := today.Naming.Resolve(tag.Name)
	v, isVersion := naming.Read(tag.Name)
	if fault != nil && (!isVersion || errors.Is(fault, repo.ErrNoCommit)) || fault == nil && problems == nil {
		return nil, false, nil
	}
	if !isVersion {
		v, isVersion = naming.Leading(tag.Name)
	}
	isHistory = isVersion && !today.Policy.Compares(&v)
	if !isHistory && all.adopted != nil && !all.hasSettings(tag.Peeled) {
		if isHistory, err = all.adopted.Shows(tag.Peeled); err != nil {
			return nil, false, err
		}
		if i := slices.IndexFunc(problems, gate.Problem.IsError); i >= 0 && !isHistory {
			problems[i].Message += fmt.Sprintf(". If %s is an old tag, set baseline to a later version", tag.Name)
		}
	}
	if fault != nil && isHistory {
		return []gate.Problem{gate.RuleFiles.Errorf("%v", fault)}, true, nil
	}
	if !isHistory && slices.ContainsFunc(problems, gate.Problem.IsOfTag) {
		all.deletion(ctx, tag, judged).AddTo(problems)
	}
	return problems, isHistory, fault
}

// deletion returns the advice to delete a refused tag, or nil. A push can name a tag that the clone does not have.
func (all *push) deletion(ctx context.Context, tag pushedTag, judged *run.Case) *gate.Deletion {
	if judged.History == nil || all.isMoved(tag) || !all.isInClone(tag) {
		return nil
	}
	sweep, err := all.sweep(judged.Naming, judged.Policy)
	if err != nil || all.ledger.MayBeBuiltOn(ctx, tag.Peeled, sweep.Higher(&judged.Proposal.Version)) {
		return nil
	}
	return &gate.Deletion{Tag: tag.Name, MayBePushed: !gitdata.IsZero(tag.replaces)}
}

func (all *push) isInClone(tag pushedTag) bool {
	tags, _ := all.today.Repo.Tags() // They have been read before.
	return slices.ContainsFunc(tags, func(local repo.Tag) bool { return local.Name == tag.Name && local.Object == tag.Object })
}

// judgeAtItsCommit fills in the case as far as it gets.
func (all *push) judgeAtItsCommit(ctx context.Context, tag pushedTag, c *run.Case) ([]gate.Problem, error) {
	files, err := tree.At(all.ledger.Objects, tag.Peeled)
	if err != nil {
		return nil, err
	}
	if all.unread != nil && !all.hasSettings(tag.Peeled) {
		return nil, all.unread
	}
	then, err := all.today.At(files)
	if err != nil {
		return nil, err
	}
	naming := then.Settings.Naming
	naming.Ignore = slices.Concat(naming.Ignore, all.today.Settings.Naming.Ignore)
	*c = run.Case{
		Project: then, Policy: then.Settings.Policy.For(gate.ForPush.Mode()), Ledger: all.ledger, Heads: []repo.ID{tag.Peeled},
	}
	var problems []gate.Problem
	c.Proposal, c.Naming, problems = naming.ProposeTag(tag.Name)
	if c.Naming.IsNearMiss(tag.Name) {
		problems[0].Message += "; rename the tag, or list it in tag-ignore"
		return problems, nil
	}
	if problems != nil {
		return nil, nil
	}
	sweep, err := all.sweep(c.Naming, c.Policy)
	if err != nil {
		return nil, err
	}
	var isRelease bool
	if c.History, isRelease = sweep.History(tag.Name); !isRelease {
		return nil, nil
	}
	if err := all.ledger.FindCommits(c.History, &c.Proposal.Version); err != nil {
		return nil, err
	}
	c.Proposal.Commit = tag.Peeled
	if all.isMoved(tag) {
		c.Proposal.Moved = tag.Name
	}
	if err := c.ReadFiles(ctx); errors.Is(err, gitdata.ErrMissing) && !all.ledger.Objects.Whole {
		problems = []gate.Problem{gate.RuleFiles.Warnf("the files of %s were not checked, since %v", tag.Name, err)}
	} else if err != nil {
		return nil, err
	}
	report, err := c.Verdict(ctx)
	return append(report.Problems, problems...), err
}

// isMoved is true when the remote has the tag on another commit. An object that this clone lacks counts as another
// commit.
func (all *push) isMoved(tag pushedTag) bool {
	if gitdata.IsZero(tag.replaces) {
		return false
	}
	old, _ := all.ledger.Objects.Peel(repo.Tag{Name: tag.Name, Object: tag.replaces})
	return old != tag.Peeled
}

// sweep reads the tags once for all the settings that name and order them alike.
func (all *push) sweep(naming tagname.Naming, policy gate.Policy) (*gate.Sweep, error) {
	key := sweepKey{fmt.Sprintf("%q", naming), fmt.Sprint(policy.Layout.Fingerprint(), policy.Counts())}
	if sweep := all.sweeps[key]; sweep != nil {
		return sweep, nil
	}
	history, err := all.ledger.History(naming, nil)
	if err != nil {
		return nil, err
	}
	const mostKept = 8
	if len(all.sweeps) == mostKept {
		clear(all.sweeps)
	}
	all.sweeps[key] = gate.NewSweep(history, policy, all.ledger.IsPushed)
	return all.sweeps[key], nil
}
