// Package version reads, orders and bumps versions.
// For example, it reads 3.13.0rc1 as the prerelease rc.1 of 3.13.0, and sorts it below 3.13.0.
//
// The loose grammar, of which the dotted and semver syntaxes are subsets:
//
//	version = [v ["."]] number {("." | "_") number} [letter] [suffix] ["+" identifiers]
//	letter  = OpenSSL's patch letter, which is the fourth part: 1.0.2k
//	suffix  = "-" identifiers                  a SemVer prerelease
//	        | [separator] word [serial]        3.13.0rc1, 17.1.0 RC1, 5.4.0.Final
//	          [".post" serial] [".dev" serial] 2.0rc1.dev1
//
// Precedence is SemVer's, with these additions. There may be any number of parts, and missing ones are 0.
// Python's 2.0.dev1 is below every other prerelease of 2.0, and 2.0rc1.dev1 is just below 2.0rc1.
// Python's 2.0.post1 is above 2.0.
package version

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
)

// phase orders the versions that have the same parts.
type phase int8

const (
	development phase = iota - 2
	prerelease
	final
	post
)

const headParts = 4

// Version is an immutable version. Its zero value is 0. It is kept small, since a run holds one for each tag.
type Version struct {
	spelled string
	suffix  string // the identifiers of a dev, pre or post release
	head    [headParts]uint32
	wide    *[]num.Nat // every part, where they do not fit head
	length  uint8
	written uint8
	phase   phase
	draft   bool // the suffix ends in Python's dev, as in 2.0rc1.dev1, which is below 2.0rc1
}

// New returns the version with these parts and, unless it is empty, this SemVer prerelease.
func New(parts []num.Nat, pre string) Version {
	v := Version{suffix: pre, written: uint8(len(parts))}
	for _, part := range parts {
		v.appendPart(part)
	}
	v.spelled = v.Core()
	if pre != "" {
		v.phase = prerelease
		v.spelled += "-" + pre
	}
	return v
}

// WithMetadata returns v with other build metadata, or with none.
func (v Version) WithMetadata(metadata string) Version {
	v.spelled, _, _ = strings.Cut(v.spelled, "+")
	if metadata != "" {
		v.spelled += "+" + metadata
	}
	return v
}

func (v *Version) appendPart(part num.Nat) {
	if word, small := part.Word(); small && word <= math.MaxUint32 && v.wide == nil && v.length < headParts {
		v.head[v.length] = uint32(word)
	} else {
		if v.wide == nil {
			v.wide = new(v.Parts())
		}
		*v.wide = append(*v.wide, part)
	}
	v.length++
}

// Part returns the part at index, from 0 for major. Missing parts are 0.
func (v *Version) Part(index int) num.Nat {
	switch {
	case index >= int(v.length):
		return num.Nat{}
	case v.wide != nil:
		return (*v.wide)[index]
	}
	return num.Of(uint64(v.head[index]))
}

// Parts returns a copy of the parts.
func (v *Version) Parts() []num.Nat {
	parts := make([]num.Nat, v.length)
	for i := range parts {
		parts[i] = v.Part(i)
	}
	return parts
}

// Len returns the number of parts, a patch letter included.
func (v *Version) Len() int { return int(v.length) }

// Written returns the number of parts that were spelled as numbers.
func (v *Version) Written() int { return int(v.written) }

// IsStable reports whether v is a release or a post release.
func (v *Version) IsStable() bool { return v.phase >= final && !v.draft }

// IsPost reports whether v is one of Python's post releases.
func (v *Version) IsPost() bool { return v.phase == post }

// IsDev reports whether v is one of Python's dev releases.
func (v *Version) IsDev() bool { return v.phase == development }

// Prerelease returns the prerelease as identifiers: "rc.1" for 3.13.0rc1.
func (v *Version) Prerelease() string {
	if v.IsStable() {
		return ""
	}
	return v.suffix
}

// Metadata returns what follows the "+".
func (v *Version) Metadata() string {
	_, metadata, _ := strings.Cut(v.spelled, "+")
	return metadata
}

// Build returns the metadata if it is a number, else 0.
func (v *Version) Build() num.Nat {
	if !num.IsDigits(v.Metadata()) {
		return num.Nat{}
	}
	return num.FromDigits(v.Metadata())
}

// Stage splits a prerelease into label and serial: rc.1, rc1 and rc-1 are alike,
// and a bare number has the label "". It fails where there are further identifiers.
func (v *Version) Stage() (label string, serial num.Nat, ok bool) {
	label, digits, dotted := strings.Cut(v.Prerelease(), ".")
	if dotted {
		if !num.IsDigits(digits) || num.IsDigits(label) {
			return "", num.Nat{}, false
		}
		return label, num.FromDigits(digits), true
	}
	stem := strings.TrimRight(label, decimalDigits)
	digits = label[len(stem):]
	if digits != "" && len(stem) > 1 {
		stem = strings.TrimSuffix(stem, "-")
	}
	return stem, num.FromDigits(digits), !v.IsStable()
}

// String returns v as it was spelled, without a leading v, and with "." for "_".
func (v Version) String() string { return strings.ReplaceAll(v.spelled, "_", ".") }

// Core returns the parts alone: "1.2" for v1.02-rc.1.
func (v *Version) Core() string { return joinParts(v.Parts()) }

// SemVer returns v in SemVer's spelling, which a fourth part, a post release and 2.0rc1.dev1 do not have.
func (v *Version) SemVer() (Version, bool) {
	parts := append(v.Parts(), num.Nat{}, num.Nat{}, num.Nat{})
	if v.IsPost() || v.draft || slices.ContainsFunc(parts[3:], func(part num.Nat) bool { return !part.IsZero() }) {
		return Version{}, false
	}
	identifiers := strings.Split(v.suffix, ".")
	for i, identifier := range identifiers {
		if num.IsDigits(identifier) {
			identifiers[i] = num.FromDigits(identifier).String()
		}
	}
	return New(parts[:3], strings.Join(identifiers, ".")).WithMetadata(v.Metadata()), true
}

func joinParts(parts []num.Nat) string {
	var out []byte
	for i, part := range parts {
		if i > 0 {
			out = append(out, '.')
		}
		out = part.Append(out, 10)
	}
	return string(out)
}

// PartName names the part at index: major, minor, patch, revision, part5 and on.
func PartName(index int) string {
	if names := [...]string{"major", "minor", "patch", "revision"}; index < len(names) {
		return names[index]
	}
	return "part" + strconv.Itoa(index+1)
}

// PartIndex undoes PartName.
func PartIndex(name string) (int, bool) {
	for index := range MaxLength / 2 {
		if PartName(index) == name {
			return index, true
		}
	}
	return 0, false
}

// HasBuild reports whether the metadata is a number.
func (v *Version) HasBuild() bool { return num.IsDigits(v.Metadata()) }
