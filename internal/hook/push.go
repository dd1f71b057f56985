package hook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
)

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
			return fmt.Errorf("line %d of the input, %s, is not what git gives a pre-push hook; pass the hook's standard input on unchanged", number, text.Quote(line))
		}
		fields = fields[len(fields)-3:] // The local ref is as the user typed it, and can hold spaces.
		if name, isTag := strings.CutPrefix(fields[1], "refs/tags/"); isTag && !repo.IsZero(fields[0]) {
			pushed = append(pushed, pushedTag{repo.Tag{Name: name, Object: fields[0]}, fields[2]})
		}
		return nil
	})
	return pushed, err
}

// PrePush judges each release tag of a push at its own commit.
func PrePush(ctx context.Context, p *project.Project, lines io.Reader) (reports []gate.Report, err error) {
	pushed, err := readPush(lines)
	if err != nil || len(pushed) == 0 {
		return nil, err
	}
	tags, err := ledger.Open(ctx, p.Source())
	if err != nil {
		return nil, err
	}
	inPush := map[string]bool{}
	for _, tag := range pushed {
		inPush[tag.Name] = true
	}
	tags.Tags = slices.DeleteFunc(tags.Tags, func(tag repo.Tag) bool { return inPush[tag.Name] })
	for i := range pushed {
		if pushed[i].Peeled, err = p.Repo.Objects.Peel(pushed[i].Tag); err != nil {
			return nil, err
		}
		tags.Tags = append(tags.Tags, pushed[i].Tag)
	}
	for _, tag := range pushed {
		report, err := judgePushed(ctx, p, tag, *tags, inPush)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", tag.Name, err)
		}
		if reports = append(reports, report); report.Proposal != nil {
			tags.Warnings = nil // They have been said.
		}
	}
	return reports, nil
}

func judgePushed(ctx context.Context, p *project.Project, tag pushedTag, tags ledger.Ledger, inPush map[string]bool) (gate.Report, error) {
	skipped := gate.Report{OK: true}
	files, err := p.Repo.Objects.FilesAt(tag.Peeled)
	then := p
	if err == nil {
		then, err = p.At(files)
	}
	if today, _ := p.Settings.Naming.Resolve(tag.Name); err != nil {
		if _, isVersion := today.Read(tag.Name); !isVersion || errors.Is(err, repo.ErrNoCommit) {
			return skipped, nil
		}
		return gate.Report{}, err
	}
	c := release.Case{Policy: then.Settings.Policy, Ledger: &tags, Heads: []repo.ID{tag.Peeled}}
	var problems []gate.Problem
	c.Proposal, c.Naming, problems = then.Settings.Naming.ProposeTag(tag.Name)
	if c.Naming.IsNearMiss(tag.Name) {
		problems[0].Message += "; rename the tag, or list it in tag-ignore"
		return gate.Refusal(problems...), nil
	}
	history, err := tags.History(c.Naming, nil)
	if err != nil || !slices.ContainsFunc(history.Releases(), func(r *gate.Release) bool { return r.Tag == tag.Name }) {
		return skipped, err
	}
	tags.Tags = slices.DeleteFunc(slices.Clone(tags.Tags), func(other repo.Tag) bool {
		v, isVersion := c.Naming.Read(other.Name)
		return inPush[other.Name] && isVersion && gate.Compare(c.Policy.Layout, &v, &c.Proposal.Version) > 0
	})
	c.Proposal.Commit = tag.Peeled
	if !repo.IsZero(tag.replaces) {
		// An object that this clone does not have is another commit's.
		old, _ := p.Repo.Objects.Peel(repo.Tag{Name: tag.Name, Object: tag.replaces})
		if old != tag.Peeled {
			c.Proposal.Moved = tag.Name
		}
	}
	if c.Files, err = then.Listed(); err != nil {
		return gate.Report{}, err
	}
	return release.Judge(ctx, then, c)
}
