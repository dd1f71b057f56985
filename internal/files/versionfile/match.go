package versionfile

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

const mostMatches = 10_000

// matcher takes time that is linear in the file: a value is short, and no value is tried twice at one offset.
type matcher struct {
	source string
	pieces []piece
	dialect
	failed map[[2]int]bool // by piece and offset
	spans  []span          // of the match so far
	steps  int             // the steps left before the search gives up
}

// find returns the values of every match.
func (t *Template) find(source string, d dialect) ([]span, error) {
	const stepsForOneByte, stepsAtLeast = 16, 1 << 20
	m := matcher{
		source: source, pieces: t.pieces, dialect: d, failed: map[[2]int]bool{},
		steps: stepsAtLeast + stepsForOneByte*len(source),
	}
	for start, matches := 0, 0; start <= len(source); start++ {
		ahead := strings.Index(source[start:], t.pieces[0].text)
		if ahead < 0 {
			break
		}
		start += ahead
		if splitsWord(source, start) {
			continue
		}
		if end, matched := m.from(0, start); matched {
			start, matches = max(end-1, start), matches+1
		}
		if matches > mostMatches || m.steps < 0 {
			return nil, fmt.Errorf("the template %s matches too much of it; give more of the line",
				text.Quote(t.source))
		}
		if len(m.failed) > 1<<16 {
			clear(m.failed) // Nearly all entries are for offsets already passed.
		}
	}
	return m.spans, nil
}

// splitsWord reports whether the offset lies inside a word, or inside a number such as 1.5.
func splitsWord(source string, at int) bool {
	if at == 0 || at == len(source) {
		return false
	}
	digitAt := func(i int) bool { return i >= 0 && i < len(source) && text.IsDigit(source[i]) }
	before, _ := utf8.DecodeLastRuneInString(source[:at])
	after, _ := utf8.DecodeRuneInString(source[at:])
	return !utf8.RuneStart(source[at]) || isWordRune(before) && isWordRune(after) ||
		after == '.' && digitAt(at-1) && digitAt(at+1) || before == '.' && digitAt(at-2) && digitAt(at)
}

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// from matches the pieces from index on, at an offset.
func (m *matcher) from(index, at int) (end int, matched bool) {
	m.steps--
	if m.steps < 0 {
		return 0, false
	}
	if index == len(m.pieces) {
		return at, !splitsWord(m.source, at)
	}
	switch p, rest := &m.pieces[index], m.source[at:]; p.kind {
	case literalPiece:
		if !strings.HasPrefix(rest, p.text) {
			return 0, false
		}
		return m.from(index+1, at+len(p.text))
	case spacePiece:
		return m.space(index, at)
	case quotePiece:
		if rest != "" && strings.IndexByte(`"'[]`, rest[0]) >= 0 {
			at++
		}
		return m.from(index+1, at)
	case namePiece:
		return m.from(index+1, at+run(rest, func(c byte) bool { return c != ',' }))
	default:
		return m.value(index, at)
	}
}

// space matches white space. Before a prerelease it stops at the line's end.
// Next to a prerelease it may match nothing, since the prerelease may be empty.
func (m *matcher) space(index, at int) (end int, matched bool) {
	beforeLabel := m.pieces[index+1].kind == valuePiece && m.pieces[index+1].value.form == asPrerelease
	afterLabel := m.pieces[index-1].kind == valuePiece && m.pieces[index-1].value.form == asPrerelease
	rest := strings.TrimLeftFunc(m.source[at:], func(r rune) bool {
		return unicode.IsSpace(r) && (!beforeLabel || r != '\n' && r != '\r')
	})
	next := len(m.source) - len(rest)
	m.steps -= (next - at) / 8
	if next == at && !beforeLabel && !afterLabel && !m.pieces[index].optional {
		return 0, false
	}
	first := len(m.spans)
	end, matched = m.from(index+1, next)
	if matched && beforeLabel && next == at {
		m.spans[first].lead = " "
	}
	return end, matched
}

// value takes the longest text of its sort that lets the rest match.
func (m *matcher) value(index, at int) (end int, matched bool) {
	found, first := m.pieces[index].value, len(m.spans)
	if found.form == asSpelled && at < len(m.source) && text.IsDigit(m.source[at]) {
		found.start, found.end = at, at
		spelled := m.respelled(m.source, found)
		found.packaged, found.takesRevision = spelled.packaged, spelled.takesRevision
	}
	sort := found
	if m.dotted && found.isNumber() &&
		strings.Contains(m.source[at:at+longestValue(span{form: asPaddedParts}, m.source[at:])], ".") {
		sort.form = asPaddedParts
	}
	longest := longestValue(sort, m.source[at:])
	if longest == 0 && found.form != asPrerelease || m.failed[[2]int{index, at}] {
		return 0, false
	}
	for length := longest; length >= 0 && m.steps >= 0; length-- {
		found.start, found.end = at, at+length
		m.spans = append(m.spans[:first], found)
		end, matched = m.from(index+1, found.end)
		if matched && isOfSort(sort, m.source[at:found.end]) {
			return end, true
		}
	}
	m.spans, m.failed[[2]int{index, at}] = m.spans[:first], true
	return 0, false
}

func run(s string, belongs func(byte) bool) (length int) {
	for length < min(len(s), version.MaxLength) && belongs(s[length]) {
		length++
	}
	return length
}

// longestValue bounds a value by the characters that its sort can have.
func longestValue(s span, rest string) int {
	isOneOf := func(marks string) func(byte) bool {
		return func(c byte) bool { return text.IsDigit(c) || text.IsLetter(c) || strings.IndexByte(marks, c) >= 0 }
	}
	switch {
	case s.form == asPrerelease:
		return run(rest, isOneOf(".-"+s.sign))
	case rest == "" || !text.IsDigit(rest[0]) && (rest[0]|0x20 != 'v' || s.form != asSpelled && s.form != asParts):
		return 0
	case s.form == asPart || s.form == asBuild:
		return run(rest, text.IsDigit)
	case s.form == asPaddedParts:
		return run(rest, func(c byte) bool { return text.IsDigit(c) || c == '.' })
	case s.isNumber():
		return run(rest, isOneOf("_"))
	case s.packaged:
		return run(rest, isOneOf("._+-~:"))
	}
	return run(rest, isOneOf("._+-"))
}

func isOfSort(s span, value string) bool {
	var err error
	switch {
	case value == "":
		return s.form == asPrerelease
	case s.form == asPrerelease:
		label, signed := strings.CutPrefix(value, s.sign)
		_, err = version.Parse("0-" + label)
		if !signed || strings.HasPrefix(label, "-") {
			return false
		}
	case s.isNumber():
		_, err = num.Parse(strings.TrimRight(value, typeSuffixes))
		if !strings.HasPrefix(strings.ToLower(value), "0x") {
			return strings.Trim(strings.TrimRight(value, typeSuffixes), "0123456789_") == "" && err == nil
		}
	default:
		_, err = s.parse(value)
	}
	return err == nil
}
