package release

import (
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// findings is the evidence for a verdict, and what could not be looked at.
type findings struct {
	gate.Evidence
	warnings []gate.Problem
	notes    []string
}

func (c *candidate) gather(standing *gate.Standing) (found findings, err error) {
	found.Files = c.contents
	if previous := standing.Previous; previous != nil && c.policy.Order != gate.Unordered {
		if found.Shipped, err = c.shipped(previous); err != nil {
			if err := c.unchecked(&found, previous, err); err != nil {
				return findings{}, err
			}
		}
	}
	if c.policy.Conventional {
		found.Commits, err = c.commitsSinceStable(standing)
		if errors.Is(err, errNoBase) || errors.Is(err, repo.ErrShallow) && c.options.Reach == Never {
			found.warnings = append(found.warnings, gate.RuleCommits.Warnf("the commits were not checked: %v", err))
		} else if err != nil {
			return findings{}, fmt.Errorf("conventional needs the commits since the last release, but %w", err)
		}
	}
	return found, nil
}

// unchecked says that the previous release's real number is unknown, or returns a fault that is worse than that.
func (c *candidate) unchecked(found *findings, previous *gate.Release, err error) error {
	message := fmt.Sprintf("the number that %s really had was not checked", previous.Tag)
	const absent = ", since that tag's files are not in this clone; to have it checked, fetch them (fetch-depth: 0 in a workflow)"
	_, inSettings := errors.AsType[*config.Error](err)
	switch {
	case errors.Is(err, repo.ErrNoCommit):
	case errors.Is(err, repo.ErrMissing) && len(c.Files) == 0 && c.SettingsFile == "":
		// With no files and no settings today, a warning in every run would only teach people to skip warnings.
		found.notes = append(found.notes, message+absent)
	case errors.Is(err, repo.ErrMissing):
		found.warnings = append(found.warnings, gate.RuleFloor.Warnf("%s", message+absent))
	case inSettings && !errors.Is(err, repo.ErrDamaged):
		found.warnings = append(found.warnings, gate.RuleFloor.Warnf("%s, since the settings at that tag cannot be read (%v); set floor to that number", message, err))
	default:
		return fmt.Errorf(`the files of %s cannot be read: %w; repair the repository ("git fsck" shows more), or clone it again`, previous.Tag, err)
	}
	return nil
}

// shipped returns the number in a release's files, else the one by its settings. It is nil where its tag tells neither.
func (c *candidate) shipped(r *gate.Release) (shipped *gate.Shipped, err error) {
	then, err := c.tags.filesAt(r)
	if err != nil {
		return nil, err
	}
	inFiles := func(files []versionfile.File) bool {
		var contents []versionfile.Contents
		contents, err = readFiles(then, files, nil)
		shipped = gate.ShippedIn(contents, &r.Version)
		return err != nil || shipped != nil
	}
	if inFiles(c.Files) {
		return shipped, err
	}
	file, err := c.settingsIn(then)
	if errors.Is(err, config.ErrNoFile) {
		return shipped, nil
	} else if err != nil {
		return nil, err
	}
	settings, err := c.sources().ResolvePast(file)
	if err != nil || inFiles(settings.Files) { // A file may have moved since.
		return shipped, err
	}
	if packed := settings.Policy.Layout.Pack(&r.Version); packed.HasNumber {
		shipped = &gate.Shipped{Number: packed.Number, Source: "by " + file.Path + " at its tag"}
	}
	return shipped, nil
}

func (l *tagList) filesAt(r *gate.Release) (repo.Files, error) {
	if l.repo == nil {
		return nil, repo.ErrMissing
	}
	commit, err := l.peel(r.Index)
	if err != nil {
		return nil, err
	}
	return l.repo.FilesAt(commit)
}

var errNoBase = errors.New("no earlier stable release is in this commit's history; merge its tag, or turn conventional off")

// commitsSinceStable gives nil before the first stable release.
func (c *candidate) commitsSinceStable(standing *gate.Standing) (commits *gate.Commits, err error) {
	stable := standing.StableBelow()
	if len(stable) == 0 {
		return commits, nil
	} else if c.repo == nil {
		return nil, repo.ErrShallow
	}
	base, err := c.tags.firstIn(c.repo.Ancestry(c.heads...), stable)
	if err == nil && base == nil {
		err = errNoBase
	} else if err == nil {
		commits = &gate.Commits{Since: base}
		commits.Messages, err = c.repo.MessagesSince(base.Commit, c.heads...)
	}
	if err != nil {
		return nil, err
	}
	return commits, nil
}

// firstIn returns the first of releases that is in the history, or nil.
func (l *tagList) firstIn(history *repo.Ancestry, releases []*gate.Release) (first *gate.Release, err error) {
	for _, r := range releases {
		if r.Commit, err = l.peel(r.Index); err != nil {
			return nil, err
		}
		if contains, err := history.Contains(r.Commit); contains || err != nil {
			return r, err
		}
	}
	return first, nil
}
