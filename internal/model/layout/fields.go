package layout

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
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

// fields is a formula's fields, heaviest first.
type fields []field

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
	return field{}, fmt.Errorf("%w; a name of your own needs a value, as in vars: %s=1",
		text.Unknown("name", t.name, names), text.Clip(t.name, 40))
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

func (fs fields) checkOrder() error {
	var higher *field
	for i := range fs {
		f := &fs[i]
		if i > 0 && f.weight.Equal(fs[i-1].weight) {
			return fmt.Errorf("%s and %s have the same weight, so versions would share numbers; "+
				"give each its own, as in major*100 + minor", fs[i-1].name, f.name)
		}
		if f.source == fromVar {
			continue
		}
		if higher != nil && (f.source < higher.source || f.source == fromPart && f.part < higher.part) {
			return fmt.Errorf("%s weighs more than %s, so numbers would not sort as versions do; swap their weights",
				higher.name, f.name)
		}
		higher = f
	}
	if higher == nil {
		return errors.New("it uses no part of the version; write one such as major*10000 + minor*100 + patch")
	}
	return nil
}

// setLimits gives each field the largest max that cannot carry into the field above.
// In major*10000 + minor*100 + patch, both minor and patch get 99.
func (fs fields) setLimits(offset num.Nat, whole *num.Nat) {
	var lower num.Nat
	for i := len(fs) - 1; i > 0; i-- {
		f := &fs[i]
		f.max = fs[i-1].weight.Prev().Sub(lower).Div(f.weight)
		f.bounded = true
		lower = lower.Add(f.max.Mul(f.weight))
	}
	if top := &fs[0]; top.lossy && whole != nil {
		top.max = whole.Sub(offset).Sub(lower).Div(top.weight)
		top.bounded = true
	}
}

func (fs fields) named(name string) *field {
	for i := range fs {
		if fs[i].name == name {
			return &fs[i]
		}
	}
	return nil
}

func (fs fields) ofPart(index int) *field {
	for i := range fs {
		if f := &fs[i]; f.source == fromPart && f.part == index {
			return f
		}
	}
	return nil
}

// partCount is the number of parts up to the formula's last.
func (fs fields) partCount() int {
	count := 0
	for _, f := range fs {
		if f.source == fromPart {
			count = f.part + 1
		}
	}
	return count
}

func (fs fields) weighInPowersOf(base int) bool {
	for _, f := range fs {
		if _, exact := f.weight.Log(base); !exact {
			return false
		}
	}
	return true
}

func (f *field) valueFor(v *version.Version, pre preCodec) (num.Nat, []Issue) {
	switch {
	case f.source == fromPart:
		return v.Part(f.part), nil
	case f.source == fromBuild:
		return v.Build(), nil
	case f.source == fromVar || f.source == fromCounter:
		return f.value, nil
	case !v.IsStable() || v.IsPost() && takesPython(pre):
		return pre.encode(v)
	}
	_, release := pre.limits()
	if v.IsPost() {
		return release, []Issue{{kind: postRelease}}
	}
	return release, nil
}

// homeless returns an issue for each part that is not 0 and has no field.
func (fs fields) homeless(v *version.Version, lossy []string) (issues []Issue) {
	for index := range v.Len() {
		if part := v.Part(index); !part.IsZero() && fs.ofPart(index) == nil {
			name := version.PartName(index)
			issues = append(issues, Issue{
				kind: noField, Effect: allowedIf(slices.Contains(lossy, name)), field: name, value: part,
			})
		}
	}
	return issues
}
