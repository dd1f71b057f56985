// Package layout turns a version into an integer that sorts as the version does, and back.
// For example, major*10000 + minor*100 + patch gives 1.2.3 the number 10203.
//
// The numbers that a layout gives are stored in app stores and databases.
// They must never change, and testdata/golden.txt pins them.
package layout

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

const (
	preName     = "pre"
	buildName   = "build"
	counterName = "counter"
)

// preCodec is a way to put a prerelease into the pre field.
type preCodec interface {
	// limits returns the lowest value in use, and the value of a release, which is the highest.
	limits() (lowest, release num.Nat)
	// encode is given only prereleases.
	encode(v *version.Version) (num.Nat, []Issue)
	decode(value num.Nat) (prerelease string, ok bool)
	// above returns the values of the prereleases above a cut that is itself at a prerelease.
	above(cut *ranges.Cut) []span
}

// Layout is a compiled Spec.
type Layout struct {
	spec   Spec
	fields fields
	offset num.Nat
	max    *num.Nat
	pre    preCodec // nil without a pre field
	lossy  []string
	// leadingParts counts the parts from major on that all have a field.
	leadingParts int
	// counts and builds are true when there is a counter field or a build field. They are cached for Compare in the gate.
	counts, builds bool
}

// Var is a value for one of a formula's own names.
type Var struct {
	Name  string
	Value num.Nat
}

// Compile checks that spec keeps the order of versions, and prepares it for use.
func Compile(spec Spec, vars []Var) (*Layout, error) {
	if spec.Semverint != nil {
		return spec.Semverint.compile(spec), nil
	}
	parsed, err := parseFormula(spec.Formula)
	if err != nil {
		return nil, err
	}
	l := &Layout{spec: spec, offset: parsed.constant, max: spec.Max, lossy: spec.Lossy}
	if err := l.setFields(parsed, vars); err != nil {
		return nil, fmt.Errorf("the formula %s: %w", text.Quote(spec.Formula), err)
	}
	if pre := l.fields.named(preName); pre != nil {
		if l.pre, err = newPreCodec(spec, pre); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func newPreCodec(spec Spec, pre *field) (preCodec, error) {
	switch {
	case !pre.bounded:
		return nil, errors.New("pre needs a part above it in the formula, as in patch*100 + pre")
	case spec.TextPrerelease:
		return newTextCodec(pre, spec.AnyPrerelease), nil
	}
	return newStageCodec(spec.Stages, pre)
}

func (l *Layout) setFields(parsed formula, vars []Var) error {
	for _, term := range parsed.terms {
		f, err := newField(term, vars)
		if err != nil {
			return err
		}
		f.lossy = slices.Contains(l.lossy, f.name)
		l.fields = append(l.fields, f)
		l.counts = l.counts || f.source == fromCounter
		l.builds = l.builds || f.source == fromBuild
	}
	slices.SortStableFunc(l.fields, func(a, b field) int { return b.weight.Cmp(a.weight) })
	if err := l.fields.checkOrder(); err != nil {
		return err
	}
	l.fields.setLimits(l.offset, l.max)
	for l.fields.ofPart(l.leadingParts) != nil {
		l.leadingParts++
	}
	if err := l.fields.checkUnions(parsed.unions); err != nil {
		return err
	}
	for _, f := range l.fields {
		if f.source == fromVar && f.bounded && f.max.Less(f.value) {
			return fmt.Errorf("%s is %s, and its field holds at most %s; lower it in vars, or give it more room",
				f.name, f.value, f.max)
		}
	}
	return nil
}

// HasBuild reports whether a version's +N matters: it fills the build field or, with a counter, is the whole number.
func (l *Layout) HasBuild() bool { return l.builds || l.counts }

// Spec returns the layout in full, with its preset spelled out.
func (l *Layout) Spec() Spec {
	spec := l.spec
	if _, staged := l.pre.(*stageCodec); !staged {
		spec.Stages = nil
	}
	return spec
}

// Vars returns the vars that the formula uses.
func (l *Layout) Vars() []Var {
	var vars []Var
	for _, f := range l.fields {
		if f.source == fromVar {
			vars = append(vars, Var{f.name, f.value})
		}
	}
	return vars
}

// Field is one field of a number.
type Field struct {
	Name          string
	IsPart        bool
	Value, Weight num.Nat
	// Max is the highest value that the field can take while the others keep theirs. It is valid only if Bounded.
	Max     num.Nat
	Bounded bool
}

// Left returns the steps that remain in a bounded field.
func (f Field) Left() num.Nat { return f.Max.Sub(f.Value) }

// Explanation is a number taken apart.
type Explanation struct {
	Number, Constant num.Nat
	Fields           []Field
	// Base is 10 or 2 if every weight is a power of that base, so that each field has its own digits. Otherwise it is 0.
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
