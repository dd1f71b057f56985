package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
)

// Semverint is the options of the npm package semverint, whose numbers this layout gives.
type Semverint struct {
	Encoding         int
	PartDigits       [3]int
	PrereleaseDigits int
	ComponentDigits  int
	Labels           []string
	Max              *num.Nat
	IgnorePart       [3]bool
	IgnorePrerelease bool
	IgnoreComponent  bool
}

func (s *Semverint) compile(spec Spec) *Layout {
	l := &Layout{spec: spec, max: s.Max, leadingParts: len(s.PartDigits)}
	weight := num.Of(1)
	add := func(f field, digits int) {
		f.weight = weight
		f.max = num.Pow(10, digits).Prev()
		f.bounded = true
		l.fields = slices.Insert(l.fields, 0, f)
		weight = weight.Mul(f.max.Next())
	}
	if s.PrereleaseDigits > 0 {
		add(field{name: preName, source: fromPre}, s.PrereleaseDigits)
		l.pre = &semverintCodec{s, l.fields[0].max}
	} else if s.IgnorePrerelease {
		l.lossy = []string{preName}
	}
	for index, digits := range slices.Backward(s.PartDigits[:]) {
		add(field{name: version.PartName(index), part: index, lossy: s.IgnorePart[index]}, digits)
	}
	return l
}

// semverintCodec packs a prerelease as semverint does, which can merge or misorder two.
type semverintCodec struct {
	options *Semverint
	release num.Nat
}

func (c *semverintCodec) limits() (lowest, release num.Nat) { return num.Nat{}, c.release }

func (*semverintCodec) decode(num.Nat) (string, bool) { return "", false }

func (c *semverintCodec) encode(v *version.Version) (num.Nat, []Issue) {
	digits, issues := c.write(strings.Split(v.Prerelease(), "."))
	width := c.options.PrereleaseDigits
	if len(digits) <= width {
		return num.FromDigits(digits + strings.Repeat("0", width-len(digits))), issues
	}
	value := num.FromDigits(digits[:width])
	if digits[width] >= '5' {
		value = num.Min(value.Next(), c.release)
	}
	return value, append(issues, Issue{kind: prereleaseRounded, Effect: allowedIf(c.options.IgnorePrerelease),
		limit: num.Of(uint64(width))})
}

// write puts down identifiers until the field is full, or one of them ends the writing.
func (c *semverintCodec) write(identifiers []string) (digits string, issues []Issue) {
	if len(c.options.Labels) > 0 {
		place := slices.Index(c.options.Labels, identifiers[0]) + 1
		if place == 0 {
			issues = append(issues, Issue{kind: labelUnlisted, Effect: Dropped, field: identifiers[0]})
		}
		digits, identifiers = strconv.Itoa(place), identifiers[1:]
	}
	for open := true; open && len(identifiers) > 0 && len(digits) < c.options.PrereleaseDigits; identifiers = identifiers[1:] {
		identifier := identifiers[0]
		if num.IsDigits(identifier) {
			value := num.FromDigits(identifier)
			limit := c.numericLimit()
			if limit.Less(value) {
				issues = append(issues, Issue{kind: identifierCapped, Effect: Dropped, value: value, limit: limit})
			}
			written := num.Min(value, limit).String()
			digits = digits + strings.Repeat("0", c.options.ComponentDigits-len(written)) + written
			open = false
			continue
		}
		code := c.code(identifier)
		if len(code) > c.options.ComponentDigits {
			digits += code[:c.options.ComponentDigits]
			cut := Issue{kind: identifierCut, Effect: allowedIf(c.options.IgnoreComponent), field: identifier,
				limit: num.Of(uint64(c.options.ComponentDigits))}
			return digits + strings.Repeat("9", max(c.options.PrereleaseDigits-len(digits), 0)), append(issues, cut)
		}
		digits += code
	}
	if len(identifiers) > 0 {
		issues = append(issues, Issue{kind: identifierDropped, Effect: Dropped, field: strings.Join(identifiers, ".")})
	}
	return digits, issues
}

func (c *semverintCodec) code(identifier string) string {
	const alphabet = "0123456789-ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	var code []byte
	for i := range len(identifier) {
		code = strconv.AppendInt(code, int64(38-c.options.Encoding+strings.IndexByte(alphabet, identifier[i])), 10)
	}
	return string(code)
}

// numericLimit keeps a numeric identifier below the text ones.
func (c *semverintCodec) numericLimit() num.Nat {
	zeros := c.code(strings.Repeat("0", max(c.options.ComponentDigits/2, 1)))
	return num.FromDigits(zeros[:min(len(zeros), c.options.ComponentDigits)]).Prev()
}

func (c *semverintCodec) above(cut *ranges.Cut) []span {
	first, _ := c.encode(&cut.Version)
	if cut.Side == ranges.After {
		first = first.Next()
	}
	return []span{{first, c.release}}
}
