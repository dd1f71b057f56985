package hook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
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
	// unread is the error in today's settings, if they are broken. The defaults are then used.
	unread error
	ledger *ledger.Ledger
	sweeps map[sweepKey]*gate.Sweep
	// adopted is HEAD's history, if HEAD has a settings file.
	adopted *repo.Ancestry
}

type sweepKey struct{ naming, layout string }

// Push is a push that git is about to make.
type Push struct {
	Lines       io.Reader // as git gives them to the hook
	AllPackages bool      // each tag is judged in the packages whose prefix it has, and not only in the working folder
}

// Judge judges each release tag of the push at its own commit. The project's settings are not yet read.
func (request Push) Judge(ctx context.Context, p *project.Project) (run.Result, error) {
	pushed, err := readPush(request.Lines)
	if err != nil || len(pushed) == 0 {
		return run.Result{}, err
	}
	shares := []share{{project: p, tags: pushed}}
	if request.AllPackages {
		if shares, err = shareOut(p, pushed); err != nil {
			return run.Result{}, err
		}
	}
	return run.Each(shares, func(s share) (run.Result, error) {
		problems, err := s.judge(ctx)
		return run.Of(gate.Found(problems...)), err
	})
}

func judgePush(ctx context.Context, p *project.Project, pushed []pushedTag) (problems []gate.Problem, err error) {
	all, err := openPush(ctx, p, pushed)
	if err != nil {
		return nil, err
	}
	const mostTold = 5
	old := 0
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
		if !isHistory {
			problems = append(problems, found...)
		}
	}
	if old > mostTold {
		problems = append(problems, gate.RuleOrder.Warnf(`%s would not pass either; "verpack audit" shows more`,
			text.Count(old-mostTold, "other old tag")))
	}
	return problems, nil
}

func openPush(ctx context.Context, p *project.Project, pushed []pushedTag) (all *push, err error) {
	all = &push{today: p, unread: p.LoadSettings(), sweeps: map[sweepKey]*gate.Sweep{}}
	if all.unread != nil {
		if err := p.Use(nil); err != nil {
			return nil, err
		}
	}
	if all.ledger, err = ledger.Open(ctx, p.Source()); err != nil {
		return nil, err
	}
	tags := make([]repo.Tag, len(pushed))
	for i := range pushed {
		if pushed[i].Peeled, err = all.ledger.Objects.Peel(pushed[i].Tag); err != nil {
			return nil, err
		}
		tags[i] = pushed[i].Tag
	}
	all.ledger.AddPushed(tags)
	head, err := p.Repo.Head()
	if err != nil {
		return nil, err
	}
	if all.hasSettings(head) {
		all.adopted = all.ledger.Objects.Ancestry(head)
	}
	return all, nil
}

func (all *push) hasSettings(commit repo.ID) bool {
	files, err := tree.At(all.ledger.Objects, commit)
	if err != nil {
		return false
	}
	_, err = all.today.Reader.SettingsIn(files)
	return !errors.Is(err, config.ErrNoFile)
}

// pushedTag is a tag in a push, and the object that the remote has under its name.
type pushedTag struct {
	repo.Tag
	replaces repo.ID
}

// readPush reads git's lines, "local-ref local-oid remote-ref remote-oid", and keeps the tags that are not deleted.
func readPush(lines io.Reader) (pushed []pushedTag, err error) {
	err = text.EachLine(lines, func(line string, number int) error {
		fields := strings.Fields(line)
		if len(fields) < 4 {
			return fmt.Errorf("line %d of the input, %s, is not what git gives a pre-push hook; "+
				"pass the hook's standard input on unchanged", number, text.Quote(line))
		}
		fields = fields[len(fields)-3:] // The local ref is as the user typed it, and can hold spaces.
		if name, isTag := strings.CutPrefix(fields[1], "refs/tags/"); isTag && !gitdata.IsZero(fields[0]) {
			pushed = append(pushed, pushedTag{repo.Tag{Name: name, Object: fields[0]}, fields[2]})
		}
		return nil
	})
	return pushed, err
}
