// Package num is exact arithmetic on whole numbers of any size, such as Pow(10, 30).
// A value that fits a machine word is kept in one, so the common case never allocates.
package num

import (
	"cmp"
	"math/big"
	"math/bits"
	"strconv"
)

// Nat is an immutable whole number. Its zero value is 0.
type Nat struct {
	word uint64
	big  *big.Int // set only when the value needs more than a word
}

// Of returns word as a Nat.
func Of(word uint64) Nat { return Nat{word: word} }

// FromBig takes ownership of n, which must not be negative.
func FromBig(n *big.Int) Nat {
	if n.IsUint64() {
		return Of(n.Uint64())
	}
	return Nat{big: n}
}

// Pow returns base to the power of exponent.
func Pow(base, exponent int) Nat {
	return FromBig(new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(exponent)), nil))
}

// Big returns n for reading; the caller must not change it.
func (n Nat) Big() *big.Int {
	if n.big != nil {
		return n.big
	}
	return new(big.Int).SetUint64(n.word)
}

// Word returns n as a machine word, if it is that small.
func (n Nat) Word() (uint64, bool) { return n.word, n.big == nil }

// IsZero reports whether n is 0.
func (n Nat) IsZero() bool { return n.big == nil && n.word == 0 }

// Cmp returns -1, 0 or 1 as n is below, equal to or above m.
func (n Nat) Cmp(m Nat) int {
	switch {
	case n.big == nil && m.big == nil:
		return cmp.Compare(n.word, m.word)
	case n.big == nil:
		return -1
	case m.big == nil:
		return 1
	}
	return n.big.Cmp(m.big)
}

// Equal reports whether n is m.
func (n Nat) Equal(m Nat) bool { return n.Cmp(m) == 0 }

// Less reports whether n is below m.
func (n Nat) Less(m Nat) bool {
	if n.big == m.big {
		return n.word < m.word
	}
	return n.Cmp(m) < 0
}

// Add returns n + m.
func (n Nat) Add(m Nat) Nat {
	if sum, carry := bits.Add64(n.word, m.word, 0); carry == 0 && n.big == nil && m.big == nil {
		return Of(sum)
	}
	return FromBig(new(big.Int).Add(n.Big(), m.Big()))
}

// Sub returns n - m, or 0 where that would be negative.
func (n Nat) Sub(m Nat) Nat {
	switch {
	case n.Less(m):
		return Nat{}
	case n.big == nil:
		return Of(n.word - m.word)
	}
	return FromBig(new(big.Int).Sub(n.big, m.Big()))
}

// Next returns n + 1.
func (n Nat) Next() Nat { return n.Add(Of(1)) }

// Prev returns n - 1, or 0 for 0.
func (n Nat) Prev() Nat { return n.Sub(Of(1)) }

// Mul returns n * m.
func (n Nat) Mul(m Nat) Nat {
	if high, low := bits.Mul64(n.word, m.word); high == 0 && n.big == nil && m.big == nil {
		return Of(low)
	}
	return FromBig(new(big.Int).Mul(n.Big(), m.Big()))
}

// AddProduct returns n + a*b.
func (n Nat) AddProduct(a, b Nat) Nat {
	high, low := bits.Mul64(a.word, b.word)
	if sum, carry := bits.Add64(n.word, low, 0); high|carry == 0 && n.big == nil && a.big == nil && b.big == nil {
		return Of(sum)
	}
	return n.Add(a.Mul(b))
}

// DivMod returns n / m, rounded down, and the remainder. m must not be 0.
func (n Nat) DivMod(m Nat) (quotient, remainder Nat) {
	if n.big == nil && m.big == nil {
		return Of(n.word / m.word), Of(n.word % m.word)
	}
	q, r := new(big.Int).QuoRem(n.Big(), m.Big(), new(big.Int))
	return FromBig(q), FromBig(r)
}

// Div returns n / m, rounded down.
func (n Nat) Div(m Nat) Nat {
	quotient, _ := n.DivMod(m)
	return quotient
}

// Mod returns the remainder of n / m.
func (n Nat) Mod(m Nat) Nat {
	_, remainder := n.DivMod(m)
	return remainder
}

// Min returns the lower of a and b.
func Min(a, b Nat) Nat {
	if b.Less(a) {
		return b
	}
	return a
}

// Max returns the higher of a and b.
func Max(a, b Nat) Nat {
	if a.Less(b) {
		return b
	}
	return a
}

// Log returns 3 for 1000 in base 10. exact is false if n is no power of base.
func (n Nat) Log(base int) (exponent int, exact bool) {
	power := Of(1)
	for ; power.Less(n); exponent++ {
		power = power.Mul(Of(uint64(base)))
	}
	return exponent, power.Equal(n)
}

// Append appends n's digits in the given base.
func (n Nat) Append(to []byte, base int) []byte {
	if n.big != nil {
		return n.big.Append(to, base)
	}
	return strconv.AppendUint(to, n.word, base)
}

func (n Nat) String() string { return string(n.Append(nil, 10)) }

// Hex returns n as 0x and lower-case digits.
func (n Nat) Hex() string { return string(n.Append([]byte("0x"), 16)) }
