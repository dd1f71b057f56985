// Package tagname reads the version in a tag's name, and spells the tag for a version.
// For example, under the prefix "app-", the tag app-v1.2.3 has the version 1.2.3.
package tagname

import (
	"fmt"
	"path"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Naming says which tags are releases.
type Naming struct {
	Prefix   string // a "*" in it is open until Resolve fills it
	Ignore   []string
	Suffixes []string // what may follow the version, and is no part of it
}

// IsOpen reports whether the prefix has a "*".
func (n Naming) IsOpen() bool { return strings.Contains(n.Prefix, "*") }

// Read returns the version of a tag that is the prefix, an optional v and a version, and is not ignored.
func (n Naming) Read(tag string) (version.Version, bool) {
	rest, prefixed := n.cut(tag)
	if !prefixed || !startsAsVersion(rest) || n.Ignores(tag) {
		return version.Version{}, false
	}
	v, err := version.Parse(n.withoutSuffix(rest))
	return v, err == nil
}

// cut takes off the prefix, and the dot that may follow a v at its end.
func (n Naming) cut(tag string) (rest string, prefixed bool) {
	rest, prefixed = strings.CutPrefix(tag, n.Prefix)
	if n.endsInV() {
		rest = strings.TrimPrefix(rest, ".")
	}
	return rest, prefixed
}

// Leading returns the parts that a tag begins with: 1.2 for v1.2.x. A single part counts only after a v.
func (n Naming) Leading(tag string) (leading version.Version, begins bool) {
	rest, prefixed := n.cut(tag)
	if !prefixed || !startsAsVersion(rest) || n.Ignores(tag) {
		return version.Version{}, false
	}
	parts := text.Clip(strings.TrimLeft(rest, "vV."), version.MaxLength/2)
	parts = parts[:len(parts)-len(strings.TrimLeft(parts, "0123456789._"))]
	pieces := strings.FieldsFunc(parts, func(r rune) bool { return r == '.' || r == '_' })
	leading, err := version.Parse(strings.Join(pieces, "."))
	return leading, err == nil && (len(pieces) > 1 || isV(rest[0]) || n.endsInV())
}

// Ignores reports whether tag-ignore matches the tag.
func (n Naming) Ignores(tag string) bool {
	for _, glob := range n.Ignore {
		if matched, _ := matchGlob(glob, tag); matched {
			return true
		}
	}
	return false
}

// CheckGlob refuses a glob that is malformed.
func CheckGlob(glob string) error {
	if _, err := matchGlob(glob, ""); err != nil {
		return fmt.Errorf(`%s is no glob; close its "[", or write it as "\["`, text.Quote(glob))
	}
	return nil
}

// matchGlob lets "*" match a slash too, as "git tag --list" does.
func matchGlob(glob, name string) (bool, error) {
	glob = strings.ReplaceAll(strings.ReplaceAll(glob, "/", "\x00"), "[!", "[^")
	return path.Match(glob, strings.ReplaceAll(name, "/", "\x00"))
}

// Resolve fills the "*" of the prefix from a tag: "*-" becomes "app-" for app-1.0.0. It fails if the tag does not match.
func (n Naming) Resolve(tag string) (Naming, bool) {
	if !n.IsOpen() {
		return n, strings.HasPrefix(tag, n.Prefix)
	}
	glob := strings.NewReplacer(`\`, `\\`, "?", `\?`, "[", `\[`).Replace(n.Prefix)
	best := -1
	for end := max(len(tag)-version.MaxLength-1, 0); end < len(tag); end++ {
		if matched, _ := matchGlob(glob, tag[:end]); !matched || !startsAsVersion(tag[end:]) ||
			continuesNumber(tag[:end]) {
			continue
		}
		// In app-2-1.0.0 the version is 1.0.0: more parts are better than one, and one better than a near miss.
		v, ok := Naming{Suffixes: n.Suffixes}.Read(tag[end:])
		if !ok {
			v = version.Version{}
		}
		if quality := min(v.Written(), 2); quality > best {
			best, n.Prefix = quality, tag[:end]
		}
	}
	return n, best >= 0
}

// IsNearMiss reports whether a tag starts like a release, with the prefix, a v and a digit, but does not parse, as v1.2.x.
func (n Naming) IsNearMiss(tag string) bool {
	rest, prefixed := n.cut(tag)
	_, isVersion := n.Read(tag)
	return prefixed && !isVersion && !n.Ignores(tag) && startsAsVersion(rest) && (isV(rest[0]) || n.endsInV())
}

func (n Naming) endsInV() bool {
	last := len(n.Prefix) - 1
	return last >= 0 && isV(n.Prefix[last]) && (last == 0 || !text.IsLetter(n.Prefix[last-1]))
}

// SplitTag finds a version of two parts or more at the end of a tag, whatever its prefix.
func SplitTag(tag string) (prefix string, v version.Version, found bool) {
	for end := max(len(tag)-version.MaxLength-1, 0); end < len(tag); end++ {
		if continuesNumber(tag[:end]) || isV(tag[end]) && end > 0 && text.IsLetter(tag[end-1]) {
			continue
		}
		if v, ok := (Naming{}).Read(tag[end:]); ok && v.Written() > 1 {
			return tag[:end], v, true
		}
	}
	return "", version.Version{}, false
}

// FirstRelease warns if tags have versions under another prefix. A seeming first release may then be a wrong tag-prefix.
func (n Naming) FirstRelease(tags []string) []gate.Problem {
	counts := map[string]int{}
	likeliest, found := "", false
	for _, tag := range tags {
		if prefix, _, ok := SplitTag(tag); ok && !n.Ignores(tag) {
			if _, own := n.Read(tag); own {
				continue
			}
			counts[prefix]++
			if !found || counts[prefix] > counts[likeliest] {
				likeliest, found = prefix, true
			}
		}
	}
	if !found {
		return nil
	}
	return []gate.Problem{gate.RuleOrder.Warnf("no earlier release has the prefix %s, "+
		"but there are versions under the prefix %s (%s); "+
		"if those are releases of this project, set tag-prefix to that",
		text.Quote(n.Prefix), text.Quote(likeliest), text.Count(counts[likeliest], "tag"))}
}

func startsAsVersion(s string) bool {
	if s != "" && isV(s[0]) {
		s = strings.TrimPrefix(s[1:], ".")
	}
	return s != "" && text.IsDigit(s[0])
}

// continuesNumber reports whether head ends in a digit, or a digit and a dot, so that no version can start after it.
func continuesNumber(head string) bool {
	head = strings.TrimSuffix(head, ".")
	return head != "" && text.IsDigit(head[len(head)-1])
}

func isV(c byte) bool { return c == 'v' || c == 'V' }

// Series returns the prefix without a last v, since v1.2.3 and 1.2.3 are one series of releases.
func (n Naming) Series() string {
	if n.endsInV() {
		return n.Prefix[:len(n.Prefix)-1]
	}
	return n.Prefix
}
