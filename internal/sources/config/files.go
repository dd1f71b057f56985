package config

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

func readFiles(d *draft, node *yamltree.Node) error {
	d.settings.Files = nil
	for _, item := range yamltree.Items(node) {
		file, err := ReadEntry(item, d.root, d.dir)
		if err != nil {
			return yamltree.At(item, err)
		}
		d.settings.Files = append(d.settings.Files, file)
	}
	return nil
}

// ReadEntry reads an item of the setting files, whose path starts at dir.
func ReadEntry(item *yamltree.Node, root, dir string) (versionfile.File, error) {
	file, err := readFile(item)
	if err != nil {
		return file, err
	}
	if err := checkFile(file); err != nil {
		return file, err
	}
	written := strings.ReplaceAll(file.Path, `\`, "/")
	if except, takesOut := strings.CutPrefix(written, "!"); takesOut {
		file.Except = RootPath(root, dir, except)
	}
	file.Path = RootPath(root, dir, written)
	return file, nil
}

func readFile(node *yamltree.Node) (file versionfile.File, err error) {
	if strings.HasPrefix(node.Tag, "!") && !strings.HasPrefix(node.Tag, "!!") {
		return file, fmt.Errorf("YAML takes %s for a tag; put it in quotes", text.Quote(node.Tag))
	}
	if !yamltree.IsMapping(node) {
		file.Path, err = yamltree.Text(node)
		return file, err
	}
	err = yamltree.ReadKeys(node, []yamltree.Key{
		{Name: "path", Read: yamltree.Into(&file.Path, yamltree.Text)},
		{Name: "holds", Read: yamltree.Into(&file.Holds, readTemplates)},
		{Name: "lists", Read: yamltree.Into(&file.Lists, readTemplates)},
		{Name: "targets", Read: yamltree.Into(&file.Targets, readTargets)},
		{Name: "version", Read: func(value *yamltree.Node) (err error) {
			if holds, err := yamltree.Bool(value); err == nil {
				file.SkipVersion = !holds
				return nil
			}
			file.VersionPattern, err = readPattern(value)
			return err
		}},
		{Name: "counter", Read: yamltree.Into(&file.Counter, readCounterName)},
		{Name: "severity", Read: func(value *yamltree.Node) error {
			severity, err := yamltree.Choice(value, gate.Error, gate.Warning)
			file.Advisory = severity == gate.Warning
			return err
		}},
		{Name: "number", Read: func(value *yamltree.Node) (err error) {
			switch value.Value {
			case "true", "True", "TRUE":
			case "false", "False", "FALSE":
				file.SkipNumber = true
			case "own":
				file.OwnNumber = true
			default:
				file.NumberPattern, err = readPattern(value)
			}
			return err
		}},
	})
	return file, err
}

func checkFile(file versionfile.File) error {
	switch {
	case file.Path == "":
		return errors.New("a file needs a path")
	case strings.Contains(file.Path, "*") && !doublestar.ValidatePattern(filepath.ToSlash(file.Path)):
		return fmt.Errorf(`%s is no glob; close its "[" or "{"`, text.Quote(file.Path))
	case file.Lists != nil:
		return checkList(file)
	case file.Counter != "" && (file.OwnNumber || file.SkipNumber):
		return errors.New("counter names what its number is, so number: own and number: false do not go with it; keep one")
	case file.IsNamedForRelease() && (!file.IsByKind() || file.NumberPattern != nil):
		return errors.New("a path with {version} or {number} is only looked for, and not read; " +
			"take out its templates and patterns")
	case file.Holds != nil && file.VersionPattern != nil:
		return errors.New("holds takes the place of version; keep one, or list the file twice")
	case file.Targets != nil && (file.Holds != nil || file.VersionPattern != nil ||
		!strings.HasSuffix(file.Path, "project.pbxproj")):
		return errors.New("targets limits a project.pbxproj that is read by its kind; take it out here")
	}
	return nil
}

// checkList refuses the options that an entry with lists has no use for.
func checkList(file versionfile.File) error {
	switch {
	case file.IsNamedForRelease():
		return errors.New("a path with {version} or {number} is only looked for, and not read; take out lists")
	case strings.HasPrefix(file.Path, "!"):
		return errors.New(`a path with "!" only takes files out; take out lists`)
	case file.Holds != nil:
		return errors.New("stamp writes what holds matches, and never what lists does; keep one, or list the file twice")
	case file.VersionPattern != nil || file.SkipVersion || file.NumberPattern != nil || file.SkipNumber || file.OwnNumber:
		return errors.New("the template of lists says which values count, so version and number do not go with it; " +
			"take them out, or list the file twice")
	case file.Targets != nil:
		return errors.New("targets limits a project.pbxproj that is read by its kind, and does not go with lists; take it out")
	case file.Counter != "" && !slices.ContainsFunc(file.Lists, (*versionfile.Template).HasNumber):
		return errors.New("counter names what {number} is, and the template of lists has none; add it, or take out counter")
	}
	return nil
}

// checkFields refuses a template that names a field which the layout lacks.
func checkFields(files []versionfile.File, l *layout.Layout) error {
	for _, file := range files {
		for _, template := range slices.Concat(file.Holds, file.Lists) {
			for _, field := range template.Fields() {
				if !l.HasField(field) && (!file.CountsApart() || field != versionfile.CounterField) {
					return fmt.Errorf("the template %s names {%s}, which the layout lacks; add it to the formula",
						text.Quote(template.String()), field)
				}
			}
		}
	}
	return nil
}

// readTemplates takes one template or a list. A comma is part of a template.
func readTemplates(node *yamltree.Node) (templates []*versionfile.Template, err error) {
	items := []*yamltree.Node{node}
	if len(node.Content) > 0 && !yamltree.IsMapping(node) {
		items = node.Content
	}
	for _, item := range items {
		source, err := yamltree.Text(item)
		if err != nil {
			return nil, err
		}
		template, err := versionfile.ParseTemplate(source)
		if err != nil && source == "" {
			err = errors.New(`a template is empty; put one that starts with "#" in quotes`)
		}
		if err != nil {
			return nil, yamltree.At(item, err)
		}
		templates = append(templates, template)
	}
	return templates, nil
}

func readTargets(node *yamltree.Node) (targets []string, err error) {
	for _, item := range yamltree.Items(node) {
		target, err := yamltree.Text(item)
		if err != nil {
			return nil, err
		}
		targets = append(targets, target)
	}
	return targets, nil
}

func readPattern(node *yamltree.Node) (*regexp.Regexp, error) {
	source, err := yamltree.Text(node)
	if err != nil {
		return nil, err
	}
	return versionfile.CompilePattern(source)
}

// RootPath turns a path that a user gave in dir into one from root, with slashes.
func RootPath(root, dir, given string) string {
	if !filepath.IsAbs(given) {
		return path.Join(dir, filepath.ToSlash(given))
	}
	if parent, err := filepath.EvalSymlinks(filepath.Dir(given)); err == nil {
		given = filepath.Join(parent, filepath.Base(given))
	}
	if relative, err := filepath.Rel(root, given); err == nil {
		given = relative
	}
	return filepath.ToSlash(given)
}

// sortFiles moves the companions out of Files, and notes follow in each entry and any named counter in the policy.
func (s *Settings) sortFiles() {
	var files []versionfile.File
	for _, file := range s.Files {
		file.Follows = s.Follow
		if file.IsCompanion() {
			s.Companions = append(s.Companions, file)
			continue
		}
		files = append(files, file)
		s.Policy.NamesCounters = s.Policy.NamesCounters || file.CountsApart()
	}
	s.Files = files
}
