// Package gate holds the rules: may this version be released from this commit, now?
//
// Place sets a proposal among the releases. The caller then gathers the
// Evidence that this standing calls for, and Judge gives the report.
package gate

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Evidence is what the rules need to know beyond the tags.
type Evidence struct {
	Files []versionfile.Contents // the listed ones
	Locks []versionfile.Contents // the lock files beside them that are not listed
	// Stamping holds where the files are about to be written, and so need not agree.
	Stamping bool
	// Reserving holds where the numbers are about to be reserved, and so must be free.
	Reserving bool
	// Early holds where a counter may yet come from CI.
	Early bool
	// InHook holds where what cannot be known is only a warning.
	InHook bool
	Claims Claims
	// Counters is the proposal's, in the order of the list of files.
	Counters []Settled
	// Shipped is the number that a past release had in its files, under a formula.
	Shipped *num.Nat
	Built   []Built
	// Commits is what was committed since the last stable release, with conventional.
	Commits *Commits
	// Doubts is what could not be found out, and stands in the way of a pass.
	Doubts []Doubt
}

// Doubt is why a rule cannot be applied.
type Doubt struct {
	Rule Rule
	Err  error
}

// Commits is the messages of the commits since a release.
type Commits struct {
	Since    *Release
	Messages []string
}

// Judge applies the rules of the policy's scope. An error means that the verdict cannot be known.
func Judge(s *Standing, evidence Evidence) (Report, error) {
	v, report := &s.Proposal.Version, s.report(&evidence)
	l := report.Layout
	packed := l.Pack(v)
	numbers := numbersOf(l, &packed, evidence.Counters)
	if s.Alias {
		report.Problems = AsWarnings(Fit(l, v))
		return report.conclude(numbers.main()), nil
	}
	counted, unknown := s.counterRules(&evidence, evidence.Counters)
	report.Problems = Fit(l, v)
	if s.Policy.Scope != Past {
		report.Problems = slices.Concat(s.syntaxRule(), report.Problems, s.roomRule(l, &packed))
	}
	report.Problems = slices.Concat(report.Problems, s.ownersRule(&evidence, numbers), s.historyRules(&packed, &evidence),
		counted, s.filesRule(&evidence, l, numbers), s.builtRule(evidence.Built, l, numbers), s.commitsRule(evidence.Commits))
	s.explainDevelopment(report.Problems)

	doubts := evidence.Doubts
	if unknown != nil && len(doubts) == 0 {
		doubts = []Doubt{{RuleFloor, unknown}}
	}
	for _, doubt := range doubts {
		if !evidence.InHook && !HasError(report.Problems) {
			return Report{}, doubt.Err
		}
		report.Problems = append(report.Problems, doubt.Rule.Warnf("%v", doubt.Err))
	}
	return report.conclude(numbers.main()), nil
}

func (s *Standing) explainDevelopment(problems []Problem) {
	for i, problem := range problems {
		if held := s.Proposal.development; held != nil && problem.Rule != RuleFiles && problem.Rule != RuleSyntax {
			problems[i].Message = fmt.Sprintf("%s stands for %s: %s", held, &s.Proposal.Version, problem.Message)
		}
	}
}

// Numbers is a release's number for each counter that has one, by name.
type Numbers map[string]version.Count

func numbersOf(l *layout.Layout, packed *layout.Packed, counters []Settled) Numbers {
	numbers := Numbers{}
	if !l.HasCounter() && packed.Fits() {
		numbers[Main] = version.Whole(packed.Number)
	}
	for _, counter := range counters {
		if counter.Number != nil {
			numbers[counter.Name] = *counter.Number
		}
	}
	return numbers
}

func (numbers Numbers) of(counter string) *version.Count {
	if n, found := numbers[counter]; found {
		return &n
	}
	return nil
}

func (numbers Numbers) main() *num.Nat {
	if n := numbers.of(Main); n != nil {
		return &n.Whole
	}
	return nil
}
