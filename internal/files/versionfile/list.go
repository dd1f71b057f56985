package versionfile

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Listed is the matches of one template of "lists" in a file, each match with its own values.
type Listed struct {
	Template *Template
	Matches  []Contents
}

// Has reports whether a match has the version v.
func (l Listed) Has(v *version.Version) bool {
	return slices.ContainsFunc(l.Matches, func(match Contents) bool { return match.Holds(v) })
}

// ReadList returns the matches of each template in an entry's lists.
func (t *Text) ReadList(entry File) (all []Listed, _ *Fault) {
	if t.fault != nil {
		return nil, t.fault
	}
	d := &document{Text: t, dotted: entry.CountsApart()}
	for _, template := range entry.Lists {
		spans, err := template.find(t.source, entry.dialect())
		if err != nil {
			return nil, asFault(err)
		}
		listed := Listed{Template: template}
		for values := range slices.Chunk(spans, template.valueCount()) {
			match := Contents{File: entry}
			for _, s := range values {
				match.add(d, s)
			}
			listed.Matches = append(listed.Matches, match)
		}
		all = append(all, listed)
	}
	return all, nil
}

func (t *Template) valueCount() (count int) {
	for _, p := range t.pieces {
		if p.kind == valuePiece {
			count++
		}
	}
	return count
}

// KeepsLists returns a fault if a stamp, which turns before into after, would change a match of these entries' lists.
func KeepsLists(entries []File, before, after []byte) *Fault {
	for _, entry := range entries {
		old, stamped := Decode(before), Decode(after)
		for _, template := range entry.Lists {
			if !slices.Equal(old.valuesOf(template, entry), stamped.valuesOf(template, entry)) {
				return &Fault{Reason: fmt.Sprintf("the stamp would rewrite an entry of its list %s; "+
					"narrow the file's other entry in files, or take that out", text.Quote(template.source))}
			}
		}
	}
	return nil
}

func (t *Text) valuesOf(template *Template, entry File) (values []string) {
	spans, _ := template.find(t.source, entry.dialect()) // The list's own rule reports a template that matches too much.
	for _, s := range spans {
		values = append(values, t.source[s.start:s.end])
	}
	return values
}
