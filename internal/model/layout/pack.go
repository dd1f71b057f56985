package layout

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Packed is a version's number, and the issues found in packing it.
type Packed struct {
	Number num.Nat
	// HasNumber is true when the version fits, and where semverint gives a number despite an error.
	HasNumber bool
	Issues    []Issue
}

// Fits reports whether the number may be used.
func (p *Packed) Fits() bool { return !p.has(Refused) }

// Lossy reports whether the number lost something that the layout allows it to lose.
func (p *Packed) Lossy() bool { return p.has(Allowed) }

func (p *Packed) has(effect Effect) bool {
	for i := range p.Issues {
		if p.Issues[i].Effect == effect {
			return true
		}
	}
	return false
}

// Pack returns v's number. It allocates nothing for a version that fits a layout of 64 bits.
func (l *Layout) Pack(v *version.Version) Packed {
	p := Packed{Number: l.offset}
	if v.Len() > l.leadingParts && !l.counts {
		p.Issues = l.fields.homeless(v, l.lossy)
	}
	readable := p.Fits()
	saturated := false
	for i := range l.fields {
		f := &l.fields[i]
		var value num.Nat
		switch {
		case !saturated && f.source == fromPart:
			value = v.Part(f.part)
		case saturated && f.source == fromPre:
			_, value = l.pre.limits()
		case saturated && f.source < fromCounter:
			value = f.max
		default:
			var issues []Issue
			value, issues = f.valueFor(v, l.pre)
			p.Issues = append(p.Issues, issues...)
		}
		if f.bounded && f.max.Less(value) {
			p.Issues = append(p.Issues, Issue{
				kind: overflow, Effect: allowedIf(f.lossy), field: f.name, value: value, limit: f.max,
			})
			value, saturated = f.max, true
		}
		p.Number = p.Number.AddProduct(value, f.weight)
	}
	if l.pre == nil && !l.counts && (!v.IsStable() && !saturated || v.IsPost()) {
		p.Issues = append(p.Issues, Issue{kind: noPreField, Effect: allowedIf(slices.Contains(l.lossy, preName))})
	}
	p.checkWhole(l, v)
	p.HasNumber = p.Fits() || l.spec.Semverint != nil && readable && !v.IsPost()
	return p
}

func (p *Packed) checkWhole(l *Layout, v *version.Version) {
	if l.max == nil || !l.max.Less(p.Number) {
		if p.Number.TooLong() {
			p.Issues = append(p.Issues, Issue{kind: tooManyDigits})
		}
		return
	}
	issue := Issue{kind: aboveMax, value: p.Number, limit: *l.max}
	top := &l.fields[slices.IndexFunc(l.fields, func(f field) bool { return f.source != fromVar })]
	value, _ := top.valueFor(v, l.pre)
	if top.bounded {
		value = num.Min(value, top.max)
	}
	if rest := p.Number.Sub(value.Mul(top.weight)); !l.max.Less(rest) {
		issue.field = top.name
		issue.fieldLimit = l.max.Sub(rest).Div(top.weight)
	}
	p.Issues, p.Number = append(p.Issues, issue), *l.max
}

// Plain returns what a build script would compute for v: the formula, with no limit and no check.
func (l *Layout) Plain(v *version.Version) num.Nat {
	total := l.offset
	for i := range l.fields {
		f := &l.fields[i]
		value, _ := f.valueFor(v, l.pre)
		if stages, staged := l.pre.(*stageCodec); staged && f.source == fromPre {
			if stage, serial, found := stages.find(v); found {
				value = stage.Base.Add(serial)
			}
		}
		total = total.Add(value.Mul(f.weight))
	}
	return total
}

// Unpack returns the version that has the number n.
func (l *Layout) Unpack(n num.Nat) (version.Version, error) {
	refuse := func(reason string) (version.Version, error) {
		return version.Version{}, fmt.Errorf("no version has the number %s: %s; "+
			"check that it was packed with this layout", n, reason)
	}
	if err := l.CheckTellsVersions(); err != nil {
		return version.Version{}, err
	}
	if l.max != nil && l.max.Less(n) {
		return refuse("it is above the layout's max, " + l.max.String())
	}
	if n.Less(l.offset) {
		return refuse("it is below the formula's constant, " + l.offset.String())
	}
	parts := make([]num.Nat, max(3, l.fields.partCount()))
	var pre, build string
	rest := n.Sub(l.offset)
	for _, f := range l.fields {
		var value num.Nat
		value, rest = rest.DivMod(f.weight)
		known := true
		switch {
		case f.bounded && f.max.Less(value):
			return refuse(fmt.Sprintf("%s would be %s, and holds at most %s", f.name, value, f.max))
		case f.source == fromVar && !value.Equal(f.value):
			return refuse(fmt.Sprintf("%s would be %s, and vars makes it %s", f.name, value, f.value))
		case f.source == fromPart:
			parts[f.part] = value
		case f.source == fromBuild && !value.IsZero():
			build = value.String()
		case f.source == fromPre:
			if _, release := l.pre.limits(); !value.Equal(release) {
				pre, known = l.pre.decode(value)
			}
		}
		if !known {
			return refuse(fmt.Sprintf("pre would be %s, "+
				"which is neither a release nor a prerelease that can be read back", value))
		}
	}
	if !rest.IsZero() {
		return refuse(rest.String() + " is left over below the lowest field")
	}
	return version.New(parts, pre).WithMetadata(build), nil
}

// NumberWithPre returns the number that v would have with this value in its pre field.
func (l *Layout) NumberWithPre(v *version.Version, pre num.Nat) num.Nat {
	n, f := l.Pack(v).Number, l.fields.named(preName)
	if f == nil {
		return n
	}
	return n.Sub(l.FieldValue(v, preName).Mul(f.weight)).AddProduct(pre, f.weight)
}
