package versionfile

import (
	"slices"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/model/lex"
	"github.com/verpack/verpack/internal/model/text"
)

// form is what a span holds.
type form int

const (
	asSpelled form = iota
	asSemVer
	asBareSemVer // without metadata, whose place the number has
	asPython     // in PEP 440's normal spelling
	asParts
	asPaddedParts // with as many parts as stood there
	asLabel       // the prerelease, beside parts that are known
	asPart        // one part
	asPrerelease  // the prerelease alone
	asBuild       // the +N alone
	asNumber
	asPin    // a requirement that must admit the version
	asName   // no text: the file is the manifest of a package
	asHeir   // no text: its version is that of another package
	asMember // a glob of the folders in a workspace
	asMark   // text that an owner's rules read, and a stamp never writes
)

type span struct {
	start, end int
	form       form
	computed   bool // it is an expression
	bare       bool // it has no quotes, so a stamp may need to add them to keep its type
	fallback   bool // it is the literal that applies unless a build overrides it
	inBranch   bool // of an if or an else
	copied     bool // it is a template's {version}, whose spelling is kept if it is already right
	noZeros    bool // the file's owner refuses or misreads a leading zero
	packaged   bool // it is spelled as dpkg and RPM spell a version
	// takesRevision is true when a package's revision may follow. A label that begins with a digit is written as the revision.
	takesRevision bool
	lenient       bool // its owner's order only warns
	placeholder   bool // the build replaces it, so it is a place only in a file that is not listed
	dynamic       bool // with asMark: the build takes the version from elsewhere
	owner         ownerName
	part          int    // with asPart: its index
	field         string // with asNumber: the layout's field, if it is not the whole number
	stem          string // with asLabel: the parts, which stand elsewhere
	lead          string // what to put before a value where there was none
	sign          string // with asPrerelease: the "-" or "~" before it, which a stable version leaves out
	// of names a package. A version or a pin with one counts only where that package is the project's own.
	of packageID
	// twin is the version of the lock file's entry that the span belongs to, where two local packages share a name.
	twin string
}

func (s span) isVersion() bool { return s.form < asNumber }

func (s span) isNumber() bool { return s.form == asNumber }

// isOwnVersion is true for the file's own version, and false for a copy of another package's.
func (s span) isOwnVersion() bool { return s.isVersion() && s.of == packageID{} }

// trimmed returns the span of source[start:end] without the white space around it.
func trimmed(source string, start, end int, f form) span {
	end = start + len(strings.TrimRightFunc(source[start:end], unicode.IsSpace))
	return span{start: end - len(strings.TrimLeftFunc(source[start:end], unicode.IsSpace)), end: end, form: f}
}

// firstOf returns the first group that is not empty.
func firstOf(groups ...[]span) []span {
	for _, group := range groups {
		if len(group) > 0 {
			return group
		}
	}
	return nil
}

// preferLiterals drops the expressions if there is any literal, since they are usually computed from it.
func preferLiterals(spans []span) []span {
	return firstOf(slices.DeleteFunc(slices.Clone(spans), func(s span) bool { return s.computed }), spans)
}

// literal returns the span of a token's value. A token with a "$" is interpolated, and so marked as computed.
func literal(t lex.Token, source string, f form) span {
	s := unquoted(source, span{start: t.Start, end: t.End, form: f})
	s.computed = strings.Contains(t.Text, "$")
	return s
}

// expressionAt marks the rest of the line, as far as a message can show it.
func expressionAt(source string, start int, f form) span {
	const shown = 100
	s := trimmed(source, start, text.LineEnd(source[:min(start+shown, len(source))], start), f)
	s.computed = true
	return s
}
