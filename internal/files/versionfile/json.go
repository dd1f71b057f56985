package versionfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
)

// place is where a JSON file holds a value.
type place struct {
	form form
	path keyPath
}

func locateExpo(source string) ([]span, error) {
	// Expo ignores the top level where there is an "expo" key.
	if spans, err := locateExpoBelow(source, at("expo")); err != nil || spans != nil {
		return spans, err
	}
	return locateExpoBelow(source, nil)
}

func locateExpoBelow(source string, top keyPath) ([]span, error) {
	below := func(f form, keys ...string) place { return place{f, slices.Concat(top, keys)} }
	spans, err := jsonAt(below(asSpelled, "version"),
		below(asNumber, "android", "versionCode"), below(asNumber, "ios", "buildNumber"))(source)
	if err != nil {
		return nil, err
	}
	overrides, err := jsonAt(below(asSpelled, "ios", "version"), below(asSpelled, "android", "version"))(source)
	for _, s := range overrides {
		s.owner = expoPlatform
		spans = append(spans, s)
	}
	return spans, err
}

func jsonAt(places ...place) func(string) ([]span, error) {
	return func(source string) (spans []span, err error) {
		leadsOn := func(path keyPath) bool {
			return slices.ContainsFunc(places, func(p place) bool {
				return len(p.path) > len(path) && slices.Equal(p.path[:len(path)], path)
			})
		}
		err = walkJSON(source, func(m member) bool {
			for _, p := range places {
				if slices.Equal(p.path, m.path) {
					spans = append(spans, m.span(p.form))
				}
			}
			return leadsOn(m.path)
		})
		return spans, err
	}
}

// locateExtension reads a manifest.json, which with a manifest_version is a browser extension's.
func locateExtension(source string) (spans []span, err error) {
	isExtension, browser := false, chrome
	err = walkJSON(source, func(m member) bool {
		switch m.path[0] {
		case "version":
			spans = append(spans, m.span(asParts))
		case "manifest_version":
			isExtension = true
		case "browser_specific_settings":
			browser = firefox
		}
		return false
	})
	for i := range spans {
		if isExtension {
			spans[i].owner, spans[i].noZeros = browser, true
		}
	}
	return spans, err
}

// member is a key of an object, and its value.
type member struct {
	path  keyPath
	value []byte
	end   int
}

// walkJSON visits the members of a document's objects, and those within a member where visit returns true.
func walkJSON(source string, visit func(member) bool) error {
	data := []byte(source)
	if !json.Valid(data) {
		blankExtras(data)
		if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
			if strings.Contains(syntax.Error(), "max depth") {
				return tooDeep(source, int(syntax.Offset))
			}
			return faultAt(source, max(int(syntax.Offset)-1, 0), "it is not valid JSON: %v", syntax)
		}
	}
	return walkObject(data, 0, nil, visit)
}

// walkObject walks the JSON value that starts at offset, if it is an object.
func walkObject(data []byte, offset int, outer keyPath, visit func(member) bool) error {
	decoder := json.NewDecoder(bytes.NewReader(data[offset:]))
	decoder.UseNumber()
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return err
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		key, _ := token.(string)
		m := member{append(slices.Clip(outer), key), value, offset + int(decoder.InputOffset())}
		if !visit(m) {
			continue
		}
		if err := walkObject(data, m.end-len(value), m.path, visit); err != nil {
			return err
		}
	}
	return nil
}

func (m member) span(f form) span {
	value, end := m.value, m.end
	s := span{start: end - len(value), end: end, form: f, bare: true}
	if value[0] == '"' {
		inner := trimmed(string(value), 1, len(value)-1, f)
		s = span{start: s.start + inner.start, end: s.start + inner.end, form: f}
	}
	return s
}

// blankExtras turns the comments and trailing commas that many JSON readers allow into spaces.
func blankExtras(data []byte) {
	s := lex.Scanner{Source: string(data)}
	comma, blankFrom := -1, 0
	for {
		t := s.Next()
		for i := blankFrom; i < t.Start; i++ {
			data[i] = ' '
		}
		blankFrom = t.End
		switch {
		case t.Kind == lex.EndOfFile:
			return
		case t.Kind == lex.Newline:
		case t.Text == ",":
			comma = t.Start
		case comma >= 0 && (t.Text == "}" || t.Text == "]"):
			data[comma] = ' '
			fallthrough
		default:
			comma = -1
		}
	}
}
