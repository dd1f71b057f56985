package layout

import (
	"slices"

	"github.com/verpack/verpack/internal/model/num"
)

// span is the whole numbers from start up to, and without, end.
type span struct{ start, end num.Nat }

// merge returns spans ascending, with none empty and none touching another.
func merge(spans []span) []span {
	slices.SortFunc(spans, func(a, b span) int { return a.start.Cmp(b.start) })
	var merged []span
	for _, s := range spans {
		switch last := len(merged) - 1; {
		case !s.start.Less(s.end):
		case last >= 0 && !merged[last].end.Less(s.start):
			merged[last].end = num.Max(merged[last].end, s.end)
		default:
			merged = append(merged, s)
		}
	}
	return merged
}

// subtract returns what is in kept and not in removed.
func subtract(kept, removed []span) []span {
	for _, r := range merge(removed) {
		var rest []span
		for _, k := range kept {
			rest = append(rest, span{k.start, num.Min(k.end, r.start)}, span{num.Max(k.start, r.end), k.end})
		}
		kept = merge(rest)
	}
	return kept
}

// search returns the first number below end from which on holds is true, or end.
func search(end num.Nat, holds func(num.Nat) bool) num.Nat {
	var start num.Nat
	for start.Less(end) {
		if middle := start.Add(end).Div(num.Of(2)); holds(middle) {
			end = middle
		} else {
			start = middle.Next()
		}
	}
	return start
}
