package tagname

import (
	"cmp"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
)

// Habit is how a project spells its tags, beyond the prefix.
type Habit struct {
	lead   string // such as v
	suffix string // one of the naming's, or ""
	// CarriesNumber is true when a tag ends in its release's number, as +N or in its suffix.
	CarriesNumber bool
}

// FirstHabit returns the habit for a project's first tag: a v, unless there is a prefix. A Go module always gets the v.
func (n Naming) FirstHabit(isGoModule bool) Habit {
	if !n.endsInV() && (n.Prefix == "" || isGoModule) {
		return Habit{lead: "v"}
	}
	return Habit{}
}

// HabitOf returns the habit that a release's tag shows.
func (n Naming) HabitOf(r *gate.Release) Habit {
	rest := strings.TrimPrefix(r.Tag, n.Prefix)
	return Habit{
		lead: rest[:len(rest)-len(strings.TrimLeft(rest, "vV."))], suffix: n.suffixOf(rest), CarriesNumber: r.Version.HasBuild(),
	}
}

// Bare returns a tag without its prefix and suffix.
func (n Naming) Bare(tag string) string {
	return n.withoutSuffix(strings.TrimLeft(strings.TrimPrefix(tag, n.Prefix), "."))
}

// suffixOf returns the longest of the naming's suffixes that a tag has, or "".
func (n Naming) suffixOf(tag string) (longest string) {
	shortest := tag
	for _, suffix := range n.Suffixes {
		if rest, _ := cutSuffix(tag, suffix); len(rest) < len(shortest) {
			shortest, longest = rest, suffix
		}
	}
	return longest
}

// Spell returns a proposal's tag under a habit. The proposal's own suffix or +N is kept. number may be nil.
func (n Naming) Spell(p *gate.Proposal, habit Habit, number *num.Nat) string {
	v, suffix := p.Version, cmp.Or(n.suffixOf(p.Tag), habit.suffix)
	if habit.CarriesNumber && v.Metadata() == "" && number != nil {
		v = v.WithMetadata(number.String())
	}
	switch {
	case !strings.Contains(suffix, BuildName):
		return n.Prefix + habit.lead + v.String() + suffix
	case !v.HasBuild():
		return n.Prefix + habit.lead + v.String()
	}
	return n.Prefix + habit.lead + v.WithMetadata("").String() + strings.Replace(suffix, BuildName, v.Metadata(), 1)
}
