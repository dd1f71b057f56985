package layout

import (
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
)

// The symbols of "prerelease: text", two digits each; docs/encodings.md is the specification.
// An end (0) sorts below a numeric identifier (its length, 1 to 35), that below
// a text identifier (36), and all of them below a further character.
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
}

func newTextCodec(pre *field) *textCodec {
	return &textCodec{symbols: (len(pre.max.Next().String()) - 1) / 2, release: pre.max, lossy: pre.lossy}
}

func (c *textCodec) limits() (lowest, release num.Nat) { return num.Nat{}, c.release }

func (c *textCodec) encode(v *version.Version) (num.Nat, []Issue) {
	if v.IsDev() {
		return num.Nat{}, []Issue{{kind: devRelease}}
	}
	value, whole := c.valueOf(v.Prerelease())
	if !whole {
		return value, []Issue{{kind: textTooLong, Effect: allowedIf(c.lossy), limit: num.Of(uint64(c.symbols)).Prev()}}
	}
	return value, nil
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
	if cut.Version.IsDev() {
		return []span{{num.Nat{}, c.release}}
	}
	first, whole := c.valueOf(cut.Version.Prerelease())
	if !whole || cut.Side == ranges.After {
		first = first.Next()
	}
	return []span{{first, c.release}}
}
