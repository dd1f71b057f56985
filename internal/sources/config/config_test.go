package config_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/testbed"
)

// root is absolute on every system.
func root() string { return testbed.Must(filepath.Abs("/r")) }

func resolve(file string, given ...config.Given) (*config.Settings, error) {
	return config.Sources{Root: root(), Dir: "a/b", Given: given}.Resolve(&config.File{Path: "a/.verpack.yml", Saved: []byte(file)})
}

func TestListsInEveryForm(t *testing.T) {
	for _, c := range []struct {
		file, flag string
		want       []string
	}{
		{"files: [x, '../y', {path: z, number: false}]", "", []string{"a/x", "y", "a/z"}},
		{"files: x, y", "", []string{"a/x", "a/y"}},
		{"files:\n\t- app\\x", "", []string{"a/app/x"}},
		{"files: x", "y,z\r\n" + filepath.Join(root(), "w"), []string{"a/b/y", "a/b/z", "w"}},
		{"", "- path: y\n  version: 'a,(b)'", []string{"a/b/y"}},
	} {
		var given []config.Given
		if c.flag != "" {
			given = append(given, config.Given{Name: "files", Value: c.flag})
		}
		s, err := resolve(c.file, given...)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, f := range s.Files {
			got = append(got, f.Path)
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%q with %q:\n%s", c.file, c.flag, diff)
		}
	}
}

func TestScalarsAreText(t *testing.T) {
	s, err := resolve("range: 1.10\nfloor: 010000000000000000000001\ntag-prefix: 1.0\nlayout:\nsteps:\n")
	if err != nil {
		t.Fatal(err)
	}
	if !s.Policy.Range.Contains(testbed.Version(t, "1.10.2")) || s.Policy.Floor.String() != "10000000000000000000001" || s.Naming.Prefix != "1.0" || s.LayoutSet {
		t.Errorf("the settings are %+v", s)
	}
}

func TestErrors(t *testing.T) {
	for file, want := range map[string]string{
		"order: line\norder: none":          `:2: the key "order" stands twice`,
		"- a":                               `:1: a mapping of "key: value" pairs is expected`,
		"order: line\n---\nsteps: true":     ":3: a second YAML document",
		"\nsteps: yes":                      `:2: steps: "yes" is neither true nor false`,
		"order: [line]":                     ":1: order: one value is expected",
		"floor: 1.5":                        `:1: floor: "1.5" is not a whole number`,
		"vars: [patch=1]":                   `:1: vars: "patch" cannot be a var`,
		"vars: abi":                         `:1: vars: "abi" has no value`,
		"tag-ignore: 'v[1'":                 `:1: tag-ignore: "v[1" is no glob`,
		"tag-prefix: @a/b@":                 ":1: it is not valid YAML",
		"files:\n- {path: a, version: '.'}": ":2: files: version: \".\" has 0 groups",
		"files:\n- number: false":           ":2: files: a file needs a path",
		"\n\nlayout: '{formla: major}'":     `:3: layout: unknown key "formla"`,
		"files: &a [*a]":                    ": its aliases expand past",
	} {
		if _, err := resolve(file); err == nil || !strings.Contains(err.Error(), "a/.verpack.yml"+want) {
			t.Errorf("%q gives %v; want %s", file, err, want)
		}
	}
}

func FuzzResolve(f *testing.F) {
	f.Add("layout: {preset: xz, stages: {a: 0, release: 1}}\nvars: {a: 1}\nfiles: [{path: a, number: (b)}]\nrange: ^1", "[a, {path: b}]")
	f.Fuzz(func(t *testing.T, file, flag string) {
		s, err := resolve(file, config.Given{Name: "files", Value: flag})
		if (err == nil) != (s != nil && s.Policy.Layout != nil) || err != nil && len(err.Error()) > 2000 {
			t.Errorf("the settings are %v, and the error is %v", s, err)
		}
	})
}
