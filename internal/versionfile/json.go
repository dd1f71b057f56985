package versionfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
)

// place is where a JSON file holds a value.
type place struct {
	form form
	path keyPath
}

func locateExpo(source string) ([]span, error) {
	var places []place
	for _, top := range []keyPath{at("expo"), nil} {
		places = append(places,
			place{asSpelled, slices.Concat(top, at("version"))},
			place{asNumber, slices.Concat(top, at("android", "versionCode"))},
			place{asNumber, slices.Concat(top, at("ios", "buildNumber"))})
	}
	// Expo ignores the top level where there is an "expo" key.
	if spans, err := jsonAt(places[:3]...)(source); err != nil || spans != nil {
		return spans, err
	}
	return jsonAt(places[3:]...)(source)
}

func jsonAt(places ...place) func(string) ([]span, error) {
	return func(source string) ([]span, error) {
		data := []byte(source)
		if !json.Valid(data) {
			blankExtras(data)
			if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
				if strings.Contains(syntax.Error(), "max depth") {
					return nil, tooDeep(source, int(syntax.Offset))
				}
				return nil, faultAt(source, max(int(syntax.Offset)-1, 0), "it is not valid JSON: %v", syntax)
			}
		}
		return findInObject(data, 0, places)
	}
}

// findInObject looks for places in the JSON value that starts at offset.
func findInObject(data []byte, offset int, places []place) (spans []span, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data[offset:]))
	decoder.UseNumber()
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return nil, err
	}
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err == nil {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return nil, err
		}
		end := offset + int(decoder.InputOffset())
		var deeper []place
		for _, p := range places {
			if p.path[0] == key && len(p.path) == 1 {
				spans = append(spans, jsonSpan(value, end, p.form))
			} else if p.path[0] == key {
				deeper = append(deeper, place{p.form, p.path[1:]})
			}
		}
		if deeper != nil {
			inner, err := findInObject(data, end-len(value), deeper)
			if err != nil {
				return nil, err
			}
			spans = append(spans, inner...)
		}
	}
	return spans, nil
}

func jsonSpan(value []byte, end int, f form) span {
	s := span{start: end - len(value), end: end, form: f, bare: true}
	if value[0] == '"' {
		inner := trimmed(string(value), 1, len(value)-1, f)
		s = span{start: s.start + inner.start, end: s.start + inner.end, form: f}
	}
	return s
}

// blankExtras turns the comments and trailing commas that many JSON readers allow into spaces.
func blankExtras(data []byte) {
	s := scanner{source: string(data)}
	comma, blankFrom := -1, 0
	for {
		t := s.next()
		for i := blankFrom; i < t.start; i++ {
			data[i] = ' '
		}
		blankFrom = t.end
		switch {
		case t.kind == endOfFile:
			return
		case t.kind == newline:
		case t.text == ",":
			comma = t.start
		case comma >= 0 && (t.text == "}" || t.text == "]"):
			data[comma] = ' '
			fallthrough
		default:
			comma = -1
		}
	}
}
