// Package config turns flags, Action inputs and .verpack.yml into one validated Settings. A flag beats the file, so
// "--order line" wins over "order: branch".
package config

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// TagSource says where tags are read.
type TagSource string

// The sources of tags.
const (
	Auto   TagSource = "auto"
	Local  TagSource = "local"
	Remote TagSource = "remote"
)

// Settings is every setting, validated.
type Settings struct {
	Policy      gate.Policy
	Naming      tagname.Naming
	TagSource   TagSource
	Files       []versionfile.File
	Companions  []versionfile.File // the entries of files with lists, or with {version} or {number} in the path
	Follow      bool
	RequireBump bool
	GooglePlay  string // the app's id; empty where that store is not asked
	AppStore    AppleApp
	LayoutSet   bool // the layout was chosen, and is not just the default
}

// Kind is what a setting's value is, as far as flags and inputs need to know.
type Kind int

// The kinds.
const (
	Value     Kind = iota // an empty flag is unset
	Clearable             // an empty flag clears what the file sets
	List                  // the same, and the flag may be repeated
	Switch
)

// Setting is a key of the file, a flag and an Action input at once.
type Setting struct {
	Name, Default, Help string
	Kind                Kind
	shape               func() Shape // for editors
	read                func(d *draft, value *yamltree.Node) error
}

// Declared is the one list of settings. The flags and the schema come from it, and tests compare action.yml and the
// docs with it.
func Declared() []Setting {
	return []Setting{
		{"layout", "default", "a preset, a formula or a mapping", Value, layoutShape, readLayout},
		{"vars", "", "values of the formula's own names, as in abi=2", List, varsShape, readVars},
		{"counter", "", "the value of the layout's counter, or next", Value, counterShape, readCounter},
		{"counters", "", "how named counters count, as in {wear: {pool: main}, ios: {restarts: true}}",
			Clearable, countersShape, readCounters},
		{"order", "global", "the releases to be above: global, branch, line or none", Value, orderShape, readOrder},
		{"syntax", "loose", "how the proposed version must be spelled: loose, dotted or semver", Value, syntaxShape, readSyntax},
		{"steps", "false", "forbid skipped versions",
			Switch, onOrOff, readSwitch(func(d *draft) *bool { return &d.settings.Policy.Steps })},
		{"range", "", "a range that the version must lie in, prereleases included", Value, anyText, readRange},
		{"floor", "", "a number already shipped, which must be exceeded", Value, wholeNumber, readFloor},
		{"baseline", "", "a version; the numbers of releases below it are not compared", Value, anyText, readBaseline},
		{"conventional", "false", "the bump must be at least what the commits call for",
			Switch, onOrOff, readSwitch(func(d *draft) *bool { return &d.settings.Policy.Conventional })},
		{"commit-paths", "", "folders; only commits that touch them count for conventional and bump auto",
			List, textList, readCommitPaths},
		{"allow-released", "false", "pass a version that is tagged on another commit, if no higher release blocks it",
			Switch, onOrOff, readSwitch(func(d *draft) *bool { return &d.settings.Policy.AllowReleased })},
		{"tag-prefix", "", "what precedes the version in a tag; a * stands for what the proposed tag has there",
			Clearable, anyText, readPrefix},
		{"tag-suffix", "", "what may follow the version in a tag, and is no part of it", List, textList, readSuffixes},
		{"tag-ignore", "", "globs of tags that are no releases", List, textList, readIgnore},
		{"tag-source", "auto", "where tags are read: auto, local or remote", Value, tagSourceShape, readTagSource},
		{"files", "", "version files that must agree with the version", List, filesShape, readFiles},
		{"follow", "false", "where a listed place is lost, find where its value went",
			Switch, onOrOff, readSwitch(func(d *draft) *bool { return &d.settings.Follow })},
		{"require-bump", "false", "with base, a branch that changes the package must bring a new version or number",
			Switch, onOrOff, readSwitch(func(d *draft) *bool { return &d.settings.RequireBump })},
		{"google-play", "", "an app's id; Google Play is asked which numbers it has", Clearable, anyText, readGooglePlay},
		{"app-store", "", "an app's bundle id, or ID:macos; App Store Connect is asked which numbers it has",
			Clearable, anyText, readAppStore},
	}
}

func readOrder(d *draft, n *yamltree.Node) (err error) {
	d.settings.Policy.Order, err = yamltree.Choice(n, gate.Global, gate.Branch, gate.Line, gate.Unordered)
	return err
}

func readSyntax(d *draft, n *yamltree.Node) (err error) {
	d.settings.Policy.Syntax, err = yamltree.Choice(n, version.Loose, version.Dotted, version.SemVer)
	return err
}

func readFloor(d *draft, n *yamltree.Node) error {
	d.settings.Policy.Floor = new(num.Nat)
	return yamltree.Into(d.settings.Policy.Floor, yamltree.Number)(n)
}

func readTagSource(d *draft, n *yamltree.Node) (err error) {
	d.settings.TagSource, err = yamltree.Choice(n, Auto, Local, Remote)
	return err
}

