package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/project"
)

// Judge asks of the branch what the hook asks of a commit, in the project and in each package below it that is
// touched. It uses only the request's built apps, and lists the rest as skipped.
func (b Branch) Judge(ctx context.Context, p *project.Project, request run.Request) (run.Result, error) {
	s, err := findSpan(ctx, p, b)
	if err != nil {
		return run.Result{}, err
	}
	if s.packages, err = p.Packages(); err != nil {
		return run.Result{}, err
	}
	s.pathsIn = s.pathsByPackage()
	isOutside := func(other *project.Project) bool { return !project.IsWithin(other.Dir, p.Dir) || other.Dir == p.Home() }
	projects := append([]*project.Project{p}, slices.DeleteFunc(s.packages.TouchedBy(s.paths), isOutside)...)
	result, err := run.Each(projects, func(p *project.Project) (run.Result, error) { return s.judge(ctx, p) })
	if err != nil {
		return run.Result{}, err
	}
	result.Changed = new(result.Directories != nil)
	if count := len(result.Directories); count == 0 && result.Notes == nil {
		result.Note(fmt.Sprintf("this branch brings no version and no number that %s lacks", s.name))
	} else if count > 1 {
		result.Note(fmt.Sprintf("this branch brings a version or a number in %d packages", count))
	}
	built, err := judgeBuilt(ctx, projects, result.Directories, request.Built)
	result.Findings = gate.Join(result.Findings, built).Account(run.Asks(p, request, "a run for a branch leaves that out"))
	return result, err
}

// judgeBuilt compares the built apps with the one package whose version or number changed, or else with the working
// folder's package.
func judgeBuilt(ctx context.Context, projects []*project.Project, changed []string, list string) (gate.Findings, error) {
	if list == "" {
		return gate.Findings{}, nil
	}
	meant := slices.DeleteFunc(slices.Clone(projects), func(p *project.Project) bool { return !slices.Contains(changed, p.Home()) })
	var err error
	if len(meant) != 1 {
		meant, err = projects[0].Meant(ctx)
	}
	owner, err := project.Only(meant, err)
	if err != nil {
		return gate.Findings{}, err
	}
	return run.JudgeBuilt(ctx, owner, list)
}

// pathsByPackage returns, for each package's folder and for ".", the changed paths that lie in no package below it.
func (s span) pathsByPackage() map[string][]string {
	paths := map[string][]string{}
	for _, name := range s.paths {
		dir := s.packages.Holder(name)
		paths[dir] = append(paths[dir], name)
	}
	return paths
}

// judge returns a project's result. It has a directory if the branch brings something there.
func (s span) judge(ctx context.Context, p *project.Project) (run.Result, error) {
	if p.Settings == nil {
		if err := p.LoadSettings(); err != nil {
			return run.Result{}, err
		}
	}
	checkout, err := p.Head()
	if err != nil {
		return run.Result{}, err
	}
	from := origins{clone: p.Repo, parents: []repo.ID{s.fork}, heads: []repo.ID{checkout}, inCommit: true, branch: s.head}
	changes, err := changesIn(p, from, gate.ForBranch)
	if err != nil {
		return run.Result{}, err
	}
	hasRisen := false
	result, err := run.Each(changes, func(c *change) (run.Result, error) {
		result, rises, err := s.judgeChange(ctx, c)
		if (rises || result.Directories != nil) && c.isLeftTo(s.packages) {
			return run.Result{}, nil
		}
		hasRisen = hasRisen || rises
		return result, err
	})
	if p.Settings.RequireBump {
		result.Checked = slices.DeleteFunc(result.Checked, func(c gate.Check) bool { return c.Answers == gate.BumpSubject })
		path, wayOut := s.pathNeedingBump(p), ""
		if path != "" && !hasRisen {
			wayOut = wayToBump(ctx, p, s.holdings(ctx, changes))
		}
		result.Findings = gate.Join(result.Findings, gate.BumpRule(path, hasRisen, wayOut))
	}
	result.Findings = result.Account(run.Asks(p, run.Request{}, "this branch brings nothing new there"))
	return result, err
}

// pathNeedingBump returns a changed path within commit-paths or else within the project's own folder, or "".
func (s span) pathNeedingBump(p *project.Project) string {
	paths, folders := s.paths, p.Settings.Policy.CommitPaths
	if folders == nil {
		paths, folders = s.pathsIn[s.packages.Holder(p.Home())], []string{p.Home()}
	}
	for _, name := range paths {
		if slices.ContainsFunc(folders, func(folder string) bool { return project.IsWithin(name, folder) }) {
			return name
		}
	}
	return ""
}

// judgeChange also reports whether the branch raises the project's version or a number.
func (s span) judgeChange(ctx context.Context, c *change) (_ run.Result, rises bool, _ error) {
	now, err := c.heldIn(ctx, c.project.Files)
	if err != nil {
		return run.Result{}, false, err
	}
	held, err := repo.WithFetch(ctx, c.project.Objects(), func() ([]snapshot, error) { return s.snapshots(ctx, c) })
	if err != nil {
		return run.Result{}, false, fmt.Errorf("the version files of %s cannot be read: %w", text.Quote(s.name), err)
	}
	held = append(held, now) // held[2] is now the branch's snapshot: the files, unless a merge is checked out.
	fork, tip, branch := held[0], held[1], held[2]
	merge := gate.Merge{Base: s.name, Fork: fork.Holding, Tip: tip.Holding, Branch: branch.Holding}
	own, brought := step{now: now, before: []snapshot{fork}}, branch.brings([]snapshot{fork})
	if brought != nothing {
		if own, err = c.classify(ctx, now, own.before); err != nil {
			return run.Result{}, false, err
		}
	}
	rises = own.row != unchanged && own.row != helper && merge.Branch.RisesAbove(merge.Fork)
	report, err := c.act(ctx, own)
	if own.row == knownRelease {
		report.Add(merge.Setback()...)
	}
	if err != nil || report.Proposal == nil || brought != aVersion && branch.hasCountersOf(fork) {
		return run.Of(report.Findings), rises, err // A file has moved, or caught up with the others.
	}
	report.Findings = gate.Join(report.Findings, merge.Judge())
	return run.Result{Report: report, Directories: []string{c.project.Home()}}, rises, nil
}

// snapshots returns the snapshots of the fork, of the base's tip and, where a merge is checked out, of the branch. It
// goes on after an error, so that all that the clone lacks is asked for at once.
func (s span) snapshots(ctx context.Context, c *change) (all []snapshot, fault error) {
	commits := []repo.ID{s.fork, s.tip}
	if s.isMerged {
		commits = append(commits, s.head)
	}
	for _, commit := range commits {
		held, err := c.heldAt(ctx, commit)
		if err == nil && commit == s.tip {
			held[0], err = c.byOwnSettings(ctx, s.fork, s.tip, held[0])
		}
		all, fault = append(all, held...), cmp.Or(fault, err)
	}
	return all, fault
}
