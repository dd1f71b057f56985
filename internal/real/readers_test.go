//go:build real

package real_test

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// rising is versions in verpack's order. Each file's reader must put them in the same.
func rising() []string {
	return []string{"1.7.0", "1.8.0-beta.2", "1.8.0-rc.1", "1.8.0-rc.10", "1.8.0", "1.10.0"}
}

// stampedProject has these files committed, each as a name and its lines.
func stampedProject(t *testing.T, settings string, files map[string][]string) shell {
	s := newShell(t, testbed.NewRepo(t))
	s.Write(".verpack.yml", settings+"\n")
	for name, lines := range files {
		s.Write(name, strings.Join(lines, "\n")+"\n")
	}
	s.Commit("start")
	return s
}

func (s shell) prints(args ...string) string {
	s.t.Helper()
	return strings.TrimSpace(s.run(args...).exits(0).output)
}

func TestDpkgOrdersWhatIsStamped(t *testing.T) {
	need(t, "dpkg", "dpkg-deb")
	for _, first := range []string{"1.0.0", "2:1.0.0-3", "1.0.0-0ubuntu1"} {
		s := stampedProject(t, "files: [pkg/DEBIAN/control]", map[string][]string{"pkg/DEBIAN/control": {
			"Package: tide", "Version: " + first, "Architecture: all", "Maintainer: Tide <tide@example.com>", "Description: tide",
		}})
		previous := first
		for _, v := range rising() {
			s.run("verpack", "stamp", v).exits(0)
			s.run("dpkg-deb", "--build", "pkg", "tide.deb").exits(0)
			built := s.prints("dpkg-deb", "--field", "tide.deb", "Version")
			s.run("dpkg", "--compare-versions", built, "gt", previous).exits(0)
			previous = built
		}
	}
}

func TestRPMOrdersWhatIsStamped(t *testing.T) {
	need(t, "rpm", "rpmspec")
	s := stampedProject(t, "files: [tide.spec]", map[string][]string{"tide.spec": {
		"Name: tide", "Version:  1.0.0", "Release: 1", "Summary: tide", "License: MIT", "%description", "tide",
	}})
	previous := "1.0.0"
	for _, v := range rising() {
		s.run("verpack", "stamp", v).exits(0)
		built := s.prints("rpmspec", "--query", "--queryformat", "%{VERSION}", "tide.spec")
		if order := s.prints("rpm", "--eval", `%{lua:print(rpm.vercmp("`+built+`", "`+previous+`"))}`); order != "1" {
			t.Errorf("RPM does not put %s above %s", built, previous)
		}
		previous = built
	}
}

func TestGCCTakesWhatIsStampedUnlessVerpackWarns(t *testing.T) {
	need(t, "gcc")
	const settings = `layout: major*10000 + minor*100 + patch
files: [{path: v.h, holds: ["MAJOR {major}", "MINOR {minor}", "PATCH {patch}", "NUMBER {number}"]}]`
	for _, minor := range []string{"1", "01"} {
		s := stampedProject(t, settings, map[string][]string{
			"v.h":    {"#define MAJOR 1", "#define MINOR " + minor, "#define PATCH 0", "#define NUMBER 10100"},
			"main.c": {`#include "v.h"`, `_Static_assert(MAJOR * 10000 + MINOR * 100 + PATCH == NUMBER, "the parts give the number");`},
		})
		for _, v := range []string{"1.7.0", "1.8.0", "1.9.3", "1.10.0"} {
			warns := strings.Contains(s.run("verpack", "stamp", v).exits(0).output, "warning[files]")
			if compiled := s.run("gcc", "-fsyntax-only", "main.c"); (compiled.code != 0) != warns {
				t.Errorf("%s after the minor %s: verpack warns: %t, and gcc says %q", v, minor, warns, compiled.output)
			}
		}
	}
}

func TestNpmTakesWhatIsStamped(t *testing.T) {
	need(t, "npm")
	s := stampedProject(t, "files: [package.json, package-lock.json]", map[string][]string{
		"package.json": {`{"name": "tide", "version": "1.0.0"}`},
	}).with("npm_config_offline=true", "npm_config_update_notifier=false", "npm_config_registry=http://127.0.0.1:1")
	s.run("npm", "install", "--package-lock-only", "--no-audit").exits(0)
	for spelled, want := range map[string]string{"1.8": "1.8.0", "1.9.0rc1": "1.9.0-rc.1", "2.0.0-beta.2": "2.0.0-beta.2"} {
		s.run("verpack", "stamp", spelled).exits(0)
		stamped := read(t, s.Dir, "package-lock.json")
		s.run("npm", "pack", "--dry-run").exits(0, "tide-"+want+".tgz")
		s.run("npm", "install", "--package-lock-only", "--no-audit").exits(0)
		if read(t, s.Dir, "package-lock.json") != stamped {
			t.Errorf("npm changes the lock file of %s", spelled)
		}
	}
}

// The go command writes a tag into a binary only if it takes that tag for the module's version.
func TestGoSeesEachTagThatPasses(t *testing.T) {
	need(t, "go")
	s := stampedProject(t, "files: [go.mod]", map[string][]string{
		"go.mod": {"module example.com/tide", "go 1.24"}, "main.go": {"package main", "func main() {}"}, ".gitignore": {"tide"},
	}).with(offlineGo()...)
	s.Git("tag", "v1.0.0")
	s.Commit("next")
	for _, tag := range []string{"v1.1.0", "v1.1.0-rc.1", "1.1.0", "v1.1", "v1.1.0+5", "v1.1.0rc1", "v1.01.0", "v2.0.0"} {
		s.Git("tag", tag)
		s.run("go", "build", "-buildvcs=true", "-o", "tide").exits(0)
		isSeen := strings.Contains(s.prints("go", "version", "-m", "tide"), "example.com/tide\t"+tag+"\t")
		if verdict := s.run("verpack", "check", tag); (verdict.code == 0) != isSeen {
			t.Errorf("Go sees %s: %t, and verpack says %q", tag, isSeen, verdict.output)
		}
		s.Git("tag", "-d", tag)
	}
}
