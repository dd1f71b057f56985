package num

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// MaxDigits is the length of the longest number that is read or given.
const MaxDigits = 200

// wordDigits is how many decimal digits always fit a machine word.
const wordDigits = 19

// IsDigits reports whether s is one or more decimal digits.
func IsDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// FromDigits reads a string that has only decimal digits. An empty string is 0.
func FromDigits(digits string) Nat {
	if len(digits) > wordDigits {
		n, _ := new(big.Int).SetString(digits, 10)
		return FromBig(n)
	}
	var word uint64
	for i := range len(digits) {
		word = word*10 + uint64(digits[i]-'0')
	}
	return Of(word)
}

// Parse reads 1020399, 1_000, 0xff or 1e6. Leading zeros are not octal.
func Parse(s string) (Nat, error) {
	if len(s) <= MaxDigits && IsDigits(s) {
		return FromDigits(s), nil
	}
	plain := strings.ToLower(strings.ReplaceAll(s, "_", ""))
	if len(plain) > MaxDigits {
		return Nat{}, tooLong(s)
	}
	n, ok := parsePlain(plain)
	if !ok || s[0] == '_' || s[len(s)-1] == '_' {
		return Nat{}, fmt.Errorf("%s is not a whole number; write one such as 1020399, 1_000, 0xff or 1e6",
			text.Quote(s))
	}
	if n.TooLong() {
		return Nat{}, tooLong(s)
	}
	return n, nil
}

func parsePlain(s string) (Nat, bool) {
	if digits, isHex := strings.CutPrefix(s, "0x"); isHex {
		n, ok := new(big.Int).SetString(digits, 16)
		if !ok || strings.ContainsAny(digits, "+-") {
			return Nat{}, false
		}
		return FromBig(n), true
	}
	digits, exponent, scaled := strings.Cut(s, "e")
	if !IsDigits(digits) || scaled && !IsDigits(exponent) {
		return Nat{}, false
	}
	// Atoi gives 0 for no exponent, and saturates on a huge one. Capped, that is cheap to compute and still too long.
	zeros, _ := strconv.Atoi(exponent)
	return FromDigits(digits).Mul(Pow(10, min(zeros, MaxDigits))), true
}

// TooLong reports whether n has more than MaxDigits digits.
func (n Nat) TooLong() bool {
	const alwaysShortBits = 664
	return n.big != nil && n.big.BitLen() > alwaysShortBits && !n.Less(Pow(10, MaxDigits))
}

func tooLong(s string) error {
	return fmt.Errorf("%s is too large: a number has at most %d digits", text.Quote(s), MaxDigits)
}
