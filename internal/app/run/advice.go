package run

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// withRehearsal is the last round of gathering: it finds out whether a stamp would work. It does nothing unless an
// error may advise a stamp.
func (c *Case) withRehearsal(f facts) facts {
	if !c.Policy.Mode.Stamps() && gate.MayAdviseStamp(f.standing, f.Evidence) {
		f.Stamp = gate.Rehearsal{Advice: c.stampAdvice(&f.standing.Proposal), Obstacles: c.stampObstacles(f)}
	}
	return f
}

// stampObstacles judges and plans a stamp with what this run has gathered, and writes nothing.
func (c *Case) stampObstacles(f facts) []gate.Problem {
	standing := f.standing.AsStamp()
	unlisted, _, err := unlistedFiles(c.Project, standing.Policy.Mode)
	if err != nil {
		return []gate.Problem{gate.RuleFiles.Errorf("%v", err)}
	}
	report, err := gate.Judge(standing, gate.Evidence{
		Files: f.Files, Unlisted: unlisted, Kin: f.Kin, Past: f.Past, Records: f.Records, Kept: f.Kept,
	})
	switch {
	case err != nil && (c.Policy.Mode.Offline || c.Policy.Mode.Stores == gate.Skip):
		return nil // A stamp asks sources that this run has not.
	case err != nil:
		return []gate.Problem{gate.RuleFloor.Errorf("%v", err)}
	case !report.IsRelease():
		return slices.DeleteFunc(report.Problems, func(p gate.Problem) bool { return !p.IsError() })
	}
	_, planned := c.planStamp(&report, slices.Concat(f.Files, unlisted), c.Project.Files)
	return planned.Problems
}

// stampAdvice words the command so that it reaches this project, with these settings.
func (c *Case) stampAdvice(proposal *gate.Proposal) string {
	p, v := c.Project, proposal.ToStamp().String()
	isNamedByTag := c.Naming.Series() != "" && (p.Settings.Naming.IsOpen() || p.Home() != ".")
	switch {
	case c.Naming.IsOpen():
		return Advise(p, "stamp "+v+" --tag-prefix=")
	case isNamedByTag:
		return withSettings(p, "verpack stamp "+text.ShellWord(c.Naming.Prefix+v))
	}
	return Advise(p, "stamp "+v)
}

// Advise tells the user to run verpack with some arguments in a project, which may not be that of the working folder.
func Advise(p *project.Project, arguments string) string {
	way, err := filepath.Rel(p.Options.Dir, filepath.Join(p.Root, p.Dir))
	if err != nil || way == "." || p.IsBare() {
		return withSettings(p, "verpack "+arguments)
	}
	return withSettings(p, fmt.Sprintf("verpack -C %s %s", text.ShellWord(filepath.ToSlash(way)), arguments))
}

func withSettings(p *project.Project, command string) string {
	onlyJudge := []string{"require-bump", "steps", "range", "conventional", "commit-paths"}
	bearsOnStamp := func(given config.Given) bool { return !slices.Contains(onlyJudge, given.Name) }
	if slices.ContainsFunc(p.Options.Given, bearsOnStamp) || p.Options.Config != "" {
		return fmt.Sprintf(`run "%s" with the settings that this run was given`, command)
	}
	return fmt.Sprintf(`run "%s"`, command)
}

// deletion returns the advice to delete the proposal's tag for these problems, or nil if deleting may undo a sound
// release.
func (c *Case) deletion(ctx context.Context, f facts, problems []gate.Problem) *gate.Deletion {
	mayAdvise := c.Policy.Mode.AdvisesDeletion && f.standing.HasOwnTag()
	if !mayAdvise || !slices.ContainsFunc(problems, gate.Problem.IsOfTag) || c.hasUncommittedValues() {
		return nil
	}
	known, standing := c.Ledger, f.standing
	if known.IsPartial() {
		var err error
		if known, err = ledger.Open(ctx, c.Project.Source()); err != nil {
			return nil
		}
		history, err := known.History(c.Naming, &c.Proposal.Version)
		if err != nil {
			return nil
		}
		standing = gate.Place(c.Proposal, history, c.Policy)
	}
	if !standing.HasOwnTag() || known.MayBeBuiltOn(ctx, c.Proposal.Commit, standing.Higher()) {
		return nil
	}
	return &gate.Deletion{Tag: standing.Proposal.Tag, MayBePushed: true}
}

// hasUncommittedValues is true when the files' values differ from the commit's. The refusal may then be no fault of
// the tag.
func (c *Case) hasUncommittedValues() bool {
	p := c.Project
	commit, err := tree.At(c.Ledger.Objects, c.Proposal.Commit)
	if err != nil {
		return false // A checkout without git data has only these files.
	}
	now, err := p.Listed()
	if err != nil {
		return false
	}
	then, err := p.Reader.Read(commit, p.Settings.Files)
	return err == nil && !slices.EqualFunc(now, then, haveSameValues)
}

func haveSameValues(a, b versionfile.Contents) bool {
	isSame := func(a, b versionfile.Number) bool { return a.Value.Equal(b.Value) }
	return slices.EqualFunc(a.Versions, b.Versions, versionfile.Held.Equal) && slices.EqualFunc(a.Numbers, b.Numbers, isSame)
}
