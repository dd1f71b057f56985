package version

import (
	"strings"

	"github.com/verpack/verpack/internal/model/num"
)

// Count is a counter's value: a whole number, or a dotted one such as 5.1.0, which is ordered as a version.
type Count struct {
	Whole  num.Nat  // the first part of a dotted one
	Dotted *Version // nil for a whole number
}

// Whole returns the count that is n.
func Whole(n num.Nat) Count { return Count{Whole: n} }

// ParseCount reads a whole or a dotted number.
func ParseCount(s string) (Count, error) {
	if !strings.Contains(s, ".") {
		n, err := num.Parse(s)
		return Whole(n), err
	}
	v, err := Parse(s)
	return Count{v.Part(0), &v}, err
}

func (c Count) version() *Version {
	if c.Dotted != nil {
		return c.Dotted
	}
	return new(New([]num.Nat{c.Whole}, ""))
}

// Cmp returns -1, 0 or 1 as c is below, equal to or above other. 10 equals 10.0.0.
func (c Count) Cmp(other Count) int {
	if c.Dotted == nil && other.Dotted == nil {
		return c.Whole.Cmp(other.Whole)
	}
	return Compare(c.version(), other.version())
}

// Less reports whether c is below other.
func (c Count) Less(other Count) bool { return c.Cmp(other) < 0 }

// Equal reports whether c and other are one number.
func (c Count) Equal(other Count) bool { return c.Cmp(other) == 0 }

// Next raises the last part, or drops a prerelease's label.
func (c Count) Next() Count {
	if c.Dotted == nil {
		return Whole(c.Whole.Next())
	}
	parts := make([]num.Nat, c.Dotted.Written())
	for i := range parts {
		parts[i] = c.Dotted.Part(i)
	}
	last := len(parts) - 1
	if c.Dotted.IsStable() {
		parts[last] = parts[last].Next()
	}
	return Count{parts[0], new(New(parts, ""))}
}

// Key is the same for equal counts.
func (c Count) Key() string {
	if c.Dotted == nil {
		return c.Whole.String()
	}
	parts := c.Dotted.Parts()
	for len(parts) > 1 && parts[len(parts)-1].IsZero() {
		parts = parts[:len(parts)-1]
	}
	return New(parts, c.Dotted.Prerelease()).String()
}

func (c Count) String() string {
	if c.Dotted != nil {
		return c.Dotted.String()
	}
	return c.Whole.String()
}
