package release

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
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
func (p *Project) PrePush(ctx context.Context, lines io.Reader) (reports []gate.Report, err error) {
	pushed, err := readPush(lines)
	if err != nil || len(pushed) == 0 {
		return nil, err
	}
	tags, err := p.allTags(ctx)
	if err != nil {
		return nil, err
	}
	inPush := map[string]bool{}
	for _, tag := range pushed {
		inPush[tag.Name] = true
	}
	tags.tags = slices.DeleteFunc(tags.tags, func(tag repo.Tag) bool { return inPush[tag.Name] })
	for i := range pushed {
		if pushed[i].Peeled, err = p.repo.Peel(pushed[i].Tag); err != nil {
			return nil, err
		}
		tags.tags = append(tags.tags, pushed[i].Tag)
	}
	for _, tag := range pushed {
		report, err := p.judgePushed(tag, *tags, inPush)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", tag.Name, err)
		}
		if reports = append(reports, report); report.Proposal != nil {
			tags.warnings = nil // They have been said.
		}
	}
	return reports, nil
}

func (p *Project) judgePushed(tag pushedTag, tags tagList, inPush map[string]bool) (gate.Report, error) {
	skipped := gate.Report{OK: true}
	files, err := p.repo.FilesAt(tag.Peeled)
	then := p
	if err == nil {
		then, err = p.at(files)
	}
	if today, _ := p.Naming.Resolve(tag.Name); err != nil {
		if _, isVersion := today.Read(tag.Name); !isVersion || errors.Is(err, repo.ErrNoCommit) {
			return skipped, nil
		}
		return gate.Report{}, err
	}
	c := &candidate{Project: then, policy: then.Policy, tags: &tags, heads: []repo.ID{tag.Peeled}}
	var problems []gate.Problem
	c.proposal, c.naming, problems = then.Naming.ProposeTag(tag.Name)
	if c.naming.IsNearMiss(tag.Name) {
		problems[0].Message += "; rename the tag, or list it in tag-ignore"
		return gate.Refusal(problems...), nil
	}
	history, err := tags.history(c.naming, nil)
	if err != nil || !slices.ContainsFunc(history.Releases(), func(r *gate.Release) bool { return r.Tag == tag.Name }) {
		return skipped, err
	}
	tags.tags = slices.DeleteFunc(slices.Clone(tags.tags), func(other repo.Tag) bool {
		v, isVersion := c.naming.Read(other.Name)
		return inPush[other.Name] && isVersion && gate.Compare(c.policy.Layout, &v, &c.proposal.Version) > 0
	})
	c.proposal.Commit = tag.Peeled
	if !repo.IsZero(tag.replaces) {
		// An object that this clone does not have is another commit's.
		old, _ := p.repo.Peel(repo.Tag{Name: tag.Name, Object: tag.replaces})
		c.proposal.Moved = old != tag.Peeled
	}
	if c.contents, err = readFiles(files, then.Files, nil); err != nil {
		return gate.Report{}, err
	}
	standing, err := c.place()
	if err != nil {
		return gate.Report{}, err
	}
	return c.judge(standing)
}
