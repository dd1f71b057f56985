package version

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// WithPart returns v with value at index, every later part 0, and no label.
// It keeps the number of parts and their zero padding: 2026.08.1 becomes 2026.09.0.
func (v Version) WithPart(index int, value num.Nat) (Version, error) {
	spelled := strings.FieldsFunc(v.spelled, func(r rune) bool { return r < '0' || r > '9' })
	parts := make([]string, max(v.Written(), index+1))
	for i := range parts {
		var part num.Nat
		if i < index {
			part = v.Part(i)
		} else if i == index {
			part = value
		}
		parts[i] = part.String()
		if i < v.Written() {
			parts[i] = padLike(spelled[i], part)
		}
	}
	return Parse(strings.Join(parts, "."))
}

// Raise returns v with the part at index one higher.
func (v Version) Raise(index int) (Version, error) { return v.WithPart(index, v.Part(index).Next()) }

// Release returns v without its label and metadata.
func (v Version) Release() (Version, error) {
	if v.Len() > v.Written() { // A patch letter stays.
		spelled, _, _ := strings.Cut(v.WithMetadata("").spelled, "-")
		return Parse(spelled)
	}
	last := max(v.Len()-1, 0)
	return v.WithPart(last, v.Part(last))
}

// WithLabel returns v's release with the prerelease label.
func (v Version) WithLabel(label string) (Version, error) {
	release, err := v.Release()
	if err != nil {
		return Version{}, err
	}
	labelled, err := Parse(release.spelled + "-" + label)
	if err != nil {
		return Version{}, fmt.Errorf("the label %s cannot be used: %w", text.Quote(label), err)
	}
	return labelled, nil
}

// NextPrerelease returns 1.2.3-rc.2 for 1.2.3-rc.1, and 1.2.4-rc.1 for the stable 1.2.3.
// A label other than v's starts at 1: with "beta", 1.2.3-alpha.4 gives 1.2.3-beta.1.
func (v Version) NextPrerelease(label string) (Version, error) {
	current, _, _ := v.Stage()
	if !v.IsStable() && (label == "" || strings.EqualFold(label, current)) {
		spelled := v.WithMetadata("").spelled
		stem := strings.TrimRight(spelled, decimalDigits)
		if serial := spelled[len(stem):]; serial != "" {
			return Parse(stem + padLike(serial, num.FromDigits(serial).Next()))
		}
		return Parse(spelled + ".1")
	}
	if v.IsStable() {
		var err error
		if v, err = v.Raise(2); err != nil {
			return Version{}, err
		}
	}
	if label == "" {
		label = "rc"
	}
	if !text.IsDigit(label[len(label)-1]) {
		label += ".1"
	}
	return v.WithLabel(label)
}

func padLike(old string, n num.Nat) string {
	digits := n.String()
	if old[0] != '0' {
		return digits
	}
	return strings.Repeat("0", max(len(old)-len(digits), 0)) + digits
}

// Demand is the bump that commits call for.
type Demand struct {
	Part    int    // the index of the part to raise
	Subject string // of the first commit that calls for it
}

// Demanded returns the bump that the Conventional Commits since base call for. It fails if none calls for a release.
func Demanded(base *Version, messages []string) (Demand, bool) {
	var demand Demand
	found := false
	for _, message := range messages {
		subject, body, _ := strings.Cut(strings.TrimSpace(message), "\n")
		part, calls := partFor(subject, body)
		if part == 0 && base.Part(0).IsZero() {
			part = 1
		}
		if calls && (!found || part < demand.Part) {
			demand, found = Demand{part, strings.TrimSpace(subject)}, true
		}
	}
	return demand, found
}

func partFor(subject, body string) (part int, calls bool) {
	kind, breaking := commitType(subject)
	for line := range strings.Lines(body) {
		breaking = breaking || strings.HasPrefix(line, "BREAKING CHANGE:") ||
			strings.HasPrefix(line, "BREAKING-CHANGE:")
	}
	switch {
	case breaking:
		return 0, true
	case kind == "feat":
		return 1, true
	}
	return 2, kind == "fix" || kind == "perf"
}

// commitType reads "type(scope)!: description". Any other subject has no type.
func commitType(subject string) (kind string, breaking bool) {
	rest := strings.TrimLeftFunc(subject, func(r rune) bool { return r < 0x80 && text.IsLetter(byte(r)) })
	kind = strings.ToLower(subject[:len(subject)-len(rest)])
	if strings.HasPrefix(rest, "(") {
		_, rest, _ = strings.Cut(rest, ")")
	}
	rest, breaking = strings.CutPrefix(rest, "!")
	if kind == "" || !strings.HasPrefix(rest, ":") {
		return "", false
	}
	return kind, breaking
}

// LeadsTo returns the release that a development version stands for: 1.1.0 for 1.1.0-SNAPSHOT,
// and 2.0rc1 for 2.0rc1.dev3. It fails for any other version.
func (v *Version) LeadsTo() (Version, bool) {
	spelled, _, _ := strings.Cut(v.spelled, "+")
	for start := 0; start < len(spelled) && !v.IsStable(); start++ {
		end := start
		for end < len(spelled) && text.IsLetter(spelled[end]) {
			end++
		}
		if slices.Contains([]string{"snapshot", "dev", "development", "wip"}, strings.ToLower(spelled[start:end])) {
			release, err := Parse(strings.TrimRight(spelled[:start], "-._ "))
			return release.WithMetadata(v.Metadata()), err == nil
		}
		start = end
	}
	return Version{}, false
}
