package settingsfile

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/model/yamltree"
)

// Rename gives an item another path. Its options and comments stay.
func (l *List) Rename(item *yaml.Node, name string) {
	l.unshare(item)
	named, spelled := cmp.Or(valueOf(item, "path"), item), yamltree.Scalar(name)
	named.Value, named.Tag, named.Style = spelled.Value, spelled.Tag, cmp.Or(named.Style, spelled.Style)
	l.changed = true
}

// Repeat inserts a copy of an item after it, and returns the copy. The copy has no comments.
func (l *List) Repeat(item *yaml.Node) *yaml.Node {
	copied := writtenOut(item)
	walk(copied, func(node *yaml.Node) { node.HeadComment, node.LineComment, node.FootComment = "", "", "" })
	l.items = slices.Insert(l.items, slices.Index(l.items, item)+1, copied)
	l.changed = true
	return copied
}
