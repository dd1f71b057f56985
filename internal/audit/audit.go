// Package audit replays the ledger through the gate.
package audit

import (
	"context"
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// Run replays every release. It checks nothing out, and parses each distinct blob once.
func Run(ctx context.Context, p *project.Project, since *version.Version, progress func(done, all int)) (Audit, error) {
	tags, releases, err := p.Releases(ctx)
	if err != nil {
		return Audit{}, err
	}
	past, absent := make([]Past, len(releases)), 0
	for i, r := range releases {
		progress(i, len(releases))
		past[i].Release = r
		switch err := readPast(p, tags, &past[i]); {
		case errors.Is(err, repo.ErrMissing):
			if absent++; p.ListsFiles() {
				past[i].Unchecked = []gate.Problem{gate.RuleFiles.Warnf("the files of %s were not checked, since they are not in this clone", r.Tag)}
			}
		case err != nil:
			past[i].Unchecked = []gate.Problem{gate.RuleFiles.Errorf("%s cannot be read: %v", r.Tag, err)}
		}
	}
	audit := Replay(past, p.Settings.Policy, since)
	if absent > 0 {
		audit.Notes = append(audit.Notes, fmt.Sprintf(`the files or dates of %s were not checked, since this clone lacks their objects; audit a full clone ("git fetch --unshallow --tags")`, text.Count(absent, "release")))
	}
	if len(releases) == 0 {
		for _, hint := range p.Settings.Naming.FirstRelease(tags.Names()) {
			audit.Notes = append(audit.Notes, hint.Message)
		}
	}
	return audit, nil
}

func readPast(p *project.Project, tags *ledger.Ledger, past *Past) (err error) {
	if past.Commit, err = tags.Peel(past.Index); err != nil {
		return err
	}
	if p.Settings.Policy.Order == gate.Global {
		if past.Time, err = tags.Objects.TagTime(tags.Tags[past.Index]); err != nil {
			return err
		}
	}
	if !p.ListsFiles() {
		return nil
	}
	files, err := tags.FilesAt(past.Release)
	if err != nil {
		return err
	}
	past.Files, err = p.Reader.Read(files, p.Settings.Files)
	return err
}
