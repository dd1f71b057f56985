package versionfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// tomlAt takes the first of paths that has a literal.
func tomlAt(f form, paths ...keyPath) func(string) ([]span, error) {
	return func(source string) ([]span, error) {
		if fault := checkKeyDepth(source); fault != nil {
			return nil, fault
		}
		w := tomlWalk{source: source, form: f, paths: paths, found: make([][]span, len(paths))}
		var parser unstable.Parser
		parser.Reset([]byte(source))
		var table keyPath
		for parser.NextExpression() {
			switch node := parser.Expression(); node.Kind {
			case unstable.Table:
				table = tomlKeys(nil, node)
			case unstable.ArrayTable:
				table = at("[[]]") // No path leads into an array.
			default:
				w.keyValue(table, node)
			}
		}
		if fault, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
			offset := max(cap(parser.Data())-cap(fault.Highlight), 0)
			return nil, faultAt(source, offset, "it is not valid TOML: %s", fault.Message)
		}
		for _, spans := range w.found {
			if len(spans) > 0 && !spans[0].computed {
				return spans, parser.Error()
			}
		}
		return firstOf(w.found...), parser.Error()
	}
}

// checkKeyDepth bounds dotted keys, which the library would build to any depth.
func checkKeyDepth(source string) *Fault {
	for line := range contentLines(source, "#") {
		// A comma shows the rest of a value that spans lines.
		key := strings.TrimLeft(source[line.start:line.end], "[")
		if end := strings.IndexAny(key, "=]["); end > maxDepth && strings.Count(key[:end], ".") > maxDepth && !strings.Contains(key[:end], ",") {
			return tooDeep(source, line.start)
		}
	}
	return nil
}

type tomlWalk struct {
	source string
	form   form
	paths  []keyPath
	found  [][]span // for each path
}

// tomlKeys appends node's keys to outer, as far as any path can need them.
func tomlKeys(outer keyPath, node *unstable.Node) keyPath {
	const longest = 5
	path := slices.Clone(outer)
	for keys := node.Key(); keys.Next() && len(path) < longest; {
		path = append(path, string(keys.Node().Data))
	}
	return path
}

func (w *tomlWalk) keyValue(outer keyPath, node *unstable.Node) {
	path, value := tomlKeys(outer, node), node.Value()
	if value.Kind == unstable.InlineTable {
		for children := value.Children(); children.Next(); {
			if child := children.Node(); child.Kind == unstable.KeyValue {
				w.keyValue(path, child)
			}
		}
		return
	}
	for i, wanted := range w.paths {
		if len(path) < len(wanted) || !slices.Equal(path[:len(wanted)], wanted) {
			continue
		}
		s := span{start: int(value.Raw.Offset), end: int(value.Raw.Offset + value.Raw.Length), form: w.form, bare: true}
		switch {
		case len(path) == len(wanted) && value.Kind == unstable.String:
			raw := w.source[s.start:s.end]
			quotes := min(len(raw)-len(strings.TrimLeft(raw, raw[:1])), len(raw)/2)
			s = trimmed(w.source, s.start+quotes, s.end-quotes, w.form)
		case len(path) > len(wanted) || value.Kind != unstable.Float && value.Kind != unstable.Integer:
			s = expressionAt(w.source, int(node.Raw.Offset), w.form) // As in version.workspace = true.
		}
		w.found[i] = append(w.found[i], s)
	}
}
