package version

import (
	"fmt"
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

// NextPrerelease returns v with its next serial. A stable version starts on the
// next patch, at rc.1. A label, if given, replaces another and starts at 1.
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
	if !isDigit(label[len(label)-1]) {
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
