package versionfile

import (
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

func yamlVersion(f form) func(string) ([]span, error) { return yamlTopLevel("version", f) }

// locateCountedChart reads a chart of an app: its own version counts the chart's releases.
func locateCountedChart(source string) ([]span, error) {
	spans, err := yamlTopLevel("appVersion", asSpelled)(source)
	if err != nil {
		return nil, err
	}
	numbers, err := yamlVersion(asNumber)(source)
	return append(spans, numbers...), err
}

func yamlTopLevel(name string, f form) func(string) ([]span, error) {
	return func(source string) (spans []span, err error) {
		roots, err := yamltree.Documents(source)
		if err != nil || len(roots) == 0 || !yamltree.IsMapping(roots[0]) {
			return nil, err
		}
		for i, entries := 0, roots[0].Content; i+1 < len(entries); i += 2 {
			if key := entries[i]; key.Value == name && spans != nil {
				return nil, &Fault{Line: key.Line, Reason: name + " stands twice, so it is ambiguous; keep one"}
			} else if key.Value == name && !yamltree.IsNull(entries[i+1]) {
				spans = []span{yamlSpan(source, entries[i+1], f)}
			}
		}
		return spans, nil
	}
}

func yamlSpan(source string, node *yamltree.Node, f form) span {
	start := yamlOffset(source, node.Line, node.Column)
	// The node's place is that of its anchor, its tag or its block's header.
	for strings.IndexAny(source[start:min(start+1, len(source))], "&!|>") == 0 &&
		strings.ContainsAny(source[start:], " \r\n") {
		start += strings.IndexAny(source[start:], " \r\n")
		start = trimmed(source, start, len(source), f).start
	}
	value := strings.TrimSpace(node.Value)
	ahead := strings.Index(source[start:text.LineEnd(source, start)], value)
	if node.Kind != yaml.ScalarNode || ahead < 0 {
		return expressionAt(source, start, f)
	}
	if value == "" {
		ahead = min(1, len(source)-start) // Between the quotes.
	}
	// A plain scalar that is text stays text without quotes, unless it comes to look like a number.
	return span{
		start: start + ahead, end: start + ahead + len(value), form: f, bare: node.Style == 0 && !isNumeric(value),
	}
}

// yamlOffset finds a place that is given in lines and characters, from 1.
func yamlOffset(source string, line, column int) (offset int) {
	for offset < len(source) && (line > 1 || column > 1) {
		r, size := utf8.DecodeRuneInString(source[offset:])
		switch {
		case line == 1:
			column--
		case strings.HasPrefix(source[offset:], "\r\n"):
		case strings.ContainsRune("\r\n\u0085\u2028\u2029", r):
			line--
		}
		offset += size
	}
	return offset
}

func locatePubspec(source string) ([]span, error) {
	spans, err := yamlVersion(asBareSemVer)(source)
	if len(spans) == 0 || spans[0].computed {
		return spans, err
	}
	v := spans[0]
	v.bare = false
	number := span{start: v.end, end: v.end, form: asNumber, lead: "+", owner: android}
	if plus := strings.IndexByte(source[v.start:v.end], '+'); plus >= 0 {
		v.end = v.start + plus
		number.start = v.start + plus + 1
		number.lead = ""
	}
	return []span{v, number}, nil
}
