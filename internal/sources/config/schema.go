package config

import (
	"encoding/json"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
)

// Shape is the JSON Schema of a value. It has only the keywords that the settings need.
type Shape struct {
	Schema      string           `json:"$schema,omitempty"`
	Title       string           `json:"title,omitempty"`
	Description string           `json:"description,omitempty"`
	Type        []string         `json:"type,omitempty"`
	Enum        []*string        `json:"enum,omitempty"`
	Examples    []string         `json:"examples,omitempty"` // An editor offers them, and takes other values too.
	Items       *Shape           `json:"items,omitempty"`
	Properties  map[string]Shape `json:"properties,omitempty"`
	Required    []string         `json:"required,omitempty"`
	// Others is the shape of a key that Properties lacks, as JSON.
	Others json.RawMessage `json:"additionalProperties,omitempty"`
}

// Schema returns the JSON Schema of .verpack.yml, for completion in editors. verpack itself checks more than a schema
// can say.
func Schema() Shape {
	settings := map[string]Shape{}
	for _, s := range Declared() {
		help := s.Help
		if s.Default != "" {
			help += " (default: " + s.Default + ")"
		}
		settings[s.Name] = s.shape().about(help)
	}
	root := mapping(settings).or("null")
	root.Schema, root.Title = "http://json-schema.org/draft-07/schema#", "verpack's settings"
	return root
}

func (s Shape) about(description string) Shape {
	s.Description = description
	return s
}

// or also allows values of these types.
func (s Shape) or(types ...string) Shape {
	s.Type = slices.Concat(s.Type, types)
	return s
}

// anyText allows a number too, since a value such as 1.10 is read as it is written.
func anyText() Shape { return Shape{Type: []string{"string", "number", "null"}} }

// wholeNumber allows text too, since a number may be in quotes, or be too long for YAML.
func wholeNumber() Shape { return Shape{Type: []string{"integer", "string", "null"}} }

func onOrOff() Shape { return Shape{Type: []string{"boolean", "null"}} }

// enumOf allows an empty value too, which leaves a setting unset.
func enumOf[T ~string](choices ...T) Shape {
	shape := Shape{Type: []string{"string", "null"}}
	for _, choice := range choices {
		shape.Enum = append(shape.Enum, new(string(choice)))
	}
	shape.Enum = append(shape.Enum, nil)
	return shape
}

// listOf also allows one item alone, or text with commas.
func listOf(item Shape) Shape {
	list := item.or("array")
	list.Items = &item
	return list
}

func textList() Shape { return listOf(anyText()) }

func mapping(keys map[string]Shape) Shape {
	return Shape{Type: []string{"object"}, Properties: keys, Others: json.RawMessage("false")}
}

// mappingOf has keys that the user names.
func mappingOf(value Shape) Shape {
	others, _ := json.Marshal(value) // A shape always encodes.
	return Shape{Type: []string{"object"}, Others: others}
}

func orderShape() Shape { return enumOf(gate.Global, gate.Branch, gate.Line, gate.Unordered) }

func syntaxShape() Shape { return enumOf(version.Loose, version.Dotted, version.SemVer) }

func tagSourceShape() Shape { return enumOf(Auto, Local, Remote) }

func layoutShape() Shape {
	var names []string
	presets, _ := layout.Presets() // They are built in, and a test reads them.
	for _, preset := range presets {
		names = append(names, preset.Name)
	}
	shape := mapping(map[string]Shape{
		"preset":     enumOf(names...).about("the preset that the other keys change"),
		"formula":    anyText().about("as in major*10000 + minor*100 + patch"),
		"stages":     mappingOf(wholeNumber()).or("null").about("each prerelease label, and the value of pre that it starts at"),
		"prerelease": enumOf("text", "any").about("pack a label as text, in place of stages"),
		"max":        wholeNumber().about("the highest number"),
		"lossy":      listOf(anyText()).about("the fields that may be dropped, with a warning"),
		"semverint":  semverintShape().about("the options of the semverint package"),
	}).or("string", "null")
	shape.Examples = names
	return shape
}

func semverintShape() Shape {
	onError := enumOf("error", "ignore")
	return mapping(map[string]Shape{
		"encoding": wholeNumber(), "maxSemverInt": wholeNumber(), "firstPrereleaseComponentToDigit": textList(),
		"numMajorDigits": wholeNumber(), "numMinorDigits": wholeNumber(), "numPatchDigits": wholeNumber(),
		"numPrereleaseDigits": wholeNumber(), "numPrereleaseComponentDigits": wholeNumber(),
		"majorVersionErrors": onError, "minorVersionErrors": onError, "patchVersionErrors": onError,
		"prereleaseErrors": onError, "prereleaseNumericComponentErrors": onError,
	}).or("null")
}

func varsShape() Shape { return listOf(mappingOf(wholeNumber()).or("string", "null")) }

func counterShape() Shape {
	shape := wholeNumber()
	shape.Examples = []string{"next"}
	return shape
}

func countersShape() Shape {
	return mappingOf(mapping(map[string]Shape{
		"pool":     anyText().about("the counter whose numbers this one shares"),
		"restarts": onOrOff().about("the number may begin anew with each version"),
	}).or("null")).or("string", "null")
}

func filesShape() Shape {
	entry := mapping(map[string]Shape{
		"path":     anyText().about(`a file or a glob; one that begins with "!" is left out`),
		"holds":    textList().about(`the line that holds a value, as in VERSION "{version}"; or a list of such lines`),
		"lists":    textList().about(`the entry that the file gains with each release, as in "## [{version}]"`),
		"counter":  anyText().about("the name of the counter that its number belongs to"),
		"number":   anyText().or("boolean").about("false leaves its number alone, and own gives it a counter; else a pattern"),
		"version":  anyText().or("boolean").about("false leaves its version alone; else a pattern"),
		"targets":  textList().about(`in an Xcode project, the targets that count; "!NAME" leaves one out`),
		"severity": enumOf("error", "warning").about("with warning, a fault in this file stops no release"),
	}).or("string", "null")
	entry.Required = []string{"path"}
	return listOf(entry)
}
