package layout

import (
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// PlainCounter returns the layout whose number is its counter, with no limit.
func PlainCounter() *Layout {
	counter := field{name: counterName, source: fromCounter, weight: num.Of(1)}
	return &Layout{spec: Spec{Formula: counterName}, fields: []field{counter}, counts: true}
}

// HasCounter reports whether the number has a field that the version does not give.
func (l *Layout) HasCounter() bool { return l.counts }

// WithCounter returns a copy of the layout with this value in its counter. The layout must have a counter.
func (l *Layout) WithCounter(value num.Nat) *Layout {
	counted := *l
	counted.fields = slices.Clone(l.fields)
	counted.fields.named(counterName).value = value
	return &counted
}

// isPlainCounter is true when the layout has a counter, and no field for any of the version.
func (l *Layout) isPlainCounter() bool {
	return l.counts && !slices.ContainsFunc(l.fields, func(f field) bool { return f.source < fromCounter })
}

// CheckTellsVersions refuses a plain counter, from which no version can be read.
func (l *Layout) CheckTellsVersions() error {
	if l.isPlainCounter() {
		return errors.New(`the layout is a plain counter, which tells no version; ` +
			`"verpack audit" lists each release's number`)
	}
	return nil
}

// FirstCounter is the lowest counter to give out. Stores take no number 0.
func (l *Layout) FirstCounter() num.Nat {
	if l.isPlainCounter() {
		return num.Of(1)
	}
	return num.Nat{}
}

// CounterAbove returns the lowest counter that gives v a number above n. The result may be too large for the field.
func (l *Layout) CounterAbove(v *version.Version, n num.Nat) num.Nat {
	base := l.WithCounter(num.Nat{}).Pack(v).Number
	if n.Less(base) {
		return num.Nat{}
	}
	return n.Sub(base).Div(l.fields.named(counterName).weight).Next()
}

// CounterIn returns the counter that gives v the number n, if the field has one. The layout's max is not applied.
func (l *Layout) CounterIn(v *version.Version, n num.Nat) (counter num.Nat, found bool) {
	f := l.fields.named(counterName)
	base := l.WithCounter(num.Nat{}).Pack(v).Number
	if n.Less(base) {
		return num.Nat{}, false
	}
	counter, rest := n.Sub(base).DivMod(f.weight)
	return counter, rest.IsZero() && (!f.bounded || !f.max.Less(counter))
}

// WithOwnVars returns n with this layout's vars in place of those that it was packed with,
// so that the numbers of two ABIs compare as their counters do.
func (l *Layout) WithOwnVars(n num.Nat) num.Nat {
	return l.replaceVars(n, func(f field) num.Nat { return f.value })
}

// WithoutVars returns n with all vars at 0.
func (l *Layout) WithoutVars(n num.Nat) num.Nat {
	return l.replaceVars(n, func(field) num.Nat { return num.Nat{} })
}

func (l *Layout) replaceVars(n num.Nat, valueOf func(field) num.Nat) num.Nat {
	if n.Less(l.offset) {
		return n
	}
	total, rest := l.offset, n.Sub(l.offset)
	for _, f := range l.fields {
		var value num.Nat
		value, rest = rest.DivMod(f.weight)
		if f.source == fromVar {
			value = valueOf(f)
		}
		total = total.AddProduct(value, f.weight)
	}
	return total.Add(rest)
}

// HasField reports whether the formula uses this name.
func (l *Layout) HasField(name string) bool { return l.fields.named(name) != nil }

// FieldValue returns what a field holds in v's number, or 0 if there is no such field.
func (l *Layout) FieldValue(v *version.Version, name string) num.Nat {
	for _, f := range l.Explain(v).Fields {
		if f.Name == name {
			return f.Value
		}
	}
	return num.Nat{}
}
