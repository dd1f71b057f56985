package layout

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

//go:embed presets.yml
var presetSource string

// Preset is a layout with a name.
type Preset struct {
	Name, About string
	Example     string // a version that shows it well
	layout      *yamltree.Node
}

// Presets returns all presets.
func Presets() ([]Preset, error) { return parsePresets(presetSource) }

func parsePresets(source string) ([]Preset, error) {
	root, err := yamltree.Parse(source, len(presetSource))
	if err != nil {
		return nil, err
	}
	entries, err := yamltree.Entries(root)
	if err != nil {
		return nil, err
	}
	presets := make([]Preset, len(entries))
	for i, entry := range entries {
		p := &presets[i]
		p.Name, p.Example = entry.Name, "1.2.3"
		if err := yamltree.ReadKeys(entry.Value, []yamltree.Key{
			{Name: "about", Read: yamltree.Into(&p.About, yamltree.Text)},
			{Name: "example", Read: yamltree.Into(&p.Example, yamltree.Text)},
			{Name: "layout", Read: func(node *yamltree.Node) error { p.layout = node; return nil }},
		}); err != nil {
			return nil, err
		}
	}
	return presets, nil
}

// presetSpec returns the named preset. For speed, it parses only that preset's lines.
func presetSpec(name string) (Spec, error) {
	_, rest, found := strings.Cut(presetSource, "\n"+name+":\n")
	source := presetSource
	if found && IsName(name) {
		source = name + ":\n"
		for line := range strings.Lines(rest) {
			if line[0] != ' ' {
				break
			}
			source += line
		}
	}
	presets, err := parsePresets(source)
	if err != nil {
		return Spec{}, err
	}
	names := make([]string, len(presets))
	for i, p := range presets {
		names[i] = p.Name
		if p.Name == name {
			return ReadSpec(p.layout)
		}
	}
	return Spec{}, fmt.Errorf(`%w, and "verpack layouts" lists all`, text.Unknown("preset", name, names))
}
