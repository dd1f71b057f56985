// Package gate decides whether a version may be released from a commit.
// For example, under order: global it refuses 1.2.5 once v1.3.0 is released.
//
// Place finds the proposal's Standing among the releases. The caller then gathers the Evidence,
// and Judge returns the Report. Nothing here does I/O.
package gate

import (
	"errors"
	"fmt"
	"maps"

	"github.com/verpack/verpack/internal/model/layout"
)

// Judge applies the rules of the policy's mode. An error means that the verdict cannot be known.
func Judge(s *Standing, evidence Evidence) (Report, error) {
	if s.Alias {
		return newTrial(s, evidence).aliasReport(), nil
	}
	t, settled := settledTrial(s, evidence)
	report := t.report(settled)
	report.Findings = t.applyRules(report.Layout, settled)
	if err := t.weighDoubts(&report.Findings, settled.unknown); err != nil {
		return Report{}, err
	}
	if !report.OK() {
		return report, nil
	}
	mode := t.Policy.Mode
	unrecorded := t.unrecordedRule(settled.counters)
	if unrecorded != nil && mode.Unrecorded == Refuse {
		return Report{}, errors.New(unrecorded[0].Message)
	}
	report.Findings = Join(report.Findings, mode.Companions.apply(t.companionRule(report.Layout, settled.numbers)), Found(unrecorded...))
	return report, nil
}

// Expected returns the numbers that Judge will give the proposal if it passes.
func Expected(s *Standing, evidence Evidence) Numbers {
	_, settled := settledTrial(s, evidence)
	return settled.numbers
}

// settledTrial gives the proposal its numbers. If tags carry the number as +N, the version changes, and is settled again.
func settledTrial(s *Standing, evidence Evidence) (*trial, settlement) {
	t := newTrial(s, evidence)
	settled := t.settle()
	if numbered := s.withNumber(settled.numbers.main()); numbered != s {
		return settledTrial(numbered, evidence)
	}
	return t, settled
}

// trial is a proposal with its evidence. The rules are its methods, and change nothing in it.
type trial struct {
	*Standing
	Evidence
	numbering Numbering
	packed    layout.Packed // the version, without a counter's value
}

func newTrial(s *Standing, evidence Evidence) *trial {
	t := &trial{Standing: s, Evidence: evidence, numbering: s.Policy.Numbering()}
	t.packed = s.Policy.Layout.Pack(&s.Proposal.Version)
	t.Past.Shipped = filter(t.Past.Shipped, func(shipped Shipped) bool { return !t.isProposalsOwn(&shipped) })
	t.Kin = t.withDescendantsByArtifact()
	if floor := s.Policy.Floor; floor != nil {
		t.Records = append([]Record{floorRecord(*floor)}, t.Records...)
	}
	return t
}

// isProposalsOwn is true for a number that was found on the proposal's commit, with the proposal's version.
func (t *trial) isProposalsOwn(shipped *Shipped) bool {
	if shipped.Release.Commit != t.Proposal.Commit || t.Proposal.Commit == "" {
		return false
	}
	return t.compare(shipped.Release) == 0 || shipped.Beside != nil && shipped.Beside.Agrees(&t.Proposal.Version)
}

// withDescendantsByArtifact counts a release as later than the proposal if its number is above that of the
// proposal's artifact. Under a formula, numbers say nothing of time, so only higher versions count.
func (t *trial) withDescendantsByArtifact() Kin {
	if t.Earlier.Artifact == nil {
		return t.Kin
	}
	kin := Kin{}
	maps.Copy(kin, t.Kin)
	for _, shipped := range t.Past.Shipped {
		isAbove := shipped.IsOwn && shipped.Counter == Main && t.Earlier.Artifact.Less(shipped.Number.Whole)
		if isAbove && (t.numbering.Counts(Main) || t.isHigher(shipped.Release)) {
			kin[shipped.Release] = Descendant
		}
	}
	return kin
}

// isReplay is true when the proposal has shipped already, so that no advice can mend it.
func (t *trial) isReplay() bool { return t.Policy.Mode.Pick == AsShipped }

// applyRules runs the rules as the mode asks. l is the layout with the counter's value filled in.
func (t *trial) applyRules(l *layout.Layout, settled settlement) Findings {
	mode, numbers := t.Policy.Mode, settled.numbers
	rivals := t.compareNumbers()
	found := Join(
		mode.Syntax.apply(t.syntaxRule()),
		t.fitsRule(l),
		mode.Syntax.apply(t.roomRule(l)),
		t.ownersRule(numbers),
		mode.Unique.apply(t.uniqueRule(rivals)),
		mode.Order.apply(Join(t.orderRule(rivals), t.backportRule(numbers), t.stepRule(), t.rangeRule())),
		settled.Findings,
		mode.Order.apply(t.spillRule(rivals)),
		mode.Stores.apply(t.approvedRule()),
		t.recordWarnings(),
		t.filesRules(l, numbers),
		t.builtRule(l, numbers),
		mode.Order.apply(t.commitsRule()),
	)
	t.explainDevelopment(found.Problems)
	return Join(found, t.Remarks)
}

func (t *trial) explainDevelopment(problems []Problem) {
	for i, problem := range problems {
		if held := t.Proposal.development; held != nil && problem.Rule != RuleFiles && problem.Rule != RuleSyntax {
			problems[i].Message = fmt.Sprintf("%s stands for %s: %s", held, &t.Proposal.Version, problem.Message)
		}
	}
}

// weighDoubts returns the first doubt as an error if the run would otherwise pass and the mode refuses doubts.
// Otherwise each doubt becomes a warning.
// unknown is why a counter has no number, or nil.
func (t *trial) weighDoubts(found *Findings, unknown error) error {
	doubts := t.Doubts
	if unknown != nil && len(doubts) == 0 {
		doubts = []Doubt{{RuleFloor, unknown}}
	}
	for _, doubt := range doubts {
		if t.Policy.Mode.Doubt == Refuse && found.OK() {
			return doubt
		}
		found.Add(doubt.Rule.Warnf("%v", doubt.Err))
	}
	return nil
}
