package hook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// push is the tags of a push, among those of the clone.
type push struct {
	today *project.Project
	// unread is why today's settings are the defaults, if they are broken.
	unread error
	ledger *ledger.Ledger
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
	if all.ledger, err = ledger.Open(ctx, p.Source()); err != nil {
		return nil, err
	}
	for _, tag := range pushed {
		all.made[tag.Name], _ = all.ledger.Objects.TagTime(tag.Tag) // A fault shows when it is peeled.
	}
	all.ledger.Tags = slices.DeleteFunc(all.ledger.Tags, func(tag repo.Tag) bool { return all.has(tag.Name) })
	for i := range pushed {
		if pushed[i].Peeled, err = all.ledger.Objects.Peel(pushed[i].Tag); err != nil {
			return nil, err
		}
		all.ledger.Tags = append(all.ledger.Tags, pushed[i].Tag)
	}
	head, err := p.Repo.Head()
	if err != nil {
		return nil, err
	}
	if all.hasSettings(head) {
		all.adopted = all.ledger.Objects.Ancestry(head)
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
	history := all.ledger.Objects.Ancestry(tag.Peeled)
	return func(r *gate.Release) bool {
		if made, isPushed := all.made[r.Tag]; !isPushed || made != all.made[tag.Name] {
			return isPushed && made > all.made[tag.Name]
		}
		contains, err := history.Contains(r.Commit)
		return err == nil && !contains
	}
}

func (all *push) hasSettings(commit repo.ID) bool {
	files, err := tree.At(all.ledger.Objects, commit)
	if err != nil {
		return false
	}
	_, err = all.today.Reader.SettingsIn(files)
	return !errors.Is(err, config.ErrNoFile)
}
