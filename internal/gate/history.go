package gate

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Release is a tag with a version.
type Release struct {
	Tag     string
	Version version.Version
	Commit  string // empty where it was not looked up
	Index   int    // of the tag in the caller's list
	// Unpushed is true when the remote was asked, and lacks the tag.
	Unpushed bool
}

// aside is a sentence to add to a problem that this release causes, or "".
func (r *Release) aside() string {
	if !r.Unpushed {
		return ""
	}
	return fmt.Sprintf(`. That tag is only in this clone: if it is stale, run "git tag -d %s"`, text.ShellWord(r.Tag))
}

func (r *Release) isShort() bool { return r.Version.Len() <= 2 }

// CommitsNeeded yields the tags whose commit must be looked up: those that could be an alias, as v1 can,
// or have one, and those with the same parts as v. v may be nil.
func CommitsNeeded(candidates []Release, v *version.Version) iter.Seq[*Release] {
	major := func(r *Release) uint64 { return r.aliasKey(1).parts[0] }
	shortMajors := map[uint64]bool{}
	for i := range candidates {
		if r := &candidates[i]; r.isShort() {
			shortMajors[major(r)] = true
		}
	}
	return func(yield func(*Release) bool) {
		for i := range candidates {
			r := &candidates[i]
			if (shortMajors[major(r)] || v != nil && version.CompareParts(&r.Version, v) == 0) && !yield(r) {
				return
			}
		}
	}
}

// History is the tags with a version under one prefix.
type History struct {
	// Partial is true when tags may be missing, which the policy allows. The history then serves only to find the proposal's tag.
	Partial bool
	// Misses is the tags that only begin like a version, each with its leading parts.
	Misses  []Release
	tags    []Release
	aliases map[*Release]*Release // to the longer release
}

// NewHistory finds the aliases among candidates. Commit must be set in each that CommitsNeeded yields.
func NewHistory(candidates []Release) *History {
	h := &History{tags: candidates, aliases: map[*Release]*Release{}}
	short := map[aliasKey][]*Release{}
	for i := range candidates {
		if r := &candidates[i]; r.isShort() && r.Commit != "" {
			key := r.aliasKey(r.Version.Len())
			short[key] = append(short[key], r)
		}
	}
	for i := 0; i < len(candidates) && len(short) > 0; i++ {
		longer := &candidates[i]
		for length := 1; length < min(longer.Version.Len(), 3); length++ {
			for _, r := range short[longer.aliasKey(length)] {
				if begins(&r.Version, &longer.Version) && outranks(longer, h.aliases[r]) {
					h.aliases[r] = longer
				}
			}
		}
	}
	for r, longer := range h.aliases {
		if longest := h.aliases[longer]; longest != nil {
			h.aliases[r] = longest
		}
	}
	return h
}

// aliasKey groups v1 and v1.2 with v1.2.3 on the same commit.
type aliasKey struct {
	commit string
	length int
	parts  [2]uint64
}

func (r *Release) aliasKey(length int) aliasKey {
	b := aliasKey{commit: r.Commit, length: length}
	for i := range length {
		b.parts[i], _ = r.Version.Part(i).Word()
	}
	return b
}

func begins(short, longer *version.Version) bool {
	return short.Len() < longer.Len() && version.ShareParts(short, longer, short.Len()) &&
		!short.IsPost() && (short.IsStable() || short.Prerelease() == longer.Prerelease())
}

func outranks(r, other *Release) bool {
	return other == nil || version.Compare(&r.Version, &other.Version) > 0
}

// Releases returns the tags that count as releases.
func (h *History) Releases() []*Release {
	return h.releasesExcept(func(*Release) bool { return false })
}

// releasesExcept leaves out the excluded tags, the aliases and, if any release has more parts, tags of one part such as v7.
func (h *History) releasesExcept(excluded func(*Release) bool) []*Release {
	releases := make([]*Release, 0, len(h.tags))
	for i := range h.tags {
		if r := &h.tags[i]; h.aliases[r] == nil && !excluded(r) {
			releases = append(releases, r)
		}
	}
	if slices.ContainsFunc(releases, func(r *Release) bool { return r.Version.Written() > 1 }) {
		return slices.DeleteFunc(releases, func(r *Release) bool { return r.Version.Written() == 1 })
	}
	return releases
}

// aliased returns v1.2.3 for a proposed v1 that is a tag on the same commit. It returns nil for what is no alias.
func (h *History) aliased(p *Proposal) (longer *Release) {
	for r, target := range h.aliases {
		sameSpelling := r.Commit == p.Commit && r.Version.String() == p.Version.String()
		if p.From.File == "" && (r.Tag == p.Tag || sameSpelling) && outranks(target, longer) {
			longer = target
		}
	}
	return longer
}

// Compare orders two releases under a layout: its stages decide between
// prereleases of one version, and its build field between rebuilds.
func Compare(l *layout.Layout, a, b *version.Version) int {
	if order := version.CompareParts(a, b); order != 0 {
		return order
	}
	order := version.Compare(a, b)
	stageA, stagedA := l.StageValue(a)
	stageB, stagedB := l.StageValue(b)
	if stagedA && stagedB && (!stageA.Equal(stageB) || version.Alike(a, b)) {
		order = stageA.Cmp(stageB)
	}
	if order == 0 && l.HasBuild() {
		return a.Build().Cmp(b.Build())
	}
	return order
}

// Highest returns the highest of the releases that match, or nil.
func Highest(l *layout.Layout, releases []*Release, matches func(*Release) bool) (highest *Release) {
	for _, r := range releases {
		if (highest == nil || Compare(l, &r.Version, &highest.Version) > 0) && matches(r) {
			highest = r
		}
	}
	return highest
}

// IsApart is true when v is below the highest release and was never released itself, like a helper package's version.
func IsApart(v *version.Version, ascending []*Release) bool {
	isIt := func(r *Release) bool { return version.Alike(&r.Version, v) }
	return len(ascending) > 0 && version.Compare(v, &ascending[len(ascending)-1].Version) < 0 && !slices.ContainsFunc(ascending, isIt)
}

// Ascending sorts releases in place, lowest first, and returns them.
func Ascending(l *layout.Layout, releases []*Release) []*Release {
	slices.SortStableFunc(releases, func(a, b *Release) int { return Compare(l, &a.Version, &b.Version) })
	return releases
}

// skippedFrom returns the highest of Skipped, or nil.
func (h *History) skippedFrom(v *version.Version, releases []*Release) (highest *Release) {
	for _, r := range h.Skipped(v, releases) {
		if outranks(r, highest) {
			highest = r
		}
	}
	return highest
}

// Skipped returns the tags that do not count as releases, though their leading parts are at or above v's.
func (h *History) Skipped(v *version.Version, releases []*Release) (skipped []*Release) {
	consider := func(r *Release) {
		if version.CompareParts(&r.Version, v) >= 0 {
			skipped = append(skipped, r)
		}
	}
	for i := range h.Misses {
		consider(&h.Misses[i])
	}
	if len(releases) == 0 || releases[0].Version.Written() == 1 {
		return skipped
	}
	// A tag such as v7 is unlikely to be a date or a build number. But v1 beside a proposed 1.3.0 will be its alias.
	for i := range h.tags {
		r := &h.tags[i]
		if r.Version.Written() == 1 && h.aliases[r] == nil && !version.ShareParts(&r.Version, v, 1) &&
			strings.HasSuffix(strings.ToLower(r.Tag), "v"+strings.ToLower(r.Version.String())) {
			consider(r)
		}
	}
	return skipped
}
