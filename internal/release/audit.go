package release

import (
	"context"
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/history"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// Audit replays every release. It checks nothing out, and parses each distinct blob once.
func (p *Project) Audit(ctx context.Context, since *version.Version, progress func(done, all int)) (history.Audit, error) {
	tags, releases, err := p.releases(ctx)
	if err != nil {
		return history.Audit{}, err
	}
	past, cache, absent := make([]history.Past, len(releases)), parsed{}, 0
	for i, r := range releases {
		progress(i, len(releases))
		past[i].Release = r
		switch err := p.readPast(tags, &past[i], cache); {
		case errors.Is(err, repo.ErrMissing):
			if absent++; len(p.Files) > 0 {
				past[i].Unchecked = []gate.Problem{gate.RuleFiles.Warnf("the files of %s were not checked, since they are not in this clone", r.Tag)}
			}
		case err != nil:
			past[i].Unchecked = []gate.Problem{gate.RuleFiles.Errorf("%s cannot be read: %v", r.Tag, err)}
		}
	}
	audit := history.Replay(past, p.Policy, since)
	if absent > 0 {
		audit.Notes = append(audit.Notes, fmt.Sprintf(`the files or dates of %s were not checked, since this clone lacks their objects; audit a full clone ("git fetch --unshallow --tags")`, text.Count(absent, "release")))
	}
	if len(releases) == 0 {
		for _, hint := range p.Naming.FirstRelease(tags.names()) {
			audit.Notes = append(audit.Notes, hint.Message)
		}
	}
	return audit, nil
}

func (p *Project) readPast(tags *tagList, past *history.Past, cache parsed) (err error) {
	if past.Commit, err = tags.peel(past.Index); err != nil {
		return err
	}
	if p.Policy.Order == gate.Global {
		if past.Time, err = p.repo.TagTime(tags.tags[past.Index]); err != nil {
			return err
		}
	}
	if len(p.Files) == 0 {
		return nil
	}
	files, err := tags.filesAt(past.Release)
	if err == nil {
		past.Files, err = readFiles(files, p.Files, cache)
	}
	return err
}
