package change

import (
	"context"
	"errors"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Commit is a commit that is being made.
type Commit struct {
	WorkingTree bool // read the files from the working tree, and not from the index
	AllPackages bool // the root and each package that it touches are judged, and not only the working folder
}

// Judge judges the commit if it brings a version or a number. Any other commit reads no tag.
// The project's settings are not yet read.
func (commit Commit) Judge(ctx context.Context, p *project.Project) (run.Result, error) {
	from, err := findOrigins(p)
	if err != nil {
		return run.Result{}, err
	}
	if !commit.AllPackages {
		return commit.judgeIn(ctx, p, from, nil)
	}
	all, err := p.PackagesIn(p.Files.Tracked())
	if err != nil {
		return run.Result{}, err
	}
	touched := all.All()
	if from.inCommit && !commit.WorkingTree && !all.IsEmpty() {
		staged, err := from.staged()
		if err != nil {
			return run.Result{}, err
		}
		touched = all.TouchedBy(staged)
	}
	return run.Each(append(touched, p.In(".")), func(p *project.Project) (run.Result, error) {
		return commit.judgeIn(ctx, p, from, all)
	})
}

// judgeIn judges the commit in one project. all is the repository's packages, or nil if only this project is judged.
func (commit Commit) judgeIn(ctx context.Context, p *project.Project, from origins, all *project.Packages) (run.Result, error) {
	at, files, err := p, p.Files, error(nil)
	if commit.WorkingTree {
		err = p.LoadSettings()
	} else {
		files = p.Files.Tracked()
		at, err = p.At(files)
	}
	if err != nil {
		return brokenSettings(from, files, err)
	}
	changes, err := changesIn(at, from, gate.ForCommit)
	if err != nil {
		return run.Result{}, err
	}
	return run.Each(changes, func(c *change) (run.Result, error) {
		report, err := c.judgeCommit(ctx)
		switch {
		case report.Problems != nil && c.isLeftTo(all):
			return run.Result{}, nil
		case report.OK():
			return run.Of(report.Findings), err
		}
		return run.Result{Report: report, Directories: []string{at.Home()}}, err
	})
}

// isLeftTo is true when this file belongs to a package, and the root has no settings. all may be nil.
func (c *change) isLeftTo(all *project.Packages) bool {
	return all != nil && c.project.SettingsFile == "" && all.Owns(c.list[0].Path)
}

// brokenSettings refuses a commit that touches the broken settings. Other commits get a warning.
func brokenSettings(from origins, files tree.Files, err error) (run.Result, error) {
	fault, inFile := errors.AsType[*config.Error](err)
	if !inFile {
		return run.Result{}, err
	}
	touched, err := from.touches(files, fault.File, path.Join(path.Dir(fault.File), config.OtherFileName))
	if err != nil {
		return run.Result{}, err
	}
	idle, err := from.isIdle()
	if err != nil {
		return run.Result{}, err
	}
	if touched || idle {
		return run.Result{}, fault
	}
	return run.Of(gate.Found(gate.RuleFiles.Warnf("no version is judged until the settings are mended: %v", fault))), nil
}

func (c *change) judgeCommit(ctx context.Context) (gate.Report, error) {
	s, err := c.classifyCommit(ctx)
	if errors.Is(err, gitdata.ErrMissing) {
		return gate.Report{Findings: gate.Found(gate.RuleFiles.Warnf("the version was not judged, since %v", err))}, nil
	}
	if err != nil {
		return gate.Report{}, err
	}
	report, err := c.act(ctx, s)
	if err != nil || s.row != unchanged {
		return report, err
	}
	existing, err := c.judgeExisting(ctx)
	report.Findings = gate.Join(gate.Found(existing...), report.Findings)
	return report, err
}

// classifyCommit finds the commit's row. It parses no unchanged file, unless a place may be lost.
func (c *change) classifyCommit(ctx context.Context) (step, error) {
	if touched, err := c.isTouched(); !touched || err != nil {
		return step{}, err
	}
	now, err := c.heldIn(ctx, c.project.Files)
	if err != nil {
		return step{}, err
	}
	before, err := c.heldAt(ctx, c.from.parents...)
	if err != nil {
		return step{}, err
	}
	return c.classify(ctx, now, before)
}

// isTouched is true when the commit may change a version file. A lost place can have gone to any file.
func (c *change) isTouched() (bool, error) {
	p := c.project
	files, err := places.Expand(p.Files, c.list)
	if err != nil {
		return false, err
	}
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.Path
	}
	touched, err := c.from.touches(p.Files, paths...)
	if touched || err != nil || !p.Settings.Follow {
		return touched, err
	}
	isLock := func(f versionfile.File) bool { return versionfile.IsLock(f.Path) }
	listed, err := p.Reader.Read(p.Files, slices.DeleteFunc(slices.Clone(c.list), isLock))
	lacksNumber := func(f versionfile.File) bool {
		name := f.CounterName()
		return p.Settings.Policy.Numbering().Counts(name) && f.MayHoldNumber() && !places.HasPlaceFor(listed, name)
	}
	return places.IsLost(listed) || slices.ContainsFunc(files, lacksNumber), err
}

// judgeExisting returns what was wrong before this commit. It runs when a person starts the hook, or the settings
// change. While something is being committed, the problems are only warnings.
func (c *change) judgeExisting(ctx context.Context) ([]gate.Problem, error) {
	p := c.project
	if !p.ListsFiles() {
		return nil, nil
	}
	newSettings, err := c.from.touches(p.Files, p.SettingsFile)
	if err != nil || c.from.inCommit && !newSettings {
		return nil, err
	}
	held, err := c.heldIn(ctx, p.Files)
	if errors.Is(err, gitdata.ErrMissing) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	report, err := c.judge(ctx, held, c.modeFor(values))
	if err != nil || report.Problems == nil {
		return nil, err
	}
	if idle, err := c.from.isIdle(); idle || err != nil {
		return report.Problems, err
	}
	return gate.AsWarnings(report.Problems), nil
}
