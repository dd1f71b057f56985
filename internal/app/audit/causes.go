package audit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
)

// Cause is a problem, and the later releases that have the same problem.
type Cause struct {
	Release *gate.Release
	Problem gate.Problem
	Again   []*gate.Release
}

// Causes returns the problems. One that a run of releases has for the same reason is returned once.
func (a Audit) Causes() (causes []Cause) {
	type latest struct{ cause, row int }
	seen := map[string]latest{}
	for i, row := range a.Rows {
		for _, problem := range row.Problems {
			key := reasonOf(problem, row.Release)
			last, before := seen[key]
			switch {
			case !before || i-last.row > longestGap(problem.Rule):
				last.cause = len(causes)
				causes = append(causes, Cause{Release: row.Release, Problem: problem})
			case last.row < i:
				causes[last.cause].Again = append(causes[last.cause].Again, row.Release)
			}
			seen[key] = latest{last.cause, i}
		}
	}
	return causes
}

// longestGap is how many rows apart two problems may be, and still count as one cause. Slips in the files must be
// adjacent.
func longestGap(rule gate.Rule) int {
	switch rule {
	case gate.RuleFits:
		return math.MaxInt
	case gate.RuleFiles:
		return 1
	default:
		return 3
	}
}

// reasonOf returns a problem without its versions and numbers, as a key for grouping. A clash of two releases keeps
// them, so that each clash is reported.
func reasonOf(p gate.Problem, r *gate.Release) string {
	if p.Rule == gate.RuleUnique && p.Severity == gate.Error {
		return p.Message
	}
	words := strings.Fields(p.Message)
	words = slices.DeleteFunc(words, func(word string) bool {
		return strings.ContainsAny(word, "0123456789") || word == r.Tag
	})
	return fmt.Sprint(p.Rule, p.Severity, p.File, words)
}
