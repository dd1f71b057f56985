package versionfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// tomlValue is a scalar of a TOML document. In its path, "[]" stands for an item of an array.
type tomlValue struct {
	path     keyPath
	row      int // counts the [[tables]] before it
	span     span
	text     string
	isText   bool
	keyStart int
}

func locateTopLevelTOML(source string) ([]span, error) {
	values, err := tomlValues(source)
	return firstLiteral(values, asSpelled, at("version")), err
}

// firstLiteral takes the first of paths that has a literal, or else an expression such as version.workspace = true.
func firstLiteral(values []tomlValue, f form, paths ...keyPath) (expressions []span) {
	for _, wanted := range paths {
		for _, v := range values {
			if len(v.path) < len(wanted) || !slices.Equal(v.path[:len(wanted)], wanted) {
				continue
			}
			s := v.span
			s.form = f
			if len(v.path) == len(wanted) && !s.computed {
				return []span{s}
			}
			expressions = firstOf(expressions,
				[]span{{start: v.keyStart, end: max(s.end, v.keyStart), form: f, computed: true}})
		}
	}
	return expressions
}

func tomlValues(source string) ([]tomlValue, error) {
	if fault := checkKeyDepth(source); fault != nil {
		return nil, fault
	}
	w := tomlWalk{source: source}
	var parser unstable.Parser
	parser.Reset([]byte(source))
	var table keyPath
	for parser.NextExpression() {
		switch node := parser.Expression(); node.Kind {
		case unstable.Table:
			table = tomlKeys(nil, node)
		case unstable.ArrayTable:
			table = append(tomlKeys(nil, node), "[]")
			w.row++
		default:
			w.value(tomlKeys(table, node), node.Value(), node)
		}
	}
	if fault, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
		offset := max(cap(parser.Data())-cap(fault.Highlight), 0)
		return nil, faultAt(source, offset, "it is not valid TOML: %s", fault.Message)
	}
	return w.values, parser.Error()
}

// checkKeyDepth bounds dotted keys, which the library would build to any depth.
func checkKeyDepth(source string) *Fault {
	for line := range contentLines(source, "#") {
		// A comma shows the rest of a value that spans lines.
		key := strings.TrimLeft(source[line.start:line.end], "[")
		if end := strings.IndexAny(key, "=]["); end > maxDepth && strings.Count(key[:end], ".") > maxDepth &&
			!strings.Contains(key[:end], ",") {
			return tooDeep(source, line.start)
		}
	}
	return nil
}

type tomlWalk struct {
	source string
	row    int
	values []tomlValue
}

// tomlKeys appends node's keys to outer, as far as any kind can need them.
func tomlKeys(outer keyPath, node *unstable.Node) keyPath {
	const longest = 6
	path := slices.Clip(outer)
	for keys := node.Key(); keys.Next() && len(path) < longest; {
		path = append(path, string(keys.Node().Data))
	}
	return path
}

func (w *tomlWalk) value(path keyPath, value, pair *unstable.Node) {
	s := span{start: int(value.Raw.Offset), end: int(value.Raw.Offset + value.Raw.Length), bare: true}
	switch {
	case value.Kind == unstable.InlineTable:
		for children := value.Children(); children.Next(); {
			if child := children.Node(); child.Kind == unstable.KeyValue {
				w.value(tomlKeys(path, child), child.Value(), child)
			}
		}
		return
	case value.Kind == unstable.Array && isReadArray(path):
		for items := value.Children(); items.Next(); {
			w.value(append(slices.Clip(path), "[]"), items.Node(), pair)
		}
		return
	case value.Kind == unstable.String:
		raw := w.source[s.start:s.end]
		quotes := min(len(raw)-len(strings.TrimLeft(raw, raw[:1])), len(raw)/2)
		s = trimmed(w.source, s.start+quotes, s.end-quotes, asSpelled)
	case value.Kind != unstable.Float && value.Kind != unstable.Integer:
		s = expressionAt(w.source, int(pair.Raw.Offset), asSpelled)
	}
	w.values = append(w.values, tomlValue{path, w.row, s, string(value.Data), value.Kind == unstable.String,
		int(pair.Raw.Offset)})
}

func isReadArray(path keyPath) bool {
	return path.is("workspace", "members") || path.is("package", "[]", "dependencies") ||
		path.is("project", "classifiers") || path.is("project", "dynamic") || isRequirementList(path) ||
		path.is("tool", "setuptools", "dynamic", "version", "file")
}
