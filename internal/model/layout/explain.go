package layout

import (
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Field is one field of a number.
type Field struct {
	Name          string
	IsPart        bool
	Value, Weight num.Nat
	// Max is how far the field can go while the others stay, if it is Bounded.
	Max     num.Nat
	Bounded bool
}

// Left returns the steps that remain in a bounded field.
func (f Field) Left() num.Nat { return f.Max.Sub(f.Value) }

// Explanation is a number taken apart.
type Explanation struct {
	Number, Constant num.Nat
	Fields           []Field
	// Base is 10 or 2 where every weight is a power of it, so that each field has its own digits; else 0.
	Base int
}

// Explain takes apart the number of a version that fits.
func (l *Layout) Explain(v *version.Version) Explanation {
	e := Explanation{Number: l.Pack(v).Number, Constant: l.offset}
	rest := e.Number.Sub(l.offset)
	for _, f := range l.fields {
		shown := Field{Name: f.name, IsPart: f.source == fromPart, Weight: f.weight, Max: f.max, Bounded: f.bounded}
		shown.Value, rest = rest.DivMod(f.weight)
		if f.source == fromPre {
			_, shown.Max = l.pre.limits()
		}
		if l.max != nil {
			if reach := shown.Value.Add(l.max.Sub(e.Number).Div(f.weight)); !f.bounded || reach.Less(shown.Max) {
				shown.Max, shown.Bounded = reach, true
			}
		}
		e.Fields = append(e.Fields, shown)
	}
	for _, base := range []int{2, 10} {
		if l.fields.weighInPowersOf(base) {
			e.Base = base
		}
	}
	return e
}
