package layout

import (
	"errors"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// Spec is a layout as users write it: a formula with its options, or semverint.
type Spec struct {
	Formula        string
	Stages         []Stage
	TextPrerelease bool
	AnyPrerelease  bool // text, and Python's dev and post releases too
	Max            *num.Nat
	Lossy          []string
	Semverint      *Semverint
}

// Encoding returns the value of the option prerelease, for a spec that packs text.
func (s Spec) Encoding() string {
	if s.AnyPrerelease {
		return "any"
	}
	return "text"
}

// DefaultStages returns the stages of a layout that names none.
func DefaultStages() []Stage {
	return []Stage{{"SNAPSHOT", num.Of(0)}, {"alpha", num.Of(10)}, {"beta", num.Of(40)}, {"rc", num.Of(70)},
		{ReleaseStage, num.Of(99)}}
}

// Parse compiles a layout that is written as for the --layout flag.
func Parse(source string, vars ...Var) (*Layout, error) {
	spec, err := ReadSpec(yamltree.Scalar(source))
	if err != nil {
		return nil, err
	}
	return Compile(spec, vars)
}

// ReadSpec reads a preset's name, a formula, a mapping, or a mapping as inline YAML.
func ReadSpec(node *yamltree.Node) (Spec, error) {
	if yamltree.IsMapping(node) {
		return readMapping(node)
	}
	source, err := yamltree.Text(node)
	switch trimmed := strings.TrimSpace(source); {
	case err != nil:
		return Spec{}, err
	case strings.ContainsAny(source, "{:"):
		const inlineLimit = 1 << 20
		inline, err := yamltree.Parse(source, inlineLimit)
		if err != nil {
			return Spec{}, err
		}
		return readMapping(inline)
	case IsName(trimmed) && !IsField(trimmed):
		return presetSpec(trimmed)
	}
	return Spec{Formula: strings.TrimSpace(source), Stages: DefaultStages()}, nil
}

func readMapping(node *yamltree.Node) (Spec, error) {
	spec := Spec{Stages: DefaultStages()}
	ownStages, formulaOptions := false, false
	formulaKey := func(name string, read func(*yamltree.Node) error) yamltree.Key {
		return yamltree.Key{Name: name, Read: func(value *yamltree.Node) error {
			formulaOptions = true
			return read(value)
		}}
	}
	err := yamltree.ReadKeys(node, []yamltree.Key{
		{Name: "preset", Read: yamltree.Into(&spec, readPreset)},
		{Name: "semverint", Read: func(value *yamltree.Node) (err error) {
			spec.Semverint, err = readSemverint(value, spec.Semverint)
			return err
		}},
		formulaKey("formula", yamltree.Into(&spec.Formula, yamltree.Text)),
		formulaKey("stages", func(value *yamltree.Node) (err error) {
			ownStages, spec.TextPrerelease, spec.AnyPrerelease = true, false, false
			spec.Stages, err = readStages(value)
			return err
		}),
		formulaKey("prerelease", func(value *yamltree.Node) error {
			spec.TextPrerelease = true
			if ownStages {
				return errors.New("it takes the place of stages; keep one of the two")
			}
			encoding, err := yamltree.Choice(value, "text", "any")
			spec.AnyPrerelease = encoding == "any"
			return err
		}),
		formulaKey("max", yamltree.Into(&spec.Max, readMax)),
		formulaKey("lossy", yamltree.Into(&spec.Lossy, readLossy)),
	})
	switch {
	case err != nil:
		return Spec{}, err
	case spec.Semverint != nil && (formulaOptions || spec.Formula != ""):
		return Spec{}, errors.New("semverint takes no formula, stages, max or lossy; " +
			"use its own options, such as maxSemverInt")
	case spec.Semverint == nil && spec.Formula == "":
		return Spec{}, errors.New("the mapping needs one of formula, preset or semverint")
	}
	return spec, nil
}

func readPreset(node *yamltree.Node) (Spec, error) {
	name, err := yamltree.Text(node)
	if err != nil {
		return Spec{}, err
	}
	return presetSpec(name)
}

// readMax takes an empty value for no max, which lifts a preset's.
func readMax(node *yamltree.Node) (limit *num.Nat, err error) {
	if !yamltree.IsNull(node) {
		limit = new(num.Nat)
		*limit, err = yamltree.Number(node)
	}
	return limit, err
}

func readStages(node *yamltree.Node) ([]Stage, error) {
	entries, err := yamltree.Entries(node)
	if err != nil {
		return nil, err
	}
	var stages []Stage
	seen := map[string]bool{}
	for _, entry := range entries {
		if !IsLabel(entry.Name) {
			return nil, yamltree.At(entry.Key,
				fmt.Errorf("%s is no label; write one such as beta, without a serial", text.Quote(entry.Name)))
		}
		folded := strings.ToLower(entry.Name)
		if seen[folded] {
			return nil, yamltree.At(entry.Key,
				fmt.Errorf("%s stands twice, since labels match in any case; keep one", text.Quote(entry.Name)))
		}
		seen[folded] = true
		base, err := yamltree.Number(entry.Value)
		if err != nil {
			return nil, err
		}
		stages = append(stages, Stage{entry.Name, base})
	}
	return stages, nil
}

// IsLabel reports whether a stage may have this label: one that reads back as itself, with no serial.
func IsLabel(label string) bool {
	v, err := version.Parse("0.0.0-" + label)
	read, _, simple := v.Stage()
	return label == "" || err == nil && simple && read == label
}

func readLossy(node *yamltree.Node) ([]string, error) {
	var names []string
	for _, item := range yamltree.Items(node) {
		name, err := yamltree.Text(item)
		if err != nil {
			return nil, err
		}
		if !IsField(name) {
			return nil, yamltree.At(item, text.Unknown("field", name, fieldNames()))
		}
		names = append(names, name)
	}
	return names, nil
}
