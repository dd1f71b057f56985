package versionfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

const longestTemplate = 4096

// Template is a line as it stands in a file, with a name in braces where a value is.
type Template struct {
	source string
	pieces []piece
}

type pieceKind int

const (
	literalPiece pieceKind = iota
	spacePiece             // any run of white space
	valuePiece
	// The built-in kinds have these too.
	quotePiece // a quote or bracket, or nothing
	namePiece  // any text up to a comma
)

type piece struct {
	kind     pieceKind
	text     string
	optional bool // with spacePiece: the run may be empty
	value    span // with valuePiece: the span to return, without its offsets
}

func templateNames() []string {
	return []string{"version", "parts", "major", "minor", "patch", "revision", "prerelease",
		PreField, CounterField, "number"}
}

func valueNamed(name string) span {
	switch name {
	case "version":
		return span{form: asSpelled, copied: true}
	case "parts":
		return span{form: asPaddedParts}
	case "prerelease":
		return span{form: asPrerelease}
	case "build":
		return span{form: asBuild}
	case "number":
		return span{form: asNumber}
	case PreField, CounterField:
		return span{form: asNumber, field: name}
	}
	index, _ := version.PartIndex(name)
	return span{form: asPart, part: index}
}

// ParseTemplate reads a template. All text but a known name in braces is literal.
func ParseTemplate(source string) (*Template, error) {
	if len(source) > longestTemplate {
		return nil, fmt.Errorf("the template %s passes the limit of %d characters; shorten it",
			text.Quote(source), longestTemplate)
	}
	t := parseTemplate(source, templateNames())
	if slices.ContainsFunc(t.pieces, func(p piece) bool { return p.kind == valuePiece }) {
		return t, nil
	}
	_, rest, _ := strings.Cut(source, "{")
	if name, _, closed := strings.Cut(rest, "}"); closed {
		return nil, fmt.Errorf("the template %s has the %w",
			text.Quote(source), text.Unknown("name", name, templateNames()))
	}
	return nil, fmt.Errorf("the template %s names no value; put a name such as {version} or {number} where one stands",
		text.Quote(source))
}

func parseTemplate(source string, names []string) *Template {
	t := &Template{source: source}
	for rest := strings.TrimSpace(source); rest != ""; {
		name, after, _ := strings.Cut(rest[1:], "}")
		switch unspaced := strings.TrimLeftFunc(rest, unicode.IsSpace); {
		case len(unspaced) < len(rest):
			t.pieces = append(t.pieces, piece{kind: spacePiece})
			rest = unspaced
		case rest[0] == '{' && len(name)+2+len(after) == len(rest) && slices.Contains(names, name):
			t.addValue(name)
			rest = after
		default:
			if last := len(t.pieces) - 1; last < 0 || t.pieces[last].kind != literalPiece {
				t.pieces = append(t.pieces, piece{})
			}
			t.pieces[len(t.pieces)-1].text += rest[:1]
			rest = rest[1:]
		}
	}
	return t
}

func (t *Template) addValue(name string) {
	added := piece{kind: valuePiece, value: valueNamed(name)}
	if name == "name" {
		added = piece{kind: namePiece}
	}
	if last := len(t.pieces) - 1; last >= 0 && name == "prerelease" && endsInSign(t.pieces[last].text) {
		before := t.pieces[last].text
		t.pieces[last].text, added.value.sign = before[:len(before)-1], before[len(before)-1:]
		if t.pieces[last].text == "" {
			t.pieces = t.pieces[:last]
		}
	}
	t.pieces = append(t.pieces, added)
}

func endsInSign(s string) bool { return strings.HasSuffix(s, "-") || strings.HasSuffix(s, "~") }

func (t *Template) String() string { return t.source }

// Fields returns the layout's fields that the template names.
func (t *Template) Fields() (fields []string) {
	for _, p := range t.pieces {
		if p.value.field != "" {
			fields = append(fields, p.value.field)
		}
	}
	return fields
}

// HasNumber reports whether the template names the number, or a field of it.
func (t *Template) HasNumber() bool {
	return slices.ContainsFunc(t.pieces, func(p piece) bool { return p.value.isNumber() })
}

// locateTemplates returns every match of every template. One that has none is a fault.
func locateTemplates(source string, templates []*Template, d dialect) (spans []span, err error) {
	var unmatched []*Template
	for _, t := range templates {
		found, err := t.find(source, d)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			unmatched = append(unmatched, t)
		}
		spans = append(spans, found...)
	}
	if unmatched == nil {
		return spans, nil
	}
	fault := unmatched[0].mismatch(source)
	fault.Unmatched = unmatched
	return spans, fault
}

// mismatch returns the fault of a template that matches nothing. It quotes the line that is most like the template.
func (t *Template) mismatch(source string) *Fault {
	fault := &Fault{Absent: true, Reason: fmt.Sprintf("the template %s matches nothing in it", text.Quote(t.source))}
	var wanted pairs
	for _, p := range t.pieces {
		wanted.add(p.text)
	}
	nearest, best := span{}, -1
	for line := range contentLines(source, "") {
		if score := wanted.score(source[line.start:line.end]); score > best {
			nearest, best = line, score
		}
	}
	if best >= 0 {
		fault.Line = text.LineAt(source, nearest.start)
		fault.Reason += "; the nearest line is " + text.Quote(source[nearest.start:nearest.end])
	}
	fault.Reason += "; correct the template, or the file"
	return fault
}

// pairs is the pairs of adjacent bytes in a template, each with the last line that had it, so that it counts once a line.
type pairs struct {
	seen map[[2]byte]int
	line int
}

func (p *pairs) add(s string) {
	if p.seen == nil {
		p.seen = map[[2]byte]int{}
	}
	for i := 1; i < len(s); i++ {
		p.seen[[2]byte{s[i-1], s[i]}] = 0
	}
}

// score counts the pairs that the line has too. Of equal lines, the shorter wins.
func (p *pairs) score(line string) int {
	const looked = 256
	shared := 0
	p.line++
	for i := 1; i < min(len(line), looked); i++ {
		pair := [2]byte{line[i-1], line[i]}
		if last, wanted := p.seen[pair]; wanted && last != p.line {
			p.seen[pair], shared = p.line, shared+1
		}
	}
	return shared*looked + looked - min(len(line), looked)
}

// ReadFor returns what the template finds in an entry's decoded text. It does not explain a miss, and so is quick.
func (t *Template) ReadFor(entry *File, source string) (c Contents) {
	dialect := entry.dialect()
	spans, _ := t.find(source, dialect) // One that matches too much finds nothing.
	d := &document{Text: &Text{source: source}, dotted: dialect.dotted}
	for _, s := range spans {
		c.add(d, dialect.respelled(source, s))
	}
	return c
}

// Parts returns the indexes of the parts that the template names, and whether it names all of the version at once.
func (t *Template) Parts() (indexes []int, whole bool) {
	for _, p := range t.pieces {
		if p.kind != valuePiece {
			continue
		}
		if p.value.form == asPart {
			indexes = append(indexes, p.value.part)
		}
		whole = whole || p.value.form == asSpelled || p.value.form == asPaddedParts
	}
	return indexes, whole
}
