package adopt

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// datedTag is a tag with a version under any prefix.
type datedTag struct {
	name, commit string
	time         int64 // of its commit; 0 if unknown
}

// datedTags returns the tags that have a digit, newest first. Those of one time come in their versions' order.
func datedTags(known *ledger.Ledger) (tags []datedTag) {
	for i, tag := range slices.Backward(known.Tags) {
		if strings.ContainsAny(tag.Name, "0123456789") {
			id, _ := known.Peel(i) // What cannot be read is no evidence.
			tags = append(tags, datedTag{tag.Name, id, commitTime(known, id)})
		}
	}
	slices.SortStableFunc(tags, func(a, b datedTag) int {
		if a.time != b.time {
			return cmp.Compare(b.time, a.time)
		}
		_, first, _ := tagname.SplitTag(a.name)
		_, second, _ := tagname.SplitTag(b.name)
		return version.Compare(&second, &first)
	})
	return tags
}

// upToHead leaves out the tags of later commits, if there are others. An old branch keeps to the prefix of its time.
func upToHead(tags []datedTag, p *project.Project, known *ledger.Ledger) []datedTag {
	head, _ := p.Head() // Without a HEAD, no tag is older.
	now := commitTime(known, head)
	isRelease := func(tag datedTag) bool { _, _, found := tagname.SplitTag(tag.name); return found }
	older := slices.DeleteFunc(slices.Clone(tags), func(tag datedTag) bool { return tag.time > now })
	if p.Dir == "." && slices.ContainsFunc(older, isRelease) {
		return older
	}
	return tags
}

func commitTime(known *ledger.Ledger, id repo.ID) int64 {
	commit, err := known.Objects.Commit(id)
	if err != nil {
		return 0
	}
	return commit.Time
}

// prefixGroup is the tags with one prefix, and what speaks for them.
type prefixGroup struct {
	prefix, newest string
	highest        version.Version
	named          int // 1 if the prefix names the project's folder, else 0
	recent, all    int
	stable         bool
}

// rankPrefixes returns the prefixes of recent tags, the likeliest first. A prefix that names the project's folder
// leads. The others go by how many recent commits they tag, weighted by weightOf.
func rankPrefixes(tags []datedTag, folder string, held []version.Version) (ranked []because[string]) {
	groups := groupByPrefix(tags, folder)
	for _, g := range groups {
		holds := slices.ContainsFunc(held, func(v version.Version) bool {
			return version.CompareParts(&v, &g.highest) == 0
		})
		isRelease := g.stable && !text.HasWord(text.Words(g.prefix), append(nightlyWords(), prereleaseWords()...)...)
		g.recent *= weightOf(holds, g.prefix == "", isRelease)
	}
	slices.SortStableFunc(groups, func(b, a *prefixGroup) int {
		return cmp.Or(a.named-b.named, a.recent-b.recent, a.all-b.all, len(b.prefix)-len(a.prefix))
	})
	for i, g := range groups {
		reason := ""
		if len(groups) > 1 {
			reason = fmt.Sprintf("Releases are tagged like %s. Tags with another prefix are passed over.", g.newest)
		}
		if i == 0 || g.recent > 0 {
			ranked = append(ranked, because[string]{g.prefix, reason})
		}
	}
	if ranked == nil {
		return []because[string]{{}}
	}
	return ranked
}

func groupByPrefix(tags []datedTag, folder string) (groups []*prefixGroup) {
	byPrefix, weights := map[string]*prefixGroup{}, map[string]int{}
	for _, tag := range tags {
		prefix, v, found := tagname.SplitTag(tag.name)
		if !found {
			continue
		}
		g := byPrefix[prefix]
		if g == nil {
			g = &prefixGroup{prefix: prefix, newest: tag.name, named: count(namesFolder(prefix, folder))}
			byPrefix[prefix], groups = g, append(groups, g)
		}
		if _, seen := weights[tag.commit]; !seen && len(weights) < longCount {
			weights[tag.commit] = longCount - len(weights) // The later, the more it weighs.
		}
		g.all++
		g.recent += weights[tag.commit]
		g.stable = g.stable || v.IsStable()
		if version.Compare(&v, &g.highest) > 0 && (weights[tag.commit] > 0 || g.recent == 0) {
			g.highest = v
		}
	}
	return groups
}

// heldAtTop returns the versions in the files of known kinds that stand in the project's folder, or in its app.
func heldAtTop(p *project.Project, tracked []string) (held []version.Version) {
	files, _ := p.VersionFiles() // What cannot be read is no evidence.
	for _, name := range tracked {
		if path.Dir(name) == p.Dir && versionfile.HasKind(name) && !versionfile.IsLock(name) {
			files = append(files, versionfile.File{Path: name})
		}
	}
	contents, _ := p.Reader.Read(p.Files, files)
	for _, c := range contents {
		if h, _, found := versionfile.Supply([]versionfile.Contents{c}); found && h.Version.Written() > 1 {
			held = append(held, h.Version)
		}
	}
	return held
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

// weightOf says how much the recent tags of a prefix count.
func weightOf(isInFiles, isBare, isRelease bool) int {
	const (
		inFiles  = 4  // a monorepo's helpers are tagged more often than the product that its root holds
		bare     = 2  // tags without a prefix are mostly the product's
		releases = 20 // nightly tags far outnumber the releases
	)
	weight := 1
	if isInFiles {
		weight += inFiles
	}
	if isBare {
		weight += bare
	}
	if isRelease {
		weight *= releases
	}
	return weight
}

// siblingsPattern returns a prefix for a package that has no release yet: a sibling's, with this package's name.
func siblingsPattern(ranked []because[string], p *project.Project) []because[string] {
	if p.Dir == "." || namesFolder(ranked[0].value, p.Dir) {
		return ranked
	}
	_, siblings, _ := p.Files.List(path.Dir(p.Dir)) // What cannot be listed has no siblings.
	for _, prefix := range ranked {
		if i := slices.IndexFunc(siblings, func(folder string) bool { return namesFolder(prefix.value, folder) }); i >= 0 {
			theirs := path.Base(siblings[i])
			at := strings.LastIndex(prefix.value, theirs)
			own := because[string]{prefix.value[:at] + path.Base(p.Dir) + prefix.value[at+len(theirs):],
				fmt.Sprintf("This package has no release yet. Its sibling's tags begin with %s.", prefix.value)}
			return []because[string]{own}
		}
		if prefix.value == "" {
			break // The whole repository is released at once.
		}
	}
	return ranked
}
