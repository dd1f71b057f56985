package settingsfile

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/model/yamltree"
)

// List is a setting whose items are paths, or mappings with a path. Edits reach the document only with Save.
type List struct {
	document *Document
	name     string
	items    []*yaml.Node
	removed  map[*yaml.Node]bool // these stay in items until Save, so that a successor can take their place
	changed  bool
}

// List returns a setting as a list. A missing setting gives an empty list.
func (d *Document) List(name string) *List {
	l := &List{document: d, name: name, removed: map[*yaml.Node]bool{}}
	if _, value := d.find(name); value != nil {
		if value.Alias != nil {
			value = writtenOut(value)
		}
		for _, item := range yamltree.Items(value) {
			l.items = append(l.items, new(*item))
		}
	}
	return l
}

// Items returns the items that have not been removed.
func (l *List) Items() []*yaml.Node {
	return slices.DeleteFunc(slices.Clone(l.items), func(item *yaml.Node) bool { return l.removed[item] })
}

// Remove takes an item out. Its comments go to the item that follows it.
func (l *List) Remove(item *yaml.Node) {
	l.unshare(item)
	l.removed[item], l.changed = true, true
}

// Add puts an item after the one with this path, or else at the end.
func (l *List) Add(item *yaml.Node, after string) {
	at := len(l.items)
	for i, other := range l.items {
		if named := cmp.Or(valueOf(other, "path"), other); after != "" && path.Clean(named.Value) == after {
			at = i + 1
		}
	}
	l.items, l.changed = slices.Insert(l.items, at, item), true
}

// InsertAfter adds the path name after item.
func (l *List) InsertAfter(item *yaml.Node, name string) {
	l.items = slices.Insert(l.items, slices.Index(l.items, item)+1, yamltree.Scalar(name))
	l.changed = true
}

// mapping prepares an item for a change. A plain path, such as a.txt, becomes {path: a.txt}.
func (l *List) mapping(item *yaml.Node) *yaml.Node {
	l.unshare(item)
	l.changed = true
	if item.Kind != yaml.MappingNode {
		name := *item
		name.HeadComment, name.FootComment = "", ""
		*item = yaml.Node{
			Kind: yaml.MappingNode, HeadComment: item.HeadComment, FootComment: item.FootComment,
			Content: []*yaml.Node{yamltree.Scalar("path"), &name},
		}
	}
	return item
}

// Set gives an item's key a plain value.
func (l *List) Set(item *yaml.Node, key, value string) {
	l.Unset(item, key)
	item.Content = append(item.Content, yamltree.Scalar(key), &yaml.Node{Kind: yaml.ScalarNode, Value: value})
}

// Unset takes a key out of an item.
func (l *List) Unset(item *yaml.Node, key string) {
	if i := indexOf(l.mapping(item), key); i >= 0 {
		item.HeadComment = joined(item.HeadComment, commentsIn(item.Content[i]), commentsIn(item.Content[i+1]))
		item.Content = slices.Delete(item.Content, i, i+2)
	}
}

// AddValue adds to the list under an item's key.
func (l *List) AddValue(item *yaml.Node, key, value string) {
	if valueOf(l.mapping(item), key) == nil {
		item.Content = append(item.Content, yamltree.Scalar(key), yamltree.Scalar(""))
	}
	values := asSequence(valueOf(item, key))
	values.Content = append(values.Content, yamltree.Scalar(value))
}

// DropValues takes values out of the list under an item's key. Their comments go to the item.
func (l *List) DropValues(item *yaml.Node, key string, drops func(value string) bool) {
	isDropped := func(value *yaml.Node) bool { return drops(value.Value) }
	old := valueOf(writtenOut(item), key)
	if old == nil || !slices.ContainsFunc(yamltree.Items(old), isDropped) {
		return
	}
	values := asSequence(valueOf(l.mapping(item), key))
	for _, value := range values.Content {
		if isDropped(value) {
			item.HeadComment = joined(item.HeadComment, commentsIn(value))
		}
	}
	values.Content = slices.DeleteFunc(values.Content, isDropped)
}

// RewriteValues changes the value under an item's key, or each in its list.
func (l *List) RewriteValues(item *yaml.Node, key string, rewrite func(value string) string) {
	if values := valueOf(l.mapping(item), key); values != nil {
		walk(values, func(node *yaml.Node) { node.Value = rewrite(node.Value) })
	}
}

// asSequence turns a list that is written as text, such as "a, b", into a sequence.
func asSequence(values *yaml.Node) *yaml.Node {
	if values.Kind != yaml.SequenceNode {
		*values = yaml.Node{
			Kind: yaml.SequenceNode, Style: yaml.FlowStyle,
			Content: yamltree.Items(values), LineComment: values.LineComment,
		}
	}
	return values
}

// unshare replaces the aliases in an item, and those that refer to it, by copies. A change to the item then stays local.
func (l *List) unshare(item *yaml.Node) {
	anchors := map[string]bool{}
	walk(item, func(node *yaml.Node) { anchors[node.Anchor] = true })
	roots := slices.Clone(l.items)
	for _, b := range l.document.blocks {
		if b.root != nil {
			roots = append(roots, b.root)
		}
	}
	for _, root := range roots {
		walk(root, func(node *yaml.Node) {
			if node.Alias != nil && (root == item || anchors[node.Alias.Anchor]) {
				*node = *writtenOut(node)
			}
		})
	}
	walk(item, func(node *yaml.Node) { node.Anchor = "" })
}

func walk(node *yaml.Node, visit func(*yaml.Node)) {
	visit(node)
	for _, child := range node.Content {
		walk(child, visit)
	}
}

// writtenOut returns a copy of a node that has no anchors or aliases. An alias keeps its own comments.
func writtenOut(node *yaml.Node) *yaml.Node {
	copied := *cmp.Or(node.Alias, node)
	copied.Anchor = ""
	copied.HeadComment, copied.LineComment, copied.FootComment = node.HeadComment, node.LineComment, node.FootComment
	copied.Content = slices.Clone(copied.Content)
	for i, child := range copied.Content {
		copied.Content[i] = writtenOut(child)
	}
	return &copied
}

// commentsIn returns all the comments in and around a node.
func commentsIn(node *yaml.Node) string {
	comments := joined(node.HeadComment, node.LineComment)
	for _, child := range node.Content {
		comments = joined(comments, commentsIn(child))
	}
	return joined(comments, node.FootComment)
}

func joined(comments ...string) string {
	return strings.Join(slices.DeleteFunc(comments, func(comment string) bool { return comment == "" }), "\n")
}

// Save puts the edits into the document.
func (l *List) Save() {
	if !l.changed {
		return
	}
	b, value := l.document.find(l.name)
	if b == nil {
		value = &yaml.Node{}
		b = &block{root: &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{yamltree.Scalar(l.name), value}}}
		l.document.add(b)
	}
	key, orphans := b.root.Content[indexOf(b.root, l.name)], ""
	for _, item := range l.items {
		if l.removed[item] {
			orphans = joined(orphans, commentsIn(item))
		} else {
			item.HeadComment, orphans = joined(orphans, item.HeadComment), ""
		}
	}
	key.LineComment = cmp.Or(key.LineComment, value.LineComment)
	key.HeadComment = joined(key.HeadComment, value.HeadComment, orphans)
	*value = yaml.Node{Kind: yaml.SequenceNode, Content: l.Items(), FootComment: value.FootComment, Anchor: value.Anchor}
	b.changed = true
}
