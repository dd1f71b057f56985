// Package settingsfile edits .verpack.yml and keeps its comments, as when a path is added to the list "files".
//
// The YAML library drops blank lines, so only a changed setting is written anew. The others keep their text.
package settingsfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// Document is a settings file that is being edited.
type Document struct {
	form    text.Form
	lineEnd string
	blocks  []*block
}

// block is one setting with the comments and blank lines above it, or the text after the last setting.
// A file that cannot be cut at its keys, as one in braces or with aliases, is a single block.
type block struct {
	above, text string
	root        *yaml.Node // a mapping; nil for the text after the last setting
	changed     bool
}

// Parse reads a file that package config has accepted.
func Parse(saved []byte) (*Document, error) {
	source, form, err := text.Decode(saved)
	if err != nil {
		return nil, err
	}
	d := &Document{form: form, lineEnd: lineEndOf(source)}
	source = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(source)
	if source != "" && !strings.HasSuffix(source, "\n") {
		source += "\n"
	}
	roots, err := yamltree.Documents(source)
	if err != nil || len(roots) == 0 {
		d.blocks = []*block{{text: source}}
		return d, err
	}
	d.blocks = cut(source, roots[0])
	if d.blocks == nil {
		d.blocks = []*block{whole(source, roots[0])}
	}
	return d, nil
}

func lineEndOf(source string) string {
	switch {
	case strings.Contains(source, "\r\n"):
		return "\r\n"
	case strings.Contains(source, "\r") && !strings.Contains(source, "\n"):
		return "\r"
	}
	return "\n"
}

// whole returns a file as one block, with its leading comments set apart if the rest can be read without them.
func whole(source string, root *yaml.Node) *block {
	above := leadingComments(source)
	rest := source[len(above):]
	if roots, err := yamltree.Documents(rest); err == nil && len(roots) > 0 {
		return &block{above: above, text: rest, root: roots[0]}
	}
	return &block{text: source, root: root}
}

func isBetween(line string) bool {
	return strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#")
}

func leadingComments(source string) (comments string) {
	for line := range strings.Lines(source) {
		if !isBetween(line) {
			break
		}
		comments += line
	}
	return comments
}

// cut splits a file into one block for each setting. It returns nil unless each setting can be read by itself.
func cut(source string, root *yaml.Node) (blocks []*block) {
	lines := slices.Collect(strings.Lines(source))
	if root.Style == yaml.FlowStyle || slices.Contains(lines, "...\n") {
		return nil
	}
	done := 0
	for i := 0; i < len(root.Content); i += 2 {
		start, end := root.Content[i].Line-1, len(lines)
		if i+2 < len(root.Content) {
			end = root.Content[i+2].Line - 1
		}
		if root.Content[i].Column != 1 || start < done || end > len(lines) {
			return nil
		}
		for end > start+1 && isBetween(lines[end-1]) {
			end--
		}
		b := &block{above: strings.Join(lines[done:start], ""), text: strings.Join(lines[start:end], "")}
		own, err := yamltree.Documents(b.text)
		if err != nil || len(own) != 1 {
			return nil
		}
		b.root, blocks, done = own[0], append(blocks, b), end
	}
	return append(blocks, &block{text: strings.Join(lines[done:], "")})
}

// find returns a setting's block and value, or nils.
func (d *Document) find(name string) (*block, *yaml.Node) {
	for _, b := range d.blocks {
		if b.root != nil && valueOf(b.root, name) != nil {
			return b, valueOf(b.root, name)
		}
	}
	return nil, nil
}

func indexOf(mapping *yaml.Node, name string) int {
	for i := 0; mapping.Kind == yaml.MappingNode && i+1 < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == name {
			return i
		}
	}
	return -1
}

func valueOf(mapping *yaml.Node, name string) *yaml.Node {
	if i := indexOf(mapping, name); i >= 0 {
		return mapping.Content[i+1]
	}
	return nil
}

// Names returns the names of the file's settings.
func (d *Document) Names() (names []string) {
	for _, b := range d.blocks {
		for i := 0; b.root != nil && i < len(b.root.Content); i += 2 {
			names = append(names, b.root.Content[i].Value)
		}
	}
	return names
}

// Has reports whether the file has a setting.
func (d *Document) Has(name string) bool { return slices.Contains(d.Names(), name) }

// Copy adds another file's setting, with its comment.
func (d *Document) Copy(from *Document, name string) {
	b, _ := from.find(name)
	d.add(&block{above: strings.TrimLeft(b.above, "\n"), text: b.text, root: b.root})
}

// Replace gives a setting the value that another file has for it. Comments that the new value lacks move above the key.
func (d *Document) Replace(from *Document, name string) {
	b, old := d.find(name)
	if b == nil {
		d.Copy(from, name)
		return
	}
	d.List(name).unshare(old)
	key := b.root.Content[indexOf(b.root, name)]
	_, value := from.find(name)
	key.HeadComment, key.LineComment = joined(key.HeadComment, key.LineComment, commentsLost(old, value)), ""
	*old, b.changed = *value, true
}

// commentsLost returns the comments of a value that its replacement does not have.
func commentsLost(old, replacement *yaml.Node) string {
	kept := strings.Split(commentsIn(replacement), "\n")
	lines := strings.Split(commentsIn(old), "\n")
	return joined(slices.DeleteFunc(lines, func(line string) bool { return slices.Contains(kept, line) })...)
}

// add puts a setting after the last one.
func (d *Document) add(added *block) {
	last := len(d.blocks) - 1
	if b := d.blocks[last]; b.root != nil {
		added.root.Content[0].HeadComment = strings.TrimSpace(added.above)
		b.root.Content = append(b.root.Content, added.root.Content...)
		b.root.Style = 0
		b.changed = true
		return
	}
	if last > 0 || d.blocks[0].text != "" {
		added.above = "\n" + added.above
	}
	d.blocks = append(d.blocks, added, &block{})
}

// Merge adds the keys that another file's mapping has, and this one's lacks.
func (d *Document) Merge(from *Document, name string) {
	b, ours := d.find(name)
	_, theirs := from.find(name)
	if yamltree.IsNull(ours) {
		*ours = yaml.Node{Kind: yaml.MappingNode, HeadComment: ours.LineComment}
	}
	for i := 0; ours.Kind == yaml.MappingNode && i+1 < len(theirs.Content); i += 2 {
		if indexOf(ours, theirs.Content[i].Value) < 0 {
			ours.Content = append(ours.Content, theirs.Content[i:i+2]...)
			b.changed = true
		}
	}
}

// KeepKeys removes from a setting's mapping each key for which keeps returns false.
func (d *Document) KeepKeys(name string, keeps func(key string) bool) {
	b, mapping := d.find(name)
	if b == nil || mapping.Kind != yaml.MappingNode {
		return
	}
	for i := len(mapping.Content) - 2; i >= 0; i -= 2 {
		if !keeps(mapping.Content[i].Value) {
			mapping.Content = slices.Delete(mapping.Content, i, i+2)
			b.changed = true
		}
	}
}

// Bytes returns the edited file, in its original encoding and line ends.
func (d *Document) Bytes() ([]byte, error) {
	var out strings.Builder
	for _, b := range d.blocks {
		out.WriteString(b.above)
		if !b.changed {
			out.WriteString(b.text)
			continue
		}
		written, err := yaml.Dump(b.root, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
		if err != nil {
			return nil, err
		}
		out.Write(written)
	}
	return d.form.Encode(strings.ReplaceAll(out.String(), "\n", d.lineEnd))
}
