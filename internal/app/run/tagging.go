package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/release"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/sources/project"
)

// Tagging is the part of a request that makes the release's tag.
type Tagging struct {
	// Branch is where verpack release commits and tags. Where it is nil, the tag is made on the remote.
	Branch  *release.Branch
	Message string // of the commit and the tags, if not the usual one
	// Withheld is why this run judges a release, and makes no tag. It is empty where it makes one.
	Withheld string
}

const tagSubject gate.Subject = "create-tag"

// Release is a version that a run has passed, and its tag.
type Release struct {
	Tag       string `json:"tag"`
	Version   string `json:"version"`
	Number    string `json:"number"`
	Directory string `json:"directory"`
}

func (r Request) tagsInClone() bool { return r.Tagging != nil && r.Tagging.Branch != nil }

func (r Request) tagsOnRemote() bool { return r.Tagging != nil && r.Tagging.Branch == nil }

// asCommitted returns the project as the tagged commit will have it, so that no other file counts.
func (r Request) asCommitted(ctx context.Context, p *project.Project, head repo.ID) (*project.Project, error) {
	switch {
	case r.tagsOnRemote() && p.Remote() == nil:
		return nil, errors.New("create-tag makes the tag on the remote, and there is none called origin; check the repository out first")
	case r.tagsOnRemote() && head == "": // The checkout has no git data, and so only the commit's files.
		return p, nil
	case r.tagsOnRemote():
		return atEvent(ctx, p, "HEAD", head)
	}
	if p.SettingsFile != "" && p.Options.Config == "" && !tree.Exists(p.Files.Tracked(), p.SettingsFile) {
		return nil, fmt.Errorf("%s is not committed, so the release would not have it; commit it first", p.SettingsFile)
	}
	tracked := *p
	tracked.Files = p.Files.Tracked()
	return &tracked, nil
}

// habit returns how the release before this one was tagged.
func (c *Case) habit(s *gate.Standing) tagname.Habit {
	if model := cmp.Or(s.Previous, s.Highest); model != nil {
		return c.Naming.HabitOf(model)
	}
	return c.Naming.FirstHabit(tree.Exists(c.Project.Files, path.Join(c.Project.Home(), "go.mod")))
}

// spelledTag returns the tag that the proposal has or will get. The number is nil until the gate has given it.
func (c *Case) spelledTag(s *gate.Standing, proposal *gate.Proposal, number *num.Nat) string {
	if c.Tagging == nil || proposal.Exists || s.Released != nil {
		return proposal.Tag
	}
	if !c.Policy.Numbering().Counts(gate.Main) && !c.buildIsNumber(s) {
		number = nil
	}
	return c.Naming.Spell(proposal, c.habit(s), number)
}

// nameTag spells a passed proposal's tag. A +N in the tag goes into the version too, as a later run would read it.
func (d *draft) nameTag() error {
	s, proposal := d.facts.standing, d.report.Proposal
	if d.Tagging == nil || proposal.Exists || s.Released != nil {
		return nil
	}
	proposal.Tag = d.spelledTag(s, proposal, d.report.Number())
	spelled, _ := d.Naming.Read(proposal.Tag)
	switch {
	case spelled.HasBuild():
		proposal.Version = spelled
	case d.habit(s).CarriesNumber && d.Policy.Layout.HasBuild():
		return fmt.Errorf("your tags count the builds of a version, and nothing gives this one's; name it, as in %s+1", &proposal.Version)
	}
	return nil
}

// buildIsNumber is true when the +N of the previous tag is what the formula gives it, and no count of rebuilds.
func (c *Case) buildIsNumber(s *gate.Standing) bool {
	if s.Previous == nil || c.Policy.Layout.HasBuild() {
		return false
	}
	n, fits := c.Policy.Numbering().Computed(&s.Previous.Version)
	return fits && n.Equal(s.Previous.Version.Build())
}

// planTags comes after every stamp is planned, since one package's stamp makes a commit for all.
func (all drafts) planTags() error {
	edits := all.edits()
	for _, d := range all {
		if d.Tagging == nil || !d.report.IsRelease() || !d.planned.OK() {
			continue
		}
		if d.tagsInClone() {
			problems, err := d.judgeStamped(tree.Overlay(d.Project.Files, tree.Folder(d.Project.Root, nil), contentsOf(edits)))
			if err != nil {
				return err
			}
			d.planned.Add(problems...)
		} else if d.stamps() {
			d.planned.Add(gate.JudgeUnstamped(d.facts.standing, d.facts.Files)...)
		}
		d.planned.Add(gate.JudgeTagName(d.facts.standing, &d.report, d.facts.Files)...)
		d.planTag(d.tagsInClone() && len(edits) > 0)
	}
	return nil
}

func (d *draft) planTag(isNewCommit bool) {
	tag := d.report.Proposal.Tag
	switch {
	case d.Tagging.Withheld != "":
		d.planned.Note("no tag is made, since " + d.Tagging.Withheld)
		d.planned.Show(gate.RuleUnique.Skipf("create-tag, since %s", d.Tagging.Withheld).For(tagSubject))
	case d.report.Released && d.tagsOnRemote() && d.Policy.AllowReleased:
		d.planned.Show(gate.RuleUnique.Skipf("create-tag, since %s is on another commit", tag).For(tagSubject))
	default:
		d.takesTag = true
		d.planned.Add(d.facts.standing.JudgeNewTag(tag, d.isElsewhere(tag), isNewCommit)...)
		d.planned.Show(gate.RuleUnique.Checkf("the release's tag is %s", tag).For(tagSubject))
	}
}

func (c *Case) isElsewhere(tag string) bool {
	for i := range c.Ledger.Tags {
		if c.Ledger.Tags[i].Name != tag {
			continue
		}
		if commit, _ := c.Ledger.Peel(i); commit != c.Proposal.Commit { // A damaged tag is on no commit.
			return true
		}
	}
	return false
}

// judgeStamped reads the listed files again, from a tree that has the stamp in it.
func (d *draft) judgeStamped(in tree.Files) ([]gate.Problem, error) {
	var entries []versionfile.File
	for _, file := range d.facts.Files {
		entries = append(entries, file.File)
	}
	files, err := d.Project.Reader.Read(in, entries)
	return gate.JudgeStamped(d.facts.standing, &d.report, files), err
}
