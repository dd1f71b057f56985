package config

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// Given is a setting from a flag or an Action input.
type Given struct {
	Name, Value string
	Origin      string // as a message calls it: "--layout", "the input layout"
}

// Sources is everything but the file that settings come from.
type Sources struct {
	Root, Dir string // the project's root, and the working folder within it
	Given     []Given
}

// Error is a fault in a settings file.
type Error struct {
	File string
	Line int // 0 where it has no place
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Resolve lays the file, which may be nil, over the defaults, and flags and inputs over that.
func (s Sources) Resolve(file *File) (*Settings, error) {
	d, err := s.defaults()
	if err != nil {
		return nil, err
	}
	if err := d.applyFile(file, func(string) bool { return true }); err != nil {
		return nil, err
	}
	if err := d.applyGiven(s); err != nil {
		return nil, err
	}
	return d.finish()
}

// ResolvePast returns the settings that numbered an earlier release: layout, vars, files, follow and counters from its
// file, and today's flags for whatever the file leaves unset. The file's other keys are ignored.
func (s Sources) ResolvePast(file *File) (*Settings, error) {
	d, err := s.defaults()
	if err != nil {
		return nil, err
	}
	if err := d.applyGiven(s); err != nil {
		return nil, err
	}
	d.past, d.settings.Policy.Counter = true, nil // A given counter is for the proposal, not for this release.
	numbers := func(key string) bool {
		return slices.Contains([]string{"layout", "vars", "files", "follow", "counters"}, key)
	}
	if err := d.applyFile(file, numbers); err != nil {
		return nil, err
	}
	return d.finish()
}

func (s Sources) defaults() (*draft, error) {
	d := &draft{root: s.Root, placeSpec: func(err error) error { return err }}
	for _, setting := range Declared() {
		if setting.Default == "" {
			continue
		}
		if err := setting.read(d, yamltree.Scalar(setting.Default)); err != nil {
			return nil, err
		}
	}
	d.settings.LayoutSet = false
	return d, nil
}

func (d *draft) applyFile(file *File, matters func(key string) bool) error {
	if file == nil {
		return nil
	}
	d.dir = path.Dir(file.Path)
	placed := func(err error) error {
		line := 0
		if at, ok := errors.AsType[*yamltree.Error](err); ok {
			line = at.Line
		}
		return &Error{file.Path, line, err}
	}
	entries, err := file.entries()
	if err != nil {
		return placed(err)
	}
	for _, entry := range entries {
		if !matters(entry.Name) {
			continue
		}
		setting, err := find(entry.Name)
		if err != nil {
			return placed(yamltree.At(entry.Key, err))
		}
		// A mapping that is written as text has lines of its own, which are not the file's.
		fail := func(err error) error {
			err = fmt.Errorf("%s: %w", entry.Name, err)
			if len(entry.Value.Content) == 0 {
				return &Error{file.Path, entry.Key.Line, err}
			}
			return placed(yamltree.At(entry.Key, err))
		}
		if err := d.apply(setting, entry.Value, fail); err != nil {
			return err
		}
	}
	return nil
}

func (d *draft) applyGiven(s Sources) error {
	d.dir = s.Dir
	for _, given := range s.Given {
		fail := func(err error) error { return fmt.Errorf("%s: %w", given.Origin, err) }
		setting, err := find(given.Name)
		if err != nil {
			return fail(err)
		}
		d.filesAreGiven = d.filesAreGiven || setting.Name == "files"
		value := yamltree.Scalar(given.Value)
		if setting.Kind == List && IsInlineYAML(setting.Name, given.Value) {
			if value, err = yamltree.Parse(given.Value, MaxSize); err != nil {
				return fail(err)
			}
		}
		if err := d.apply(setting, value, fail); err != nil {
			return err
		}
	}
	return nil
}

// IsInlineYAML tells a list or mapping from items between commas. A glob can start with "[".
func IsInlineYAML(name, value string) bool {
	value = strings.TrimSpace(value)
	return strings.HasPrefix(value, "- ") || strings.HasPrefix(value, "{") ||
		strings.HasPrefix(value, "[") && (name != "tag-ignore" ||
			strings.HasSuffix(value, "]") && (value == "[]" || strings.ContainsAny(value, `,'"`)))
}

func (d *draft) apply(setting Setting, value *yamltree.Node, fail func(error) error) error {
	if written, err := yamltree.Text(value); err == nil && strings.TrimSpace(written) == "" &&
		(setting.Kind == Value || setting.Kind == Switch) {
		return nil
	}
	switch setting.Name {
	case "layout":
		d.placeSpec = fail
	case "files":
		d.placeFiles = fail
	case "counter":
		d.placeCounter = fail
	case "counters":
		d.placeCounters = fail
	}
	if err := setting.read(d, value); err != nil {
		return fail(err)
	}
	return nil
}

func (d *draft) finish() (_ *Settings, err error) {
	if d.settings.Policy.Layout, err = layout.Compile(d.spec, d.vars); err != nil {
		return nil, d.placeSpec(err)
	}
	if policy := d.settings.Policy; policy.Counter != nil && !policy.Layout.HasCounter() {
		return nil, d.placeCounter(errors.New("the layout has no counter; set layout: counter, " +
			"or a formula such as major*10000 + minor*100 + counter"))
	}
	if err := checkFields(d.settings.Files, d.settings.Policy.Layout); err != nil && !d.past {
		return nil, d.placeFiles(err)
	}
	if err := checkCounters(d.settings.Policy.Counters, d.settings.Files); err != nil && !d.past && !d.filesAreGiven {
		return nil, d.placeCounters(err)
	}
	d.settings.sortFiles()
	return &d.settings, nil
}

func find(name string) (Setting, error) {
	declared := Declared()
	if i := slices.IndexFunc(declared, func(s Setting) bool { return s.Name == name }); i >= 0 {
		return declared[i], nil
	}
	names := make([]string, len(declared))
	for i, setting := range declared {
		names[i] = setting.Name
	}
	return Setting{}, text.Unknown("key", name, names)
}
