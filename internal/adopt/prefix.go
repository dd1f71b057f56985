package adopt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// DatedTag is a tag with a version under any prefix.
type DatedTag struct {
	Name, Commit string
	Time         int64
}

// InferPrefix chooses the prefix of a project's tags. It prefers one that names the project's
// folder, then the one on most of the latest tagged commits, then one whose highest
// version is held in the project's files.
func InferPrefix(tags []DatedTag, folder string, held []version.Version) Because[string] {
	type group struct {
		prefix                          string
		named, recent, holds, bare, all int
		highest                         version.Version
		newest                          string
	}
	const latestCommits = 10
	slices.SortStableFunc(tags, func(a, b DatedTag) int { return cmp.Compare(b.Time, a.Time) })
	groups, latest := map[string]*group{}, map[string]int{}
	var ranked []*group
	for _, tag := range tags {
		prefix, v, found := gate.SplitTag(tag.Name)
		if !found {
			continue
		}
		g := groups[prefix]
		if g == nil {
			g = &group{prefix: prefix, newest: tag.Name, named: count(namesFolder(prefix, folder)), bare: count(prefix == "")}
			groups[prefix], ranked = g, append(ranked, g)
		}
		if _, seen := latest[tag.Commit]; !seen && len(latest) < latestCommits {
			latest[tag.Commit] = latestCommits - len(latest) // The later, the more it weighs.
		}
		if g.all, g.recent = g.all+1, g.recent+latest[tag.Commit]; version.Compare(&v, &g.highest) > 0 {
			g.highest = v
		}
	}
	if ranked == nil {
		return Because[string]{}
	}
	for _, g := range ranked {
		g.holds = count(g.recent > 0 && slices.ContainsFunc(held, func(v version.Version) bool { return version.Alike(&v, &g.highest) }))
		g.recent *= 1 + 2*g.holds + g.bare
	}
	best := slices.MaxFunc(ranked, func(a, b *group) int {
		return cmp.Or(a.named-b.named, a.recent-b.recent, a.all-b.all, len(b.prefix)-len(a.prefix))
	})
	if best.prefix == "" {
		return Because[string]{}
	}
	reason := fmt.Sprintf("It is on %s with a version, such as %s.", text.Count(best.all, "tag"), best.newest)
	if len(ranked) > 1 {
		reason += " Tags with another prefix are passed over."
	}
	return Because[string]{best.prefix, reason}
}

// namesFolder reports whether the prefix's last word is the folder's, as in @scope/ui@ for packages/ui.
func namesFolder(prefix, folder string) bool {
	name := folder[strings.LastIndexByte(folder, '/')+1:]
	before, named := strings.CutSuffix(strings.TrimRight(prefix, "/@-_"), name)
	return folder != "." && named && (before == "" || strings.HasSuffix(before, "/"))
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
