package simulation

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

// drifter is a team whose habits change. It writes its settings once, and leaves them to allow from then on.
type drifter struct {
	lineage
	t       *rapid.T
	repo    *repository
	verpack verpack
	counts  counts
	main    snapshot // its last release
}

const (
	settingsFile    = ".verpack.yml"
	settingsComment = "# Ask before you change this."
)

// helperFormats returns the text of each helper, around its version.
func helperFormats() map[string]string {
	return map[string]string{
		"web/package.json": "{\n  \"name\": \"web\",\n  \"version\": \"%s\"\n}\n",
		"cli/Cargo.toml":   "[package]\nname = \"cli\"\nversion = \"%s\"\n",
		"sdk/build.gradle": "versionName = \"%s\"\n",
		"about.xml":        "<about>Widget %s</about>\n",
	}
}

func firstSettings(r rules) string {
	layout := "counter"
	if r.width != noFormula {
		layout = fmt.Sprintf("major*%d + minor*%d + patch", r.width*r.width, r.width)
	}
	return fmt.Sprintf(`%s
layout: %s
follow: %t
files:
  - app/build.gradle
  - web/package.json
  - cli/Cargo.toml
  - sdk/build.gradle
  - {path: about.xml, holds: "Widget {version}<"}
`, settingsComment, layout, r.follows)
}

func newDrifter(t *rapid.T, seen counts) *drifter {
	repo := newRepository(t)
	d := &drifter{t: t, repo: repo, verpack: verpack{repo: repo, env: testbed.Env()}, counts: seen}
	width := drawFrom(t, []int{noFormula, narrow})
	first := snapshot{
		build: build{numbers: numbers{phone: 10}, commit: repo.head}, width: width, helpers: map[string]version{},
		rules: rules{width: width, follows: rapid.Bool().Draw(t, "follows"), guarded: slices.Sorted(maps.Keys(helperFormats()))},
	}
	repo.writeFile(filepath.Join(repo.clone, settingsFile), firstSettings(first.rules))
	d.main = d.ship(d.next(first, version{1, 0, 0}))
	return d
}

// commit puts the files of s on top of its commit, and returns s on the new one.
func (d *drifter) commit(s snapshot) snapshot {
	d.t.Logf("commit %v %v with %v, under %+v", s.version, s.numbers, s.helpers, s.rules)
	d.repo.checkout(s.commit)
	gradle := fmt.Sprintf("versionName = \"%s\"\nversionCode = %d\n", s.version, s.numbers[phone])
	d.repo.writeFile(filepath.Join(d.repo.clone, "app/build.gradle"), gradle)
	for name, format := range helperFormats() {
		file := filepath.Join(d.repo.clone, name)
		if v, exists := s.helpers[name]; exists {
			d.repo.writeFile(file, fmt.Sprintf(format, v))
		} else {
			d.repo.must(os.RemoveAll(file))
		}
	}
	d.repo.git("add", "-A")
	s.commit = s.commit.child(nil)
	d.repo.commit(s.commit)
	return s
}

// ship releases what is right as it is, with the help of allow where the settings refuse it.
func (d *drifter) ship(s snapshot) snapshot {
	s = d.commit(s)
	tag := pkg{}.tag(s.version)
	want, after := d.ofHabits(s)
	got := d.verpack.checkAsText(tag)
	passed := demand(d.t, d.counts, got, want)
	d.demandHint(got, !passed)
	s.rules = after
	if passed {
		d.demandAllow("allow of a pass", 0, "", tag)
	} else {
		d.demandAllow("allow --dry-run", 0, "", tag, "--dry-run")
		d.demandAllow("allow", 0, "M "+settingsFile, tag)
		d.demandComment()
		s = d.commit(s)
		demand(d.t, d.counts, d.verpack.checkAsText(tag), verdict{})
	}
	d.repo.git("tag", "-am", "Release", tag)
	d.releases = append(d.releases, s)
	if !passed {
		d.demandGuards(s)
	}
	return s
}

// demandGuards forgets each part of the next bump, to show that allow gave up no more than it had to.
func (d *drifter) demandGuards(last snapshot) {
	v := version{last.version[0], last.version[1], last.version[2] + 1}
	d.forgetVersion(last, d.next(last, v))
	d.reuseNumber(last, d.next(last, v))
	if last.rules.guarded == nil {
		return
	}
	s := d.next(last, v)
	s.helpers[drawFrom(d.t, last.rules.guarded)] = last.version
	want, _ := d.ofHabits(d.commit(s))
	demand(d.t, d.counts, d.verpack.checkAsText(pkg{}.tag(v)), want)
}

// demandDeclined commits a slip beside the team's branches, and proposes a version for it.
func (d *drifter) demandDeclined(s snapshot, proposed version, want verdict) {
	d.commit(s)
	tag := pkg{}.tag(proposed)
	got := d.verpack.checkAsText(tag)
	demand(d.t, d.counts, got, want)
	d.demandHint(got, false)
	d.demandAllow("allow of a slip", 1, "", tag)
}

// demandHint fails unless a run names allow once where that helps, and else never.
func (d *drifter) demandHint(got answer, helps bool) {
	if count := strings.Count(got.output, "verpack allow"); helps && count != 1 || !helps && count != 0 {
		d.t.Fatalf("%s names allow %d times; that it helps is %t\n%s", got.door, count, helps, got.output)
	}
}

// demandAllow runs allow in a clean checkout. changes is what git status may then say.
func (d *drifter) demandAllow(door string, code int, changes string, args ...string) {
	got := d.verpack.allow(door, args...)
	status := d.repo.git("status", "--porcelain")
	if got.code != code || status != changes {
		d.t.Fatalf("%s: exit %d with the changes %q, want %d with %q\n%s", door, got.code, status, code, changes, got.output)
	}
	if changes != "" {
		d.t.Log(got.output)
	}
	d.counts.addAnswer(got)
}

func (d *drifter) demandComment() {
	settings := string(testbed.Must(os.ReadFile(filepath.Join(d.repo.clone, settingsFile))))
	if !strings.Contains(settings, settingsComment) {
		d.t.Fatalf("allow lost a comment:\n%s", settings)
	}
}
