// Package layout turns a version into an integer that sorts as the version does, and back.
//
// The numbers that a layout gives are stored in app stores and databases.
// They must never change: testdata/golden.txt holds them in place.
package layout

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/ranges"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

const (
	preName     = "pre"
	buildName   = "build"
	counterName = "counter"
)

// source is where a field takes its value from, in the order of precedence.
type source int

const (
	fromPart source = iota
	fromPre
	fromBuild
	fromCounter
	fromVar
)

type field struct {
	name    string
	source  source
	part    int     // with fromPart
	value   num.Nat // with fromVar and fromCounter
	weight  num.Nat
	max     num.Nat
	bounded bool // false for a top field that only the layout's max limits
	lossy   bool
}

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
	fields []field // by falling weight
	offset num.Nat
	max    *num.Nat
	pre    preCodec // nil without a pre field
	lossy  []string
	// leadingParts counts the parts from major on that all have a field.
	leadingParts int
	// counts and builds hold where a field has that source. Every comparison of two releases asks.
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
	if pre := l.field(preName); pre != nil {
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
		return newTextCodec(pre), nil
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
		l.counts, l.builds = l.counts || f.source == fromCounter, l.builds || f.source == fromBuild
	}
	slices.SortStableFunc(l.fields, func(a, b field) int { return b.weight.Cmp(a.weight) })
	if err := checkOrder(l.fields); err != nil {
		return err
	}
	l.setLimits()
	for l.partField(l.leadingParts) != nil {
		l.leadingParts++
	}
	if err := l.checkUnions(parsed.unions); err != nil {
		return err
	}
	for _, f := range l.fields {
		if f.source == fromVar && f.bounded && f.max.Less(f.value) {
			return fmt.Errorf("%s is %s, and its field holds at most %s; lower it in vars, or give it more room", f.name, f.value, f.max)
		}
	}
	return nil
}

func newField(t term, vars []Var) (field, error) {
	if t.weight.IsZero() {
		return field{}, fmt.Errorf("%s is multiplied by 0; give it a weight, or leave it out", t.name)
	}
	f, known := versionField(t.name)
	f.weight = t.weight
	if known {
		return f, nil
	}
	names := fieldNames()
	for _, v := range slices.Backward(vars) {
		if v.Name == t.name {
			f.source, f.value = fromVar, v.Value
			return f, nil
		}
		names = append(names, v.Name)
	}
	if t.name == counterName {
		f.source = fromCounter
		return f, nil
	}
	names = append(names, counterName)
	return field{}, fmt.Errorf("%w; a name of your own needs a value, as in vars: %s=1", text.Unknown("name", t.name, names), text.Clip(t.name, 40))
}

// versionField returns the field that a version fills under this name.
func versionField(name string) (f field, known bool) {
	f.name = name
	switch name {
	case preName:
		f.source, known = fromPre, true
	case buildName:
		f.source, known = fromBuild, true
	default:
		f.part, known = version.PartIndex(name)
	}
	return f, known
}

// IsField reports whether a version gives this name its value, so that vars cannot.
func IsField(name string) bool {
	_, known := versionField(name)
	return known
}

func fieldNames() []string {
	return []string{"major", "minor", "patch", "revision", "part5", preName, buildName}
}

func checkOrder(fields []field) error {
	var higher *field
	for i := range fields {
		f := &fields[i]
		if i > 0 && f.weight.Equal(fields[i-1].weight) {
			return fmt.Errorf("%s and %s have the same weight, so versions would share numbers; give each its own, as in major*100 + minor", fields[i-1].name, f.name)
		}
		if f.source == fromVar {
			continue
		}
		if higher != nil && (f.source < higher.source || f.source == fromPart && f.part < higher.part) {
			return fmt.Errorf("%s weighs more than %s, so numbers would not sort as versions do; swap their weights", higher.name, f.name)
		}
		higher = f
	}
	if higher == nil {
		return errors.New("it uses no part of the version; write one such as major*10000 + minor*100 + patch")
	}
	return nil
}

// setLimits lets each field hold what keeps it, with all lower fields full, below the next higher weight.
func (l *Layout) setLimits() {
	var lower num.Nat
	for i := len(l.fields) - 1; i > 0; i-- {
		f := &l.fields[i]
		f.max, f.bounded = l.fields[i-1].weight.Prev().Sub(lower).Div(f.weight), true
		lower = lower.Add(f.max.Mul(f.weight))
	}
	if top := &l.fields[0]; top.lossy && l.max != nil {
		top.max, top.bounded = l.max.Sub(l.offset).Sub(lower).Div(top.weight), true
	}
}

func (l *Layout) field(name string) *field {
	for i := range l.fields {
		if l.fields[i].name == name {
			return &l.fields[i]
		}
	}
	return nil
}

func (l *Layout) partField(index int) *field {
	for i := range l.fields {
		if f := &l.fields[i]; f.source == fromPart && f.part == index {
			return f
		}
	}
	return nil
}

// partCount is the number of parts up to the formula's last.
func (l *Layout) partCount() int {
	count := 0
	for _, f := range l.fields {
		if f.source == fromPart {
			count = f.part + 1
		}
	}
	return count
}

// HasBuild reports whether a numeric "+N" is part of the number, or with a counter all of it.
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
