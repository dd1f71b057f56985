// Package yamltree reads YAML as a tree of text, so that no scalar passes through a float.
// For example, "version: 1.10" gives "1.10", not 1.1.
package yamltree

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/tabindent"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// Node is a node of the tree.
type Node = yaml.Node

// Error is a fault at a line, counted from 1. Line is 0 if it is unknown.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// At gives err the line of node. A nil error, or one that has a line, is returned as it is.
func At(node *Node, err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	return &Error{node.Line, err}
}

// Documents parses source, and returns the root of each document that is not empty.
func Documents(source string) ([]*Node, error) {
	// The library refuses the directive, though it reads YAML 1.2.
	if i := strings.Index("\n"+source, "\n%YAML 1.2"); i >= 0 {
		source = source[:i] + "%YAML 1.1" + source[i+len("%YAML 1.2"):]
	}
	roots, err := load(source)
	if err != nil && strings.Contains(source, "\t") {
		if tabbed, tabErr := load(source, yaml.WithPlugin(tabindent.New())); tabErr == nil {
			return tabbed, nil
		}
	}
	if fault, ok := errors.AsType[*yaml.LoadError](err); ok {
		return nil, &Error{fault.Mark.Line, fmt.Errorf("it is not valid YAML: %s", text.Clip(fault.Message, 200))}
	}
	return roots, err
}

func load(source string, options ...yaml.Option) ([]*Node, error) {
	loader, err := yaml.NewLoader(strings.NewReader(source), options...)
	if err != nil {
		return nil, err
	}
	var roots []*Node
	for {
		var document Node
		if err := loader.Load(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) == 1 && !IsNull(document.Content[0]) {
			roots = append(roots, document.Content[0])
		}
	}
}

// Parse returns the one document in source with its aliases resolved, or a null node.
// It refuses aliases that would expand to more than limit bytes.
func Parse(source string, limit int) (*Node, error) {
	roots, err := Documents(source)
	switch {
	case err != nil:
		return nil, err
	case len(roots) == 0:
		return &Node{Kind: yaml.ScalarNode, Tag: "!!null"}, nil
	case len(roots) > 1:
		return nil, At(roots[1], errors.New("a second YAML document starts here; join the two"))
	}
	left := limit
	if !resolveAliases(roots[0], &left, 0) {
		return nil, fmt.Errorf("its aliases expand past %d bytes; write the values out", limit)
	}
	return roots[0], nil
}

func resolveAliases(node *Node, left *int, depth int) bool {
	const deepest = 10_000 // An alias can contain itself.
	*left -= 1 + len(node.Value)
	if *left < 0 || depth > deepest {
		return false
	}
	for i, child := range node.Content {
		if child.Alias != nil {
			node.Content[i] = child.Alias
		}
		if !resolveAliases(node.Content[i], left, depth+1) {
			return false
		}
	}
	return true
}

// Scalar returns a node that holds value.
func Scalar(value string) *Node { return &Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value} }

// IsNull reports whether node has no value.
func IsNull(node *Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

// IsMapping reports whether node is a mapping.
func IsMapping(node *Node) bool { return node.Kind == yaml.MappingNode }

// Text returns a scalar as it was written.
func Text(node *Node) (string, error) {
	if node.Kind != yaml.ScalarNode {
		return "", At(node, errors.New("one value is expected here, not a list or mapping; quote it if it is text"))
	}
	if IsNull(node) {
		return "", nil
	}
	return node.Value, nil
}

// Number returns a scalar as a whole number.
func Number(node *Node) (num.Nat, error) {
	value, err := Text(node)
	if err != nil {
		return num.Nat{}, err
	}
	n, err := num.Parse(strings.TrimSpace(value))
	return n, At(node, err)
}

// Bool reads the booleans of YAML 1.2, which are also an Action's.
func Bool(node *Node) (bool, error) {
	value, err := Text(node)
	switch {
	case err != nil:
		return false, err
	case value == "true" || value == "True" || value == "TRUE":
		return true, nil
	case value == "false" || value == "False" || value == "FALSE":
		return false, nil
	}
	return false, At(node, fmt.Errorf("%s is neither true nor false", text.Quote(value)))
}

// Choice returns a scalar that is one of choices.
func Choice[T ~string](node *Node, choices ...T) (T, error) {
	value, err := Text(node)
	if err != nil {
		return "", err
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
		if names[i] == value {
			return choice, nil
		}
	}
	return "", At(node, fmt.Errorf("%s is not a choice here; use %s", text.Quote(value), text.Or(names)))
}

// Items returns a sequence's items, a scalar's pieces between commas and newlines, or a mapping alone.
func Items(node *Node) []*Node {
	switch {
	case node.Kind == yaml.SequenceNode:
		return node.Content
	case IsMapping(node):
		return []*Node{node}
	case IsNull(node):
		return nil
	}
	var items []*Node
	for _, piece := range strings.FieldsFunc(node.Value,
		func(r rune) bool { return r == ',' || r == '\n' || r == '\r' }) {
		if item := Scalar(strings.TrimSpace(piece)); item.Value != "" {
			item.Line = node.Line
			items = append(items, item)
		}
	}
	return items
}

// Entry is a key of a mapping, and its value.
type Entry struct {
	Name       string
	Key, Value *Node
}

// Entries returns a mapping's entries in order; a null has none. It refuses a repeated key.
func Entries(node *Node) ([]Entry, error) {
	if !IsMapping(node) && !IsNull(node) {
		return nil, At(node, errors.New(`a mapping of "key: value" pairs is expected here`))
	}
	var entries []Entry
	seen := map[string]bool{}
	for i := 0; i+1 < len(node.Content); i += 2 {
		key := node.Content[i]
		name, err := Text(key)
		if err != nil {
			return nil, err
		}
		if seen[name] {
			return nil, At(key, fmt.Errorf("the key %s stands twice; keep one", text.Quote(name)))
		}
		seen[name] = true
		entries = append(entries, Entry{name, key, node.Content[i+1]})
	}
	return entries, nil
}

// Key is a key that a mapping may have, and what reads its value.
type Key struct {
	Name string
	Read func(value *Node) error
}

// ReadKeys reads a mapping in the order of keys, and refuses any other key.
func ReadKeys(node *Node, keys []Key) error {
	entries, err := Entries(node)
	if err != nil {
		return err
	}
	values := map[string]*Node{}
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i], values[key.Name] = key.Name, nil
	}
	for _, entry := range entries {
		if _, known := values[entry.Name]; !known {
			return At(entry.Key, text.Unknown("key", entry.Name, names))
		}
		values[entry.Name] = entry.Value
	}
	for _, key := range keys {
		if value := values[key.Name]; value != nil {
			if err := key.Read(value); err != nil {
				return fmt.Errorf("%s: %w", key.Name, At(value, err))
			}
		}
	}
	return nil
}

// Into returns a function for Key.Read that calls read, and stores the result in target.
func Into[T any](target *T, read func(*Node) (T, error)) func(*Node) error {
	return func(node *Node) (err error) {
		*target, err = read(node)
		return err
	}
}
