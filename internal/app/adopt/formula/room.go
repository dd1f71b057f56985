package formula

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// byMaturity orders labels as releases go through them. Unknown ones come between beta and rc.
func byMaturity(a, b string) int {
	rank := func(label string) int {
		usual := []string{"", "snapshot", "dev", "nightly", "canary", "a", "alpha", "m", "milestone", "b", "beta", "?",
			"cr", "rc", layout.ReleaseStage}
		if i := slices.Index(usual, strings.ToLower(label)); i >= 0 {
			return i
		}
		return slices.Index(usual, "?")
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
}

// usage is how much of each field the recent releases use.
type usage struct {
	parts      []num.Nat
	labels     []string
	serial     num.Nat
	labelled   bool // some are prereleases
	unstagable bool // the latest prerelease is more than a label and a small serial
}

func usageOf(recent []version.Version) usage {
	u := usage{parts: make([]num.Nat, 3)}
	for _, v := range recent {
		for i, part := range v.Parts() {
			if i >= len(u.parts) {
				u.parts = append(u.parts, num.Nat{})
			}
			u.parts[i] = num.Max(u.parts[i], part)
		}
		label, serial, simple := v.Stage()
		stagable := simple && layout.IsLabel(label) && !strings.EqualFold(label, layout.ReleaseStage) &&
			serial.Less(num.Of(10_000))
		if stagable {
			u.labels = withLabel(u.labels, label)
			u.serial = num.Max(u.serial, serial)
		}
		if !v.IsStable() && !u.labelled {
			u.labelled, u.unstagable = true, !stagable
		}
	}
	return u
}

func withLabel(labels []string, label string) []string {
	if slices.ContainsFunc(labels, func(known string) bool { return strings.EqualFold(known, label) }) {
		return labels
	}
	return append(labels, label)
}

// spread gives each label an even share of the values below release: for three labels and 99, the bases 0, 30 and 60.
func spread(labels []string, release num.Nat) (stages []layout.Stage) {
	slices.SortFunc(labels, byMaturity)
	share := release.Div(num.Of(uint64(len(labels))))
	ten := num.Of(10)
	if !share.Less(num.Of(20)) {
		share = share.Div(ten).Mul(ten)
	}
	for i, label := range labels {
		stages = append(stages, layout.Stage{Label: label, Base: share.Mul(num.Of(uint64(i)))})
	}
	return append(stages, layout.Stage{Label: layout.ReleaseStage, Base: release})
}

func (u usage) stageLabels() []string {
	labels := slices.Clone(u.labels)
	for _, label := range []string{"alpha", "beta", "rc"} {
		labels = withLabel(labels, label)
	}
	return labels
}

// digitsFor multiplies least by ten until it is above value*headroom + 1. digitsFor(60, 2, 100) is 1000.
func digitsFor(value num.Nat, headroom, least uint64) num.Nat {
	room := num.Of(least)
	for !value.Mul(num.Of(headroom)).Next().Less(room) {
		room = room.Mul(num.Of(10))
	}
	return room
}

// draft gives each field room for headroom times its highest value, and for no fewer than least values.
func (u usage) draft(headroom, least uint64, withPre bool) draft {
	var d draft
	weight := num.Of(1)
	if withPre {
		d.preWeight = weight
		d.stages = layout.DefaultStages()
		weight = num.Of(100)
		known := func(label string) bool {
			return slices.ContainsFunc(d.stages, func(s layout.Stage) bool { return strings.EqualFold(s.Label, label) })
		}
		if num.Of(14).Less(u.serial) ||
			slices.ContainsFunc(u.labels, func(label string) bool { return !known(label) }) {
			labels := u.stageLabels()
			weight = digitsFor(u.serial.Add(num.Of(3)).Mul(num.Of(uint64(len(labels)))), headroom, 100)
			d.stages = spread(labels, weight.Prev())
		}
	}
	for _, used := range slices.Backward(u.parts) {
		d.weights = slices.Insert(d.weights, 0, weight)
		weight = weight.Mul(digitsFor(used, headroom, least))
	}
	return d
}

// Roomy returns a layout in which versions like the recent ones have room to grow, for a number that no file holds.
func Roomy(recent []version.Version) layout.Spec {
	u := usageOf(recent)
	if !u.unstagable {
		return new(u.draft(2, 100, true)).spec()
	}
	const characters = 40
	return layout.Spec{Formula: withText(u.draft(10, 10_000, false).weights, textDigits(characters)), TextPrerelease: true}
}

// textDigits is how many digits a pre field needs to hold a prerelease of this length as text.
func textDigits(characters int) int { return 2 * (characters + 1) }

// withText returns a formula of parts whose weights are powers of ten, above a pre field of so many digits.
func withText(weights []num.Nat, digits int) (formula string) {
	for i, weight := range weights {
		exponent, _ := weight.Log(10)
		formula += fmt.Sprintf("%s*1e%d + ", version.PartName(i), exponent+digits)
	}
	return formula + "pre"
}

// labelDigits is the width of a pre field for any usual label, and for the recent ones with longer serials.
func labelDigits(recent []version.Version) int {
	const usual, growth = 12, 2
	characters := usual
	for _, v := range recent {
		characters = max(characters, len(v.Prerelease())+growth)
	}
	return textDigits(characters)
}

// Admit makes room in a formula for the recent prereleases that the samples did not cover. For a store, a prerelease
// never gets its release's number.
func Admit(spec layout.Spec, recent []version.Version, forStore bool) layout.Spec {
	u := usageOf(recent)
	switch stages := spec.Stages; {
	case len(stages) == 0:
		spec.Lossy = nil
		if !forStore {
			spec.Lossy = []string{"pre"}
		}
		return spec
	case len(stages) == 1 && stages[0].Base.Equal(num.Of(99)):
		spec.Stages = layout.DefaultStages()
	case len(stages) == 1:
		spec.Stages = spread(u.stageLabels(), stages[0].Base)
	}
	for _, label := range u.labels {
		if slices.ContainsFunc(spec.Stages, func(s layout.Stage) bool { return strings.EqualFold(s.Label, label) }) {
			continue
		}
		// It shares the base of the stage before it, so no number that was shipped changes.
		at := max(slices.IndexFunc(spec.Stages, func(s layout.Stage) bool { return byMaturity(s.Label, label) > 0 })-1,
			0)
		spec.Stages = slices.Insert(slices.Clone(spec.Stages), at,
			layout.Stage{Label: label, Base: spec.Stages[at].Base})
	}
	return spec
}

// WithBuild appends a field for a +N, with room for the recent versions' to grow: "(formula)*100 + build".
func WithBuild(formula string, recent []version.Version) string {
	var highest num.Nat
	for _, v := range recent {
		highest = num.Max(highest, v.Build())
	}
	return fmt.Sprintf("(%s)*%s + build", formula, digitsFor(highest, 10, 100))
}

// Lenient returns a layout that refuses no label and no fourth part, for a number that nothing takes.
// It packs labels as text, since stages would have to know them beforehand.
func Lenient(recent []version.Version) layout.Spec {
	formula := withText(usageOf(recent).draft(10, 1000, false).weights, labelDigits(recent))
	return layout.Spec{Formula: formula, TextPrerelease: true, AnyPrerelease: true, Lossy: []string{"pre", "revision"}}
}
