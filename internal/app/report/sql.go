package report

import (
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
)

// Column is the name of an SQL column, checked to be nothing more.
type Column struct{ name string }

// NewColumn refuses anything but a plain name.
func NewColumn(name string) (Column, error) {
	const longest = 128
	if !layout.IsName(name) || len(name) > longest {
		return Column{}, fmt.Errorf("%s is no plain column name; "+
			"use letters, digits and underscores, and start with no digit", text.Quote(name))
	}
	return Column{name}, nil
}

// Within returns the SQL condition that the column lies within bounds, such as "(n BETWEEN 100 AND 199)". With a test,
// the condition also excludes prereleases.
func (c Column) Within(bounds []layout.Bound, test *layout.ReleaseTest) string {
	var conditions []string
	for _, b := range bounds {
		conditions = append(conditions, between(c.name, b))
	}
	if conditions == nil {
		return "(1 = 0)"
	}
	condition := "(" + strings.Join(conditions, " OR ") + ")"
	if test == nil {
		return condition
	}
	value := c.name
	if !test.Offset.IsZero() {
		value = fmt.Sprintf("(%s - %s)", value, test.Offset)
	}
	for _, modulus := range test.Moduli {
		value += " % " + modulus.String()
	}
	return fmt.Sprintf("(%s AND %s)", condition, between(value, layout.Bound{Low: test.Low, High: test.High}))
}

func between(value string, b layout.Bound) string {
	switch {
	case b.Endless:
		return fmt.Sprintf("%s >= %s", value, b.Low)
	case b.Low.Equal(b.High):
		return fmt.Sprintf("%s = %s", value, b.Low)
	}
	return fmt.Sprintf("%s BETWEEN %s AND %s", value, b.Low, b.High)
}
