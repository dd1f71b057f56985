package versionfile

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/version"
)

// Candidate is a release as owners judge it.
type Candidate struct {
	Version  *version.Version
	Number   *version.Count   // of the file's counter; nil if it is not known
	Previous *version.Version // nil if there is none, or its order is not judged
	// PreviousNumber is the highest number that the counter is known to have reached before, or nil.
	PreviousNumber *version.Count
	Tags           Tags
	Neighbours     []Neighbour // those of the file's Neighbours that exist
	ToAppStore     bool        // app-store is set
	IsStamped      bool        // the run is about to write it into the file
}

// Tags is the tags that owners judge.
type Tags struct {
	Own     []string // the tags that the release has or is about to get; nil if they are not judged
	Recent  []string // of the last releases
	Partial bool     // the others were not listed, so Recent tells nothing
}

// Ground is what an owner refuses a release for.
type Ground int

// The grounds.
const (
	DoesNotFit Ground = iota // a part or the number passes a limit, or cannot be spelled
	OutOfOrder               // the owner does not put it after the previous release
	Mismatch                 // the file does not go with it
	Repeated                 // the owner takes it for another release
	Unseen                   // the owner passes over its tag
	Leap                     // its number uses up room for good
)

// Refusal is what a file's owner has against a release.
type Refusal struct {
	Ground  Ground
	Line    int
	Reason  string
	Warning bool
	// IsStampable is true when a stamp would mend the file. Reason then has no advice.
	IsStampable bool
}

// ownedValue is a value that an owner reads.
type ownedValue struct {
	owner   *owner
	span    span
	line    int
	value   string
	path    string
	follows bool
	namedBy string // the neighbour that gives the owner its say
	// isUnbacked is true when its file leaves the version to the build, and no listed file holds one.
	isUnbacked bool
}

// Refusals returns what the file's owners have against a release.
func (c *Contents) Refusals(release Candidate) (refusals []Refusal) {
	for _, owned := range c.owned {
		o := owned.owner
		owned.path, owned.follows, owned.namedBy = c.File.Path, c.File.Follows, o.namedAmong(c.File.Path, release.Neighbours)
		owned.isUnbacked = c.File.isUnbacked
		if o.namedBy != nil && owned.namedBy == "" {
			continue
		}
		for _, judge := range o.rules {
			if r := judge(owned, release); r.Reason != "" {
				r.Line = owned.line
				refusals = append(refusals, r)
			}
		}
	}
	return refusals
}

// ownersOf returns the owners that may read something in a file.
func ownersOf(file string) []owner {
	return slices.DeleteFunc(owners(), func(o owner) bool { return o.files != nil && !o.files(file) })
}

// dialect is what a file's entry and its owners mean for the spelling of its values.
type dialect struct {
	dotted     bool // its number may have parts
	respellers []owner
}

func (f *File) dialect() dialect {
	keepsSpelling := func(o owner) bool { return o.respell == nil }
	return dialect{dotted: f.CountsApart(), respellers: slices.DeleteFunc(ownersOf(f.Path), keepsSpelling)}
}

// respelled returns a span as its owners read and write it.
func (d dialect) respelled(source string, s span) span {
	found := site{s, source}
	for i := range d.respellers {
		if o := &d.respellers[i]; o.reads(found) {
			o.respell(&found)
		}
	}
	return found.span
}

// noteOwners keeps a value for each owner that reads it.
func (c *Contents) noteOwners(d *document, s span, line int) {
	for i := range d.owners {
		o := &d.owners[i]
		isKnown := func(owned ownedValue) bool {
			isSame := owned.value == d.text(s) && owned.span.part == s.part && owned.span.form == s.form
			return owned.owner.name == o.name && (!o.eachValue || isSame)
		}
		if slices.ContainsFunc(c.owned, isKnown) {
			continue
		}
		if s.owner == o.name || o.reads != nil && o.reads(site{s, d.source}) {
			// Only these are kept of the span, since its texts would keep the whole file alive.
			kept := span{
				form: s.form, part: s.part, field: s.field, sign: s.sign,
				computed: s.computed, lenient: s.lenient, takesRevision: s.takesRevision,
			}
			c.owned = append(c.owned, ownedValue{owner: new(*o), span: kept, line: line, value: strings.Clone(d.text(s))})
		}
	}
}

// ownerMark returns a span over the text of s that only the owner o reads. A stamp never writes a mark.
func ownerMark(s span, o ownerName) span {
	return span{start: s.start, end: s.end, form: asMark, owner: o, computed: s.computed}
}

// registryAt is ownerMark for a registry. The registry's rules are lenient with a private package.
func registryAt(s span, registry ownerName, isPrivate bool) span {
	mark := ownerMark(s, registry)
	mark.lenient = isPrivate
	return mark
}

// withRegistry marks a manifest's version as one that a registry orders.
func withRegistry(spans []span, registry ownerName, isPrivate bool) []span {
	if i := slices.IndexFunc(spans, span.isOwnVersion); i >= 0 && !spans[i].computed {
		return append(spans, registryAt(spans[i], registry, isPrivate))
	}
	return spans
}

// GoesToPlay reports whether the file's number is an Android versionCode.
func (c *Contents) GoesToPlay() bool {
	return slices.ContainsFunc(c.owned, func(owned ownedValue) bool { return owned.owner.name == android })
}

// GoesToApple reports whether the file belongs to an app for Apple's systems.
func (c *Contents) GoesToApple() bool {
	return slices.ContainsFunc(kindsOf(File{Path: c.File.Path}), func(k kind) bool { return k.owner == apple })
}

// ListedAlone returns the names of the files that are worth listing for their owner's rules, even with no version in them.
func ListedAlone() (names []string) {
	for _, o := range owners() {
		if o.listedAlone != "" {
			names = append(names, o.listedAlone)
		}
	}
	return names
}

// HasOnlyRules reports whether the file is readable and has an owner, but no version, as go.mod.
func (c *Contents) HasOnlyRules() bool {
	return c.VersionFault == nil && len(c.Versions) == 0 && len(c.owned) > 0
}
