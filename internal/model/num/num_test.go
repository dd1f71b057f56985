package num_test

import (
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/testbed"
)

func TestParse(t *testing.T) {
	for source, want := range map[string]string{
		"007": "7", "1_000": "1000", "0XfF": "255", "21e8": "2100000000", "0x1e3": "483",
		"18446744073709551616": "18446744073709551616", "1e199": "1" + strings.Repeat("0", 199),
	} {
		if got, err := num.Parse(source); err != nil || got.String() != want {
			t.Errorf("Parse(%q) = %s, %v; want %s", source, got, err, want)
		}
	}
	for _, source := range []string{"", "-1", "+1", "1.0", "_1", "1_", "0x", "0x-1", "1e", "e1", "1e200", "1e99999999999999999999", strings.Repeat("1", 201)} {
		if got, err := num.Parse(source); err == nil {
			t.Errorf("Parse(%q) = %s; want an error", source, got)
		}
	}
}

func TestArithmeticIsExactAcrossTheWordBoundary(t *testing.T) {
	testbed.Check(t, 1000, func(t *rapid.T) {
		draw := func(name string) num.Nat {
			return num.FromDigits(rapid.StringMatching(`[0-9]{1,25}|1844674407370955161[4-7]|429496729[5-7]`).Draw(t, name))
		}
		a, b, c := draw("a"), draw("b"), draw("c")
		want := new(big.Int).Add(new(big.Int).Mul(a.Big(), b.Big()), c.Big())
		if got := c.AddProduct(a, b); got.String() != want.String() || !a.Mul(b).Add(c).Equal(got) || !got.Sub(c).Equal(a.Mul(b)) {
			t.Fatalf("a*b + c = %s; want %s", got, want)
		}
		if a.Cmp(b) != a.Big().Cmp(b.Big()) || a.Less(b) != (a.Cmp(b) < 0) {
			t.Fatalf("Cmp = %d, and Less = %v", a.Cmp(b), a.Less(b))
		}
		if q, r := a.DivMod(b.Next()); !r.AddProduct(q, b.Next()).Equal(a) || b.Less(r) {
			t.Fatalf("DivMod = %s, %s", q, r)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("0x1_f")
	f.Add("12e34")
	f.Fuzz(func(t *testing.T, source string) {
		if n, err := num.Parse(source); err == nil {
			if again, err := num.Parse(n.Hex()); err != nil || !again.Equal(n) || len(n.String()) > num.MaxDigits {
				t.Errorf("%q is %s, which reads back as %s, %v", source, n, again, err)
			}
		}
	})
}
