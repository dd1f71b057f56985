package hook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/tagname"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/tree"
)

// push is the tags of a push, among those of the clone.
type push struct {
	today *project.Project
	// unread is why today's settings are the defaults, if they are broken.
	unread error
	book   *ledger.Ledger
	made   map[string]int64 // when each pushed tag was
	sweeps map[sweepKey]*gate.Sweep
	// adopted is HEAD's history, if HEAD has a settings file.
	adopted *repo.Ancestry
}

type sweepKey struct{ naming, layout string }

// PrePush judges each release tag of a push at its own commit. The project's settings are not yet read.
func PrePush(ctx context.Context, p *project.Project, lines io.Reader) (problems []gate.Problem, err error) {
	pushed, err := readPush(lines)
	if err != nil || len(pushed) == 0 {
		return nil, err
	}
	return judgePush(ctx, p, pushed)
}

func judgePush(ctx context.Context, p *project.Project, pushed []pushedTag) (problems []gate.Problem, err error) {
	all, err := openPush(ctx, p, pushed)
	if err != nil {
		return nil, err
	}
	const mostTold = 5
	said, old := map[gate.Problem]bool{}, 0
	for _, tag := range pushed {
		found, isHistory, err := all.judge(ctx, tag)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", tag.Name, err)
		}
		if i := slices.IndexFunc(found, gate.Problem.IsError); isHistory && i >= 0 {
			old++
			if old <= mostTold {
				problems = append(problems, found[i].Rule.Warnf("the old tag %s would not pass today: %s",
					tag.Name, found[i].Message))
			}
		}
		for _, problem := range found {
			if !isHistory && !said[problem] {
				said[problem], problems = true, append(problems, problem)
			}
		}
	}
	if old > mostTold {
		problems = append(problems, gate.RuleOrder.Warnf(`%s would not pass either; "verpack audit" shows more`,
			text.Count(old-mostTold, "other old tag")))
	}
	return problems, nil
}

func openPush(ctx context.Context, p *project.Project, pushed []pushedTag) (all *push, err error) {
	all = &push{today: p, unread: p.LoadSettings(), made: map[string]int64{}, sweeps: map[sweepKey]*gate.Sweep{}}
	if all.unread != nil {
		if err := p.Use(nil); err != nil {
			return nil, err
		}
	}
	if all.book, err = ledger.Open(ctx, p.Source()); err != nil {
		return nil, err
	}
	for _, tag := range pushed {
		all.made[tag.Name], _ = all.book.Objects.TagTime(tag.Tag) // A fault shows when it is peeled.
	}
	all.book.Tags = slices.DeleteFunc(all.book.Tags, func(tag repo.Tag) bool { return all.has(tag.Name) })
	for i := range pushed {
		if pushed[i].Peeled, err = all.book.Objects.Peel(pushed[i].Tag); err != nil {
			return nil, err
		}
		all.book.Tags = append(all.book.Tags, pushed[i].Tag)
	}
	head, err := p.Repo.Head()
	if err != nil {
		return nil, err
	}
	if all.hasSettings(head) {
		all.adopted = all.book.Objects.Ancestry(head)
	}
	return all, nil
}

func (all *push) has(tag string) bool {
	_, isPushed := all.made[tag]
	return isPushed
}

// after tells the pushed releases that were made after a tag.
// Within one second, those that are not in its history were.
func (all *push) after(tag pushedTag) func(*gate.Release) bool {
	history := all.book.Objects.Ancestry(tag.Peeled)
	return func(r *gate.Release) bool {
		if made, isPushed := all.made[r.Tag]; !isPushed || made != all.made[tag.Name] {
			return isPushed && made > all.made[tag.Name]
		}
		contains, err := history.Contains(r.Commit)
		return err == nil && !contains
	}
}

func (all *push) hasSettings(commit repo.ID) bool {
	files, err := tree.At(all.book.Objects, commit)
	if err != nil {
		return false
	}
	_, err = all.today.Reader.SettingsIn(files)
	return !errors.Is(err, config.ErrNoFile)
}

// judge returns a tag's problems, and whether it is history, which stops no push.
func (all *push) judge(ctx context.Context, tag pushedTag) (problems []gate.Problem, isHistory bool, err error) {
	today := all.today.Settings
	if today.Naming.Ignores(tag.Name) {
		return nil, false, nil
	}
	problems, fault := all.judgeAtItsCommit(ctx, tag)
	naming, _ := today.Naming.Resolve(tag.Name)
	v, isVersion := naming.Read(tag.Name)
	if fault != nil && (!isVersion || errors.Is(fault, repo.ErrNoCommit)) || fault == nil && problems == nil {
		return nil, false, nil
	}
	if !isVersion {
		v, isVersion = naming.Leading(tag.Name)
	}
	isHistory = isVersion && !today.Policy.Compares(&v)
	if !isHistory && all.adopted != nil &&
		!all.hasSettings(tag.Peeled) {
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
	return problems, isHistory, fault
}

func (all *push) judgeAtItsCommit(ctx context.Context, tag pushedTag) ([]gate.Problem, error) {
	files, err := tree.At(all.book.Objects, tag.Peeled)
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
	c := release.Case{
		Policy: then.Settings.Policy, Ledger: all.book, Heads: []repo.ID{tag.Peeled}, IsLater: all.after(tag),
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
	if err := all.book.FindCommits(c.History, &c.Proposal.Version); err != nil {
		return nil, err
	}
	c.Proposal.Commit = tag.Peeled
	if all.isMoved(tag) {
		c.Proposal.Moved = tag.Name
	}
	if err := c.ReadFiles(ctx, then); errors.Is(err, gitdata.ErrMissing) && !all.book.Objects.Whole {
		problems = []gate.Problem{gate.RuleFiles.Warnf("the files of %s were not checked, since %v", tag.Name, err)}
	} else if err != nil {
		return nil, err
	}
	report, err := release.Judge(ctx, then, c)
	return append(report.Problems, problems...), err
}

// isMoved takes an object that this clone does not have for another commit's.
func (all *push) isMoved(tag pushedTag) bool {
	if gitdata.IsZero(tag.replaces) {
		return false
	}
	old, _ := all.book.Objects.Peel(repo.Tag{Name: tag.Name, Object: tag.replaces})
	return old != tag.Peeled
}

// sweep reads the tags once for all the settings that name and order them alike.
func (all *push) sweep(naming tagname.Naming, policy gate.Policy) (*gate.Sweep, error) {
	key := sweepKey{fmt.Sprintf("%q", naming), fmt.Sprint(policy.Layout.Fingerprint(), policy.Counts())}
	if sweep := all.sweeps[key]; sweep != nil {
		return sweep, nil
	}
	history, err := all.book.History(naming, nil)
	if err != nil {
		return nil, err
	}
	const mostKept = 8
	if len(all.sweeps) == mostKept {
		clear(all.sweeps)
	}
	all.sweeps[key] = gate.NewSweep(history, policy, all.has)
	return all.sweeps[key], nil
}
