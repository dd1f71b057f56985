package versionfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Text is a decoded file. It caches line numbers and a parsed Xcode project, since several entries may read one file.
type Text struct {
	source  string
	form    text.Form
	fault   *Fault        // why it cannot be read in any way
	breaks  []int         // how many lines end before the end of each block
	project *xcodeProject // nil until a target is asked for
}

// Decode returns the text of a file's bytes. If they are damaged, each reading of it has that fault.
func Decode(saved []byte) *Text {
	if len(saved) > MaxSize {
		return &Text{fault: &Fault{Reason: fmt.Sprintf("it is larger than the limit of %d MiB", MaxSize>>20)}}
	}
	source, form, err := text.Decode(saved)
	if err != nil {
		return &Text{fault: asFault(err)}
	}
	return &Text{source: source, form: form, fault: findConflict(source)}
}

// lineAt returns an offset's line number. It caches a count for each block of text, so that none is counted twice.
func (t *Text) lineAt(offset int) int {
	const block = 512
	breaksUpTo := func(index, end int) int {
		if index == 0 {
			return text.LineBreaks(t.source[:end])
		}
		// The byte before the block may be the first half of a CRLF.
		last := index*block - 1
		return t.breaks[index-1] + text.LineBreaks(t.source[last:end]) - text.LineBreaks(t.source[last:last+1])
	}
	for i := len(t.breaks); i < offset/block; i++ {
		t.breaks = append(t.breaks, breaksUpTo(i, (i+1)*block))
	}
	return 1 + breaksUpTo(offset/block, offset)
}

// document is a decoded file and the spans that one reading finds in it, in order.
type document struct {
	*Text
	spans  []span
	dotted bool    // its number may have parts
	owners []owner // that may read its values; nil where their rules are not asked for
	lack   *Fault  // says which place is missing; the other places can still be read
}

func (t *Text) open(file File) (*document, *Fault) {
	if t.fault != nil {
		return nil, t.fault
	}
	spans, err := t.locate(file)
	fault := asFault(err)
	if fault != nil && !fault.IsLost() {
		return nil, fault
	}
	dialect := file.dialect()
	for i := range spans {
		spans[i] = dialect.respelled(t.source, spans[i])
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.start - b.start })
	// Two templates can find the same place.
	spans = slices.Compact(spans)
	return &document{Text: t, spans: spans, dotted: dialect.dotted, owners: ownersOf(file.Path), lack: fault}, nil
}

func findConflict(source string) *Fault {
	atLineStart := func(from int, marker string) int {
		for {
			i := strings.Index(source[from:], marker)
			if i < 0 {
				return -1
			}
			from += i
			if from == 0 || source[from-1] == '\n' || source[from-1] == '\r' {
				return from
			}
			from += len(marker)
		}
	}
	if start := atLineStart(0, "<<<<<<< "); start >= 0 && atLineStart(start, ">>>>>>> ") >= 0 {
		return faultAt(source, start, "it has conflict markers; finish the merge")
	}
	return nil
}

func (d *document) text(s span) string { return d.source[s.start:s.end] }

func (d *document) version(s span, line int) (Held, *Fault) {
	// Copy the value, or an audit would keep the whole file in memory for every release.
	value := strings.Clone(d.text(s))
	if s.computed {
		return Held{}, &Fault{Line: line, Computed: true, Expression: value,
			Reason: fmt.Sprintf("its version is the expression %s, "+
				"not a literal; write the version there, or list the file that defines it", text.Quote(value))}
	}
	switch s.form {
	case asLabel:
		value = strings.TrimSuffix(s.stem+"-"+value, "-")
	case asPrerelease:
		value = strings.TrimSuffix("0-"+strings.TrimPrefix(value, s.sign), "-")
	case asBuild:
		value = "0+" + value
	default:
	}
	v, err := s.parse(value)
	if err != nil {
		return Held{}, &Fault{Line: line, Reason: err.Error(), Misspelled: true}
	}
	held := Held{Version: v, Line: line, form: s.form, part: s.part}
	if s.packaged {
		held.also = splitPackageVersion(value).otherReadings(s.takesRevision)
	}
	return held, nil
}

func (s span) parse(value string) (version.Version, error) {
	if s.packaged {
		return splitPackageVersion(value).parse()
	}
	return version.Parse(value)
}

func (d *document) number(s span, line int) (Number, *Fault) {
	const wayOut = "write the number there, or list the file with number: false"
	value := d.text(s)
	if s.computed {
		return Number{}, &Fault{Line: line, Computed: true, Expression: strings.Clone(value),
			Reason: fmt.Sprintf("its number is the expression %s, not a literal; %s", text.Quote(value), wayOut)}
	}
	if value == "" {
		return Number{Absent: true, Line: line}, nil
	}
	if count, err := version.ParseCount(strings.Clone(value)); err == nil && d.dotted {
		return Number{Value: count, Field: s.field, Line: line}, nil
	}
	n, err := num.Parse(strings.TrimRight(value, typeSuffixes))
	if err != nil {
		return Number{}, &Fault{Line: line,
			Reason: fmt.Sprintf("its number %s is no whole number of up to %d digits; %s",
				text.Quote(value), num.MaxDigits, wayOut)}
	}
	return Number{Value: version.Whole(n), Field: s.field, Line: line}, nil
}

// octal returns a fault for a number such as 010 in Gradle, which Groovy reads as 8.
func (d *document) octal(s span, line int) *Fault {
	value := d.text(s)
	if !s.noZeros || !s.isNumber() && s.form != asPart || len(value) < 2 || value[0] != '0' || !text.IsDigit(value[1]) {
		return nil
	}
	return &Fault{Line: line, Reason: fmt.Sprintf("%s has a leading zero, "+
		"which Groovy reads as octal and Kotlin refuses; take the zero off", text.Quote(value))}
}

// typeSuffixes are C's, as in 0x1010100fL.
const typeSuffixes = "uUlL"
