package settingsfile_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/testbed"
)

// checkEdit demands that each source becomes what is wanted, and that those are sound settings.
func checkEdit(t *testing.T, edit func(*settingsfile.Document), cases map[string]string) {
	t.Helper()
	for source, want := range cases {
		d := testbed.Must(settingsfile.Parse([]byte(source)))
		edit(d)
		got := testbed.Must(d.Bytes())
		if diff := cmp.Diff(want, string(got)); diff != "" {
			t.Errorf("%q becomes %q:\n%s", source, got, diff)
		}
		if _, err := (config.Sources{}).Resolve(&config.File{Saved: got}); err != nil {
			t.Errorf("%q becomes %q: %v", source, got, err)
		}
	}
}

func ofFiles(edit func(*settingsfile.List)) func(*settingsfile.Document) {
	return func(d *settingsfile.Document) {
		list := d.List("files")
		edit(list)
		list.Save()
	}
}

func TestInsertAfter(t *testing.T) {
	checkEdit(t, ofFiles(func(l *settingsfile.List) { l.InsertAfter(l.Items()[0], "!a/b.json") }), map[string]string{
		"files: a/*.json\n":                   "files:\n  - a/*.json\n  - '!a/b.json'\n",
		"files:\n- a/*.json # all\n- c.yml\n": "files:\n  - a/*.json # all\n  - '!a/b.json'\n  - c.yml\n",
	})
}

func TestARemovedAnchorLeavesNoAliasBehind(t *testing.T) {
	checkEdit(t, ofFiles(func(l *settingsfile.List) { l.Remove(l.Items()[0]) }), map[string]string{
		"files: [&v VERSION, a.yml]\ncommit-paths: [*v]\n": "files:\n  - a.yml\ncommit-paths: [VERSION]\n",
		"commit-paths: &p [VERSION, a.yml]\nfiles: *p\n":   "commit-paths: &p [VERSION, a.yml]\nfiles:\n  - a.yml\n",
	})
}

func TestAddValue(t *testing.T) {
	const item = "files:\n  - path: project.pbxproj"
	checkEdit(t, ofFiles(func(l *settingsfile.List) { l.AddValue(l.Items()[0], "targets", "!Kit") }), map[string]string{
		"files:\n  - project.pbxproj # app\n":         item + " # app\n    targets: ['!Kit']\n",
		item + "\n    targets: ['!A'] # why\n":        item + "\n    targets: ['!A', '!Kit'] # why\n",
		item + "\n    targets:\n      - '!A' # why\n": item + "\n    targets:\n      - '!A' # why\n      - '!Kit'\n",
		item + "\n    targets: '!A, !B' # why\n":      item + "\n    targets: ['!A', '!B', '!Kit'] # why\n",
		item + "\n    targets: &t ['!A']\n  - path: b/project.pbxproj\n    targets: *t\n": item +
			"\n    targets: ['!A', '!Kit']\n  - path: b/project.pbxproj\n    targets: ['!A']\n",
	})
}

func TestDropValues(t *testing.T) {
	const item = "files:\n  - path: a.h\n    holds:"
	drop := func(l *settingsfile.List) {
		l.DropValues(l.Items()[0], "holds", func(value string) bool { return value == "N {number}" })
	}
	checkEdit(t, ofFiles(drop), map[string]string{
		item + " ['V {version}', 'N {number}']\n":                  item + " ['V {version}']\n",
		item + "\n      - V {version}\n      - N {number} # why\n": "files:\n  # why\n  - path: a.h\n    holds:\n      - V {version}\n",
		item + " V {major},{minor}\n":                              item + " V {major},{minor}\n",
		item + " &h ['N {number}', 'V {version}']\n  - path: b.h\n    holds: *h\n": item +
			" ['V {version}']\n  - path: b.h\n    holds: ['N {number}', 'V {version}']\n",
		"files: [VERSION]\n": "files: [VERSION]\n",
	})
}

func TestMerge(t *testing.T) {
	const files = "layout: counter\nfiles: [{path: a.gradle, counter: tv}, {path: b.gradle, counter: wear}]\n"
	merge := func(d *settingsfile.Document) {
		d.Merge(testbed.Must(settingsfile.Parse([]byte("counters:\n  tv: {pool: wear}\n  wear: {pool: main}\n"))), "counters")
	}
	checkEdit(t, merge, map[string]string{
		files + "counters:\n  tv: {pool: main} # ours\n": files + "counters:\n  tv: {pool: main} # ours\n  wear: {pool: main}\n",
		files + "counters:   {tv: {}, wear: {}}\n":       files + "counters:   {tv: {}, wear: {}}\n",
	})
	merge = func(d *settingsfile.Document) {
		d.Merge(testbed.Must(settingsfile.Parse([]byte("counters:\n  wear: {pool: main}\n"))), "counters")
	}
	checkEdit(t, merge, map[string]string{
		files + "counters: # none yet\n": files + "counters: # none yet\n  wear: {pool: main}\n",
	})
}

func TestReplaceKeepsEachCommentOnce(t *testing.T) {
	const wider = "layout:\n  formula: major*1000 + minor\n  max: 9999 # the limit\n"
	replace := func(d *settingsfile.Document) { d.Replace(testbed.Must(settingsfile.Parse([]byte(wider))), "layout") }
	checkEdit(t, replace, map[string]string{
		"layout:\n  formula: major*10 + minor\n  max: 9999 # the limit\n":        wider,
		"layout:\n  formula: major*10 + minor # ours\n  max: 9999 # the limit\n": "# ours\n" + wider,
	})
}

func TestKeepKeys(t *testing.T) {
	const files = "layout: counter\nfiles: [{path: a.gradle, counter: tv}]\n"
	keep := func(d *settingsfile.Document) { d.KeepKeys("counters", func(name string) bool { return name == "tv" }) }
	checkEdit(t, keep, map[string]string{
		files + "counters:\n  wear: {pool: main}\n  tv: {pool: main} # ours\n": files + "counters:\n  tv: {pool: main} # ours\n",
		files: files,
	})
}
