package change

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

// OfBranch asks of a branch what OfCommit asks of a commit, in the project and in each package below it that is touched.
func OfBranch(ctx context.Context, p *project.Project, request Request) (gate.Report, error) {
	s, err := findSpan(ctx, p, request)
	if err != nil {
		return gate.Report{}, err
	}
	all := packages{root: p, files: p.Files}
	if p.Options.Config == "" {
		if all.list, err = p.Packages(); err != nil {
			return gate.Report{}, err
		}
	}
	all.list = slices.DeleteFunc(all.list, func(found project.Package) bool {
		return !project.IsWithin(found.Dir, p.Dir) || found.Dir == p.Home()
	})
	reports, err := s.judge(ctx, p, all)
	if err != nil {
		return gate.Report{}, err
	}
	for _, found := range all.touchedBy(s.paths) {
		inner := p.In(found.Dir)
		if err := inner.LoadSettings(); err != nil {
			return gate.Report{}, err
		}
		more, err := s.judge(ctx, inner, all)
		if err != nil {
			return gate.Report{}, err
		}
		reports = append(reports, more...)
	}
	return combined(reports, s.name), nil
}

// combined has all the problems. It has a version and a number only where one package brings them.
func combined(reports []gate.Report, base string) gate.Report {
	var problems []gate.Problem
	var changed []gate.Report
	for _, r := range reports {
		problems = withoutRepeats(problems, r.Problems)
		isRepeat := func(other gate.Report) bool { return other.Directory == r.Directory }
		if r.Changed != nil && !slices.ContainsFunc(changed, isRepeat) {
			changed = append(changed, r)
		}
	}
	var report gate.Report
	switch len(changed) {
	case 0:
		report.Note(fmt.Sprintf("this branch brings no version and no number that %s lacks", base))
	case 1:
		report = changed[0]
	default:
		report.Note(fmt.Sprintf("this branch brings a version or a number in %d packages", len(changed)))
	}
	report.Changed, report.Problems = new(len(changed) > 0), nil
	report.Add(problems...)
	return report
}

// judge returns a project's reports. Changed is set in those that judge something new.
func (s span) judge(ctx context.Context, p *project.Project, all packages) (reports []gate.Report, err error) {
	checkout, err := p.Head()
	if err != nil {
		return nil, err
	}
	from := &origins{clone: p.Repo, parents: []repo.ID{s.fork}, heads: []repo.ID{checkout}, inCommit: true}
	changes, err := changesIn(p, from)
	if err != nil {
		return nil, err
	}
	isBumped := false
	for _, c := range changes {
		report, err := s.judgeChange(ctx, c)
		if report.Changed != nil && p.SettingsFile == "" && all.belongsToPackage(c.list[0].Path) {
			continue
		}
		if err != nil {
			return nil, err
		}
		reports = append(reports, report)
		isBumped = isBumped || report.Changed != nil
	}
	if i := slices.IndexFunc(s.paths, func(name string) bool { return needsBump(name, p, all) }); i >= 0 && !isBumped {
		reports = append(reports, gate.Refusal(gate.RuleBase.Errorf(
			`this branch changes %s and brings no new version, which require-bump asks for; `+
				`run "verpack bump patch --write"`, s.paths[i])))
	}
	return reports, nil
}

// needsBump reports whether require-bump counts a path: one within commit-paths or else the project's own folder.
func needsBump(name string, p *project.Project, all packages) bool {
	if !p.Settings.RequireBump {
		return false
	}
	if folders := p.Settings.Policy.CommitPaths; folders != nil {
		return slices.ContainsFunc(folders, func(folder string) bool { return project.IsWithin(name, folder) })
	}
	isInner := func(found project.Package) bool {
		return found.Dir != p.Home() && project.IsWithin(found.Dir, p.Home()) && project.IsWithin(name, found.Dir)
	}
	return project.IsWithin(name, p.Home()) && !slices.ContainsFunc(all.list, isInner)
}

func (s span) judgeChange(ctx context.Context, c *change) (report gate.Report, err error) {
	if c.now, err = c.heldIn(ctx, c.project.Files); err != nil {
		return report, err
	}
	held, err := repo.WithFetch(ctx, c.project.Objects(), func() ([]holdings, error) { return s.holdings(ctx, c) })
	if err != nil {
		return report, fmt.Errorf("the version files of %s cannot be read: %w", text.Quote(s.name), err)
	}
	fork, tip, branch := held[0], held[1], held[2]
	c.before = []holdings{fork}
	brought := c.brought(branch)
	if brought == nothing {
		return gate.Report{Problems: c.newLosses()}, nil
	}
	problems, err := c.judgeNews(ctx, brought)
	if err != nil || c.report == nil || brought != aVersion && !branch.hasMoved(fork) {
		return gate.Report{Problems: problems}, err // A file has moved, or caught up with the others.
	}
	report = *c.report
	report.Changed = new(true)
	report.Problems = slices.Concat(problems, s.clashes(fork, tip, branch))
	return report, nil
}

// holdings returns those of the fork, the base's tip and the branch. It goes on after an error,
// so that all that the clone lacks is asked for at once.
func (s span) holdings(ctx context.Context, c *change) (all []holdings, fault error) {
	commits := []repo.ID{s.fork, s.tip}
	if s.isMerged {
		commits = append(commits, s.head)
	}
	for _, commit := range commits {
		held, err := c.heldAt(ctx, commit)
		all, fault = append(all, held...), cmp.Or(fault, err)
	}
	return append(all, c.now), fault
}

// clashes is the rule base: what both the base and the branch have moved, the branch must have moved further.
func (s span) clashes(fork, tip, branch holdings) (problems []gate.Problem) {
	hasMoved := func(h holdings) bool { return h.hasVersion && (!fork.hasVersion || h.compare(fork) != 0) }
	if hasMoved(tip) && hasMoved(branch) && branch.compare(tip) <= 0 {
		problem := gate.RuleBase.Errorf("%s has moved on to %s since this branch left it, and %s is not above that; "+
			"merge it, and raise the version again", s.name, tip.held.Version, branch.held.Version)
		problems = append(problems, problem.At(branch.held.File, branch.held.Line))
	}
	start := fork.counters()
	theirs := tip.counters()
	ours := branch.counters()
	for _, name := range slices.Sorted(maps.Keys(ours)) {
		_, isTheirs := theirs[name]
		bothMoved := isTheirs && !theirs[name].Equal(start[name]) && !ours[name].Equal(start[name])
		if bothMoved && !theirs[name].Less(ours[name]) && !restarts(name, tip, branch) {
			problems = append(problems, gate.RuleBase.Errorf("%s has raised %s to %s since this branch left it, "+
				"and %s is not above that; merge it, and stamp again", s.name, counterInWords(name), theirs[name], ours[name]))
		}
	}
	return problems
}

// restarts reports whether the two numbers of a counter belong to different versions, and so do not compete.
func restarts(counter string, tip, branch holdings) bool {
	return branch.rules[counter].Restarts && !version.ShareParts(&tip.held.Version, &branch.held.Version, 3)
}

func counterInWords(name string) string {
	if name == gate.Main {
		return "the number"
	}
	return "the counter " + name
}
