package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v4"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/report"
	"github.com/verpack/verpack/internal/testbed"
)

func read(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// TestExamples runs each page's blocks in order, in one new repository. A console block is
// commands and their output, in which "..." is any lines. A block that starts with
// "# .verpack.yml" becomes that file, and "<!-- given: ... -->" prepares what a page takes for granted.
func TestExamples(t *testing.T) {
	pages, _ := filepath.Glob("docs/*.md")
	blocks := regexp.MustCompile("(?s)```(console|yaml)\n(.*?)```|<!-- given:(.*?)-->")
	for _, page := range append(pages, "README.md") {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			r := testbed.NewRepo(t)
			shell := func(script string) (string, error) {
				const release = `release() { for tag; do git add -A; git commit -qm work --allow-empty; [ $tag = - ] || git tag $tag; done; }; `
				command := exec.Command("sh", "-c", release+script)
				command.Dir, command.Env = r.Dir, testbed.Env()
				out, err := command.CombinedOutput()
				return string(out), err
			}
			for _, block := range blocks.FindAllStringSubmatch(read(t, page), -1) {
				setup := block[3]
				if strings.HasPrefix(block[2], "# .verpack.yml") {
					r.Write(config.FileName, block[2])
					setup = "verpack bump patch 1.0.0" // It reads the settings, and tries the layout.
				}
				if out, err := shell("set -e; " + setup); err != nil {
					t.Fatalf("%s: %v\n%s", block[0], err, out)
				}
				for _, example := range strings.Split("\n"+block[2], "\n$ ")[1:] {
					command, want, _ := strings.Cut(example, "\n")
					got, _ := shell(command)
					pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(want)), `\.\.\.`, ".*")
					if !regexp.MustCompile(`(?s)\A` + pattern + `\z`).MatchString(strings.TrimSpace(got)) {
						t.Errorf("$ %s\nwant:\n%s\ngot:\n%s", command, want, got)
					}
				}
			}
		})
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("docs/*.md")
	for _, page := range append(pages, "README.md") {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)(?:#([\w-]+))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := strings.ToLower(read(t, filepath.Join(filepath.Dir(page), link[1])))
			if link[2] != "" && !strings.Contains(strings.NewReplacer(" ", "-", "'", "").Replace(target), "#-"+link[2]+"\n") {
				t.Errorf("%s: %s has no such heading", page, link[0])
			}
		}
	}
}

func TestActionAndDocsFollowTheDeclarations(t *testing.T) {
	type entry struct{ Description, Default string }
	var action struct{ Inputs, Outputs map[string]entry }
	if err := yaml.Unmarshal([]byte(read(t, "action.yml")), &action); err != nil {
		t.Fatal(err)
	}
	documented := func(page, row string) {
		if !strings.Contains(read(t, page), row) {
			t.Errorf("%s lacks %s", page, row)
		}
	}
	for _, s := range config.Declared() {
		// An input with a default would beat the settings file.
		if diff := cmp.Diff(entry{Description: s.Help}, action.Inputs[s.Name]); diff != "" {
			t.Errorf("the input %s:\n%s", s.Name, diff)
		}
		delete(action.Inputs, s.Name)
		documented("docs/settings.md", strings.ReplaceAll("| `"+s.Name+"` | `"+s.Default+"` |", " `` ", " "))
	}
	own := []string{"artifact", "base", "built", "config", "fail", "reserve", "stamp", "token", "upload", "version", "working-directory"}
	outputs := []string{"artifact"}
	for _, field := range report.Fields(gate.Report{}) {
		outputs = append(outputs, field.Name)
		documented("docs/gate.md", "`"+field.Name+"`")
	}
	for _, name := range own {
		documented("docs/action.md", "| `"+name+"` |")
	}
	slices.Sort(outputs)
	if diff := cmp.Diff([][]string{own, outputs}, [][]string{slices.Sorted(maps.Keys(action.Inputs)), slices.Sorted(maps.Keys(action.Outputs))}); diff != "" {
		t.Error(diff)
	}
	presets, _ := layout.Presets()
	for _, p := range presets {
		documented("docs/layouts.md", "`"+p.Name+"`")
	}
}