// draft is settings while they are read. A later value replaces an earlier one.
type draft struct {
	settings  Settings
	past      bool // they are an earlier release's, mixed with today's flags
	spec      layout.Spec
	vars      []layout.Var
	root, dir string // paths are relative to dir, and dir is relative to root
	// Each adds to an error where its setting was given: a file and line, or a flag.
	placeSpec, placeCounter, placeCounters, placeFiles func(error) error
	filesAreGiven                                      bool // by a flag or an input
}

func readSwitch(target func(*draft) *bool) func(*draft, *yamltree.Node) error {
	return func(d *draft, node *yamltree.Node) error { return yamltree.Into(target(d), yamltree.Bool)(node) }
}

func readLayout(d *draft, node *yamltree.Node) (err error) {
	d.spec, err = layout.ReadSpec(node)
	d.settings.LayoutSet = true
	return err
}

func readCounter(d *draft, node *yamltree.Node) error {
	if strings.TrimSpace(node.Value) == "next" {
		d.settings.Policy.Counter = &gate.Counter{Next: true}
		return nil
	}
	value, err := yamltree.Number(node)
	if err != nil {
		return fmt.Errorf("%w; give a whole number, or next", err)
	}
	d.settings.Policy.Counter = &gate.Counter{Value: value}
	return nil
}

func readBaseline(d *draft, node *yamltree.Node) error {
	spelled, err := yamltree.Text(node)
	if err != nil {
		return err
	}
	baseline, err := version.Parse(spelled)
	d.settings.Policy.Baseline = &baseline
	return err
}

func readSuffixes(d *draft, node *yamltree.Node) error {
	d.settings.Naming.Suffixes = nil
	for _, item := range yamltree.Items(node) {
		suffix, err := yamltree.Text(item)
		if err != nil {
			return err
		}
		before, _, hasBuild := strings.Cut(suffix, tagname.BuildName)
		if strings.Trim(before, "0123456789.") == "" || hasBuild && text.IsDigit(before[len(before)-1]) {
			return yamltree.At(item, fmt.Errorf("%s would take a part off a version; give a suffix such as -ose",
				text.Quote(suffix)))
		}
		d.settings.Naming.Suffixes = append(d.settings.Naming.Suffixes, suffix)
	}
	return nil
}

func readCommitPaths(d *draft, node *yamltree.Node) error {
	d.settings.Policy.CommitPaths = nil
	for _, item := range yamltree.Items(node) {
		written, err := yamltree.Text(item)
		if err != nil {
			return err
		}
		folder := RootPath(d.root, d.dir, strings.ReplaceAll(written, `\`, "/"))
		if !filepath.IsLocal(folder) || strings.Contains(written, "*") {
			return yamltree.At(item, fmt.Errorf("%s is no folder of this repository; "+
				"give one such as packages/ui, or . for this one", text.Quote(written)))
		}
		d.settings.Policy.CommitPaths = append(d.settings.Policy.CommitPaths, folder)
	}
	return nil
}

func readRange(d *draft, node *yamltree.Node) error {
	source, err := yamltree.Text(node)
	if err != nil {
		return err
	}
	d.settings.Policy.Range, err = ranges.Parse(source, true)
	return err
}

func readPrefix(d *draft, node *yamltree.Node) error {
	prefix, err := yamltree.Text(node)
	if err != nil {
		return err
	}
	prefix = strings.TrimSpace(prefix)
	if len(prefix) > version.MaxLength {
		return fmt.Errorf("it passes the limit of %d characters", version.MaxLength)
	}
	d.settings.Naming.Prefix = prefix
	return nil
}

func readIgnore(d *draft, node *yamltree.Node) error {
	d.settings.Naming.Ignore = nil
	for _, item := range yamltree.Items(node) {
		glob, err := yamltree.Text(item)
		if err != nil {
			return err
		}
		if err := tagname.CheckGlob(glob); err != nil {
			return yamltree.At(item, err)
		}
		d.settings.Naming.Ignore = append(d.settings.Naming.Ignore, glob)
	}
	return nil
}

// readVars adds to the vars, so that a flag need give only the one that differs.
func readVars(d *draft, node *yamltree.Node) error {
	for _, item := range yamltree.Items(node) {
		name, value, paired := strings.Cut(item.Value, "=")
		entries := []yamltree.Entry{{Name: strings.TrimSpace(name), Key: item, Value: yamltree.Scalar(value)}}
		if yamltree.IsMapping(item) {
			var err error
			if entries, err = yamltree.Entries(item); err != nil {
				return err
			}
		} else if !paired {
			return yamltree.At(item, fmt.Errorf("%s has no value; write it as in abi=2", text.Quote(item.Value)))
		}
		for _, entry := range entries {
			if !layout.IsName(entry.Name) || layout.IsField(entry.Name) {
				return yamltree.At(entry.Key, fmt.Errorf("%s cannot be a var; "+
					"use a name such as abi, which no field of the version has", text.Quote(entry.Name)))
			}
			entry.Value.Line = entry.Key.Line
			n, err := yamltree.Number(entry.Value)
			if err != nil {
				return err
			}
			d.vars = append(d.vars, layout.Var{Name: entry.Name, Value: n})
		}
	}
	return nil
}
