package layout

import (
	"fmt"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Effect is what an Issue means for the number.
type Effect int

// The effects.
const (
	Refused Effect = iota // the version does not fit
	Allowed               // something is lost, as the layout allows
	Dropped               // something is lost that semverint drops unasked
)

func allowedIf(lossy bool) Effect {
	if lossy {
		return Allowed
	}
	return Refused
}

type issueKind int

const (
	overflow issueKind = iota
	noField
	noPreField
	aboveMax
	tooManyDigits
	postRelease
	devRelease
	unknownLabel
	furtherIdentifier
	serialOverflow
	textTooLong
	identifierCut
	prereleaseRounded
	identifierDropped
	identifierCapped
	labelUnlisted
)

// Issue is a reason why a version does not fit, or loses something. It is put into words only on request.
type Issue struct {
	Effect       Effect
	kind         issueKind
	field        string
	value, limit num.Nat
	fieldLimit   num.Nat // with aboveMax: the most that the layout's max leaves for field
}

// Describe returns the message for an issue that Pack found in v.
func (l *Layout) Describe(issue Issue, v *version.Version) string {
	cause, wayOut := issue.word(l.spec.Stages, v)
	if issue.Effect == Refused {
		return fmt.Sprintf("%s does not fit the layout: %s; %s", v, cause, wayOut)
	}
	return fmt.Sprintf("%s loses detail in its number: %s, so another version can get the same number", v, cause)
}

func (i Issue) word(stages []Stage, v *version.Version) (cause, wayOut string) {
	const useExact = `use the "exact" layout, which keeps any short prerelease`
	pre := text.Quote(v.Prerelease())
	switch i.kind {
	case overflow:
		return fmt.Sprintf("%s is %s, and its field holds at most %s", i.field, i.value, i.limit),
			"raise a higher part instead, or move to a layout with more room for " + i.field
	case noField:
		return fmt.Sprintf("%s is %s, and has no field", i.field, i.value),
			"leave it out, or add " + i.field + " to the formula"
	case noPreField:
		return "its label has no field",
			"leave the label out, add pre to the formula, or allow the loss with lossy: [pre]"
	case aboveMax:
		cause = fmt.Sprintf("its number %s is above the max, %s", i.value, i.limit)
		if i.field != "" {
			cause += fmt.Sprintf(", which leaves at most %s for %s", i.fieldLimit, i.field)
		}
		return cause, "use a lower version, or a layout with narrower fields or a higher max"
	case tooManyDigits:
		return fmt.Sprintf("its number passes the limit of %d digits", num.MaxDigits), "use smaller parts"
	case postRelease:
		return "a post release has no number between two releases", "raise the last part instead"
	case devRelease:
		return "Python's dev release has no place in SemVer's order",
			"write it as a SemVer prerelease, such as -0.dev.1"
	case unknownLabel:
		label, _, _ := v.Stage()
		return fmt.Sprintf("the label %s is none of the stages", text.Quote(label)),
			"use " + labelsOf(stages) + ", or add it to the layout's stages"
	case furtherIdentifier:
		return "the prerelease " + pre + " is more than a label and a serial", "write it like rc.1, or " + useExact
	case serialOverflow:
		return fmt.Sprintf("the serial is %s, and the stage %s holds at most %s",
				i.value, text.Quote(i.field), i.limit),
			"go on to the next stage, or give this one more room in stages"
	case textTooLong:
		return fmt.Sprintf("the prerelease %s is longer than the %s characters that pre holds", pre, i.limit),
			"shorten it, or give pre more digits"
	case identifierCut:
		return fmt.Sprintf("the identifier %s needs more than %s digits", text.Quote(i.field), i.limit),
			"raise numPrereleaseComponentDigits, set prereleaseNumericComponentErrors: ignore, or " + useExact
	case prereleaseRounded:
		return fmt.Sprintf("the prerelease %s needs more than %s digits", pre, i.limit),
			"raise numPrereleaseDigits, set prereleaseErrors: ignore, or " + useExact
	case identifierDropped:
		return "semverint leaves out " + text.Quote(i.field), useExact
	case identifierCapped:
		return fmt.Sprintf("semverint caps the identifier %s at %s", i.value, i.limit), useExact
	case labelUnlisted:
		return text.Quote(i.field) + " is not in firstPrereleaseComponentToDigit", useExact
	}
	return "", ""
}

func labelsOf(stages []Stage) string {
	var labels []string
	for _, stage := range stages {
		if !stage.isRelease() {
			labels = append(labels, text.Quote(stage.Label))
		}
	}
	if labels == nil {
		return "a release"
	}
	return text.Clip(text.Or(labels), 200)
}
