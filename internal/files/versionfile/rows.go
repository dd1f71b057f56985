package versionfile

import (
	_ "embed"
	"slices"
	"strings"
)

//go:embed kinds.txt
var rowSource string

// rowKinds returns the kinds that are a row of templates. A row is parsed only for a file of its name.
// With dotted, a number may have parts.
func rowKinds(dotted bool) (kinds []kind) {
	for line := range strings.Lines(rowSource) {
		cells := strings.Split(strings.TrimSpace(line), " | ")
		if line[0] == '#' {
			continue
		}
		r := row{apple: cells[0] == "apple", dotted: dotted, comments: strings.Fields(cells[2]), templates: cells[3:]}
		k := kind{
			name: cells[1], wanted: strings.ReplaceAll(r.templates[0], `"`, ""), locate: r.locate, tentative: true,
		}
		k.numbered = strings.Contains(line, "{number}")
		if r.apple {
			k.owner = apple
		}
		kinds = append(kinds, k)
	}
	return kinds
}

type row struct {
	apple     bool
	dotted    bool
	comments  []string
	templates []string
}

func (r row) locate(source string) (spans []span, err error) {
	code := r.withoutComments(source)
	for _, written := range r.templates {
		t := looseTemplate(written)
		found, err := t.find(code, r.dotted)
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			if r.apple && s.form == asSpelled {
				s.form = asParts
			}
			s.copied = false
			if !continuesName(code, t, s) {
				spans = append(spans, s)
			}
		}
	}
	return spans, nil
}

// continuesName tells kotlin-versionName from versionName.
func continuesName(code string, t *Template, s span) bool {
	key := strings.LastIndex(code[:s.start], t.pieces[0].text)
	return key > 0 && (code[key-1] == '-' || code[key-1] == '.')
}

// withoutComments blanks them, so that every offset stays.
func (r row) withoutComments(source string) string {
	code := []byte(source)
	for line := range contentLines(source, "") {
		for _, mark := range r.comments {
			if i := strings.Index(source[line.start:line.end], mark); i >= 0 && !splitsWord(source, line.start+i) {
				copy(code[line.start+i:line.end], strings.Repeat(" ", line.end-line.start-i))
			}
		}
	}
	return string(code)
}

func looseTemplate(source string) *Template {
	t := parseTemplate(source, slices.Concat(templateNames(), []string{"name", "build"}))
	var pieces []piece
	for _, p := range t.pieces {
		p.optional = true
		if p.kind != literalPiece {
			pieces = append(pieces, p)
			continue
		}
		for i, literal := range strings.Split(p.text, `"`) {
			if i > 0 {
				pieces = append(pieces, piece{kind: quotePiece})
			}
			if literal != "" {
				pieces = append(pieces, piece{text: literal})
			}
		}
	}
	t.pieces = pieces
	return t
}
