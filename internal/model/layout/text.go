package layout

import (
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
)

// The symbols of "prerelease: text", two digits each; docs/layouts.md is the specification.
// In ascending order: the end (0), the start of a numeric identifier (its length, 1 to 35),
// the start of a text identifier (36), and the characters (from 37).
const (
	longestNumeric = 35
	textMark       = 36
	firstCharacter = 37
	characters     = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
)

// textCodec packs any SemVer prerelease, in order and reversibly.
type textCodec struct {
	symbols int // how many the field holds
	release num.Nat
	lossy   bool
	python  bool // dev and post releases have a value too
}

func newTextCodec(pre *field, python bool) *textCodec {
	return &textCodec{symbols: (len(pre.max.Next().String()) - 1) / 2, release: pre.max, lossy: pre.lossy, python: python}
}

func takesPython(pre preCodec) bool {
	c, isText := pre.(*textCodec)
	return isText && c.python
}

func (c *textCodec) limits() (lowest, release num.Nat) { return num.Nat{}, c.release }

func (c *textCodec) encode(v *version.Version) (num.Nat, []Issue) {
	base, isDraft := draftOf(v)
	switch {
	case c.python && v.IsPost():
		return c.release, []Issue{{kind: postRelease, Effect: allowedIf(c.lossy)}}
	case c.python && isDraft:
		value, _ := c.valueOf(base)
		return num.Max(value, num.Of(1)).Prev(), []Issue{{kind: devRelease, Effect: allowedIf(c.lossy)}}
	case c.python && v.IsDev():
		return c.devValue(v)
	case v.IsDev():
		return num.Nat{}, []Issue{{kind: devRelease}}
	}
	value, whole := c.valueOf(v.Prerelease())
	if !whole {
		return value, []Issue{{kind: textTooLong, Effect: allowedIf(c.lossy), limit: num.Of(uint64(c.symbols)).Prev()}}
	}
	return value, nil
}

// draftOf returns rc.1 for Python's 2.0rc1.dev1, which comes before it.
func draftOf(v *version.Version) (prerelease string, isDraft bool) {
	prerelease, _, hasDev := strings.Cut(v.Prerelease(), ".dev.")
	return prerelease, hasDev && version.Compare(v, new(version.New(v.Parts(), prerelease))) < 0
}

// devValue returns a dev release's serial as its value. Every other prerelease is higher, since its first symbol is not 0.
func (c *textCodec) devValue(v *version.Version) (num.Nat, []Issue) {
	_, serial, _ := v.Stage()
	last := num.FromDigits(strings.Repeat("99", max(c.symbols-1, 0)))
	if last.Less(serial) {
		return last, []Issue{{kind: serialOverflow, Effect: allowedIf(c.lossy), field: "dev", value: serial, limit: last}}
	}
	return serial, nil
}

// valueOf encodes as much of the prerelease as there is room for.
func (c *textCodec) valueOf(prerelease string) (value num.Nat, whole bool) {
	digits := make([]byte, 0, 2*c.symbols)
	put := func(symbol int) { digits = append(digits, byte('0'+symbol/10), byte('0'+symbol%10)) }
	for identifier := range strings.SplitSeq(prerelease, ".") {
		mark := textMark
		if num.IsDigits(identifier) {
			identifier = num.FromDigits(identifier).String()
			mark = len(identifier)
			if mark > longestNumeric {
				mark, identifier = longestNumeric, strings.Repeat("z", c.symbols)
			}
		}
		put(mark)
		for i := range len(identifier) {
			put(firstCharacter + strings.IndexByte(characters, identifier[i]))
		}
	}
	whole = len(digits) <= 2*c.symbols
	for len(digits) < 2*c.symbols {
		put(0)
	}
	return num.FromDigits(string(digits[:2*c.symbols])), whole
}

func (c *textCodec) decode(value num.Nat) (string, bool) {
	digits := value.String()
	digits = strings.Repeat("0", max(2*c.symbols-len(digits), 0)) + digits
	var out []byte
	for i := 0; i+1 < len(digits); i += 2 {
		switch symbol := int(digits[i]-'0')*10 + int(digits[i+1]-'0'); {
		case symbol >= firstCharacter:
			out = append(out, characters[symbol-firstCharacter])
		case symbol > 0 && i > 0:
			out = append(out, '.')
		}
	}
	// Only a value that encodes back to itself is a prerelease's.
	prerelease := string(out)
	again, whole := c.valueOf(prerelease)
	return prerelease, whole && again.Equal(value) && !strings.Contains("."+prerelease+".", "..")
}

func (c *textCodec) above(cut *ranges.Cut) []span {
	if cut.Version.IsDev() && !c.python {
		return []span{{num.Nat{}, c.release}}
	}
	first, whole := c.valueOf(cut.Version.Prerelease())
	if cut.Version.IsDev() {
		serial, issues := c.devValue(&cut.Version)
		first, whole = serial, issues == nil
	}
	if !whole || cut.Side == ranges.After {
		first = first.Next()
	}
	return []span{{first, c.release}}
}
