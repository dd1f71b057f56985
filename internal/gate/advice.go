package gate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// This file alone decides whether a problem advises a stamp, and words the advice to delete a tag.

// Rehearsal is what a stamp of the proposal would do, were it run now.
type Rehearsal struct {
	// Advice tells the user how to run the stamp. If it is empty, "verpack stamp VERSION" is advised.
	Advice string
	// Obstacles has an error for each reason that the stamp would refuse, and a warning for each file it would leave alone.
	Obstacles []Problem
}

// obstacleFor returns why the stamp would not write a file, or nil.
func (r Rehearsal) obstacleFor(path string) *Problem {
	i := slices.IndexFunc(r.Obstacles, func(p Problem) bool { return p.File == path && path != "" && p.IsError() })
	if i < 0 {
		i = slices.IndexFunc(r.Obstacles, func(p Problem) bool { return p.IsError() || p.File == path })
	}
	if i < 0 {
		return nil
	}
	return &r.Obstacles[i]
}

// ToStamp returns the version that the files ought to hold.
func (p *Proposal) ToStamp() *version.Version { return cmp.Or(p.development, &p.Version) }

// AsStamp returns the standing that "verpack stamp" would give the proposal.
func (s *Standing) AsStamp() *Standing {
	stamp := *s
	stamp.Policy = s.Policy.For(ForStamp.Mode())
	stamp.Proposal.Version, stamp.Proposal.development = *s.Proposal.ToStamp(), nil
	return &stamp
}

// MayAdviseStamp is true when Judge will find something that a stamp could mend, and so needs a rehearsal.
func MayAdviseStamp(s *Standing, evidence Evidence) bool {
	t, settled := settledTrial(s, evidence)
	l, numbers := t.report(settled).Layout, settled.numbers
	found := Join(settled.Findings, t.ownersRule(numbers), t.filesRules(l, numbers), t.builtRule(l, numbers))
	return slices.ContainsFunc(found.Problems, func(p Problem) bool { return p.Rule == RuleFiles || p.Rule == RuleBuilt })
}

// wayToStamp advises a stamp for a file, or says what stands in its way.
func (t *trial) wayToStamp(path string) string {
	if obstacle := t.Stamp.obstacleFor(path); obstacle != nil {
		return "a stamp cannot mend that yet: " + obstacle.Message
	}
	return cmp.Or(t.Stamp.Advice, fmt.Sprintf(`run "verpack stamp %s"`, t.Proposal.ToStamp()))
}

// wayToRebuild returns the advice to stamp and build again, unless the stamp would refuse.
func (t *trial) wayToRebuild(byStamp string) string {
	if t.Stamp.obstacleFor("") != nil {
		return "correct it where the build reads it, and then build again"
	}
	return byStamp
}

// Deletion is the advice to delete a refused tag. Until the tag is gone, a mended commit cannot take its version.
type Deletion struct {
	Tag         string
	MayBePushed bool
}

// IsOfTag is true for an error that takes a new commit, and so a new tag. A wrong build needs only another build.
func (p Problem) IsOfTag() bool { return p.IsError() && p.Rule != RuleBuilt }

// AddTo appends the advice to the first problem for which IsOfTag is true. A nil Deletion does nothing.
func (d *Deletion) AddTo(problems []Problem) {
	first := slices.IndexFunc(problems, Problem.IsOfTag)
	if d == nil || first < 0 {
		return
	}
	advice := fmt.Sprintf(`. Before that, delete the tag with "git tag -d %s"`, text.ShellWord(d.Tag))
	if d.MayBePushed {
		advice = fmt.Sprintf(`. Before that, unless %s has shipped, delete the tag with "git tag -d %s" and, if it is pushed, `+
			`"git push origin :refs/tags/%[2]s"`, d.Tag, text.ShellWord(d.Tag))
	}
	problems[first].Message += advice + "; tag again when all is mended and committed"
}

// HasOwnTag is true when the proposal's tag is on its commit, and has never been seen on another.
func (s *Standing) HasOwnTag() bool {
	isElsewhere := s.Released != nil && s.Released.Tag == s.Proposal.Tag
	return s.Proposal.Exists && s.Proposal.Moved == "" && !isElsewhere && !s.Alias
}
