package audit

import (
	"fmt"
	"slices"
	"sort"

	"github.com/verpack/verpack/internal/gate"
)

// counter is the numbers that the releases so far took from one counter.
type counter struct {
	holders map[string]*gate.Release // by number
	// records is those that no release has both beaten and preceded, by rising time and so by rising number.
	records []record
}

type record struct {
	shipped gate.Shipped
	time    int64
}

// count holds a number against the lower releases. It need only be above those that were made before it.
func (r *replay) count(found gate.Shipped, time int64) []gate.Problem {
	c, v := r.counters[found.OwnFile], &found.Release.Version
	if c == nil {
		c = &counter{holders: map[string]*gate.Release{}}
		r.counters[found.OwnFile] = c
	}
	key := found.Number.String()
	holder := c.holders[key]
	if holder == nil && !found.Stray {
		c.holders[key] = found.Release
	}
	subject := fmt.Sprintf("%s has the number %s (%s)", v, found.Number, found.Source)
	switch {
	case found.Stray:
		return nil // The rule files has said what is wrong.
	case holder != nil && gate.Compare(r.layout, &holder.Version, v) != 0:
		return []gate.Problem{gate.RuleUnique.Errorf("%s, as %s has; a store takes a number only once",
			subject, holder.Tag)}
	}
	if lower := c.add(record{found, time}); lower != nil {
		return []gate.Problem{gate.RuleFloor.Errorf("%s, which is below %s, the number of the earlier %s; "+
			"if the numbers began anew, set baseline", subject, lower.Number, lower.Release.Tag)}
	}
	return nil
}

// add returns the highest number from before the record's time, if that is above it.
func (c *counter) add(added record) *gate.Shipped {
	i := sort.Search(len(c.records), func(i int) bool { return c.records[i].time > added.time })
	if i > 0 && added.shipped.Number.Less(c.records[i-1].shipped.Number) {
		return new(c.records[i-1].shipped)
	}
	end := i
	for end < len(c.records) && !added.shipped.Number.Less(c.records[end].shipped.Number) {
		end++
	}
	c.records = slices.Replace(c.records, i, end, added)
	return nil
}
