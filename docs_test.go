package main

import (
	"fmt"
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

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/sources/config"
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

// page is a page of the manual while its examples run.
type page struct {
	t    *testing.T
	repo testbed.Repo
	env  []string
}

// shell runs a script, in which "release TAG..." commits and tags, and "publish" pushes to a new remote.
func (p page) shell(script string) (output string, code int) {
	const functions = `
release() { for tag; do git add -A; git commit -qm work --allow-empty; [ $tag = - ] || git tag $tag; done; }
publish() { git init -q --bare "$ORIGIN"; git remote add origin "$ORIGIN"; git push -q --tags origin HEAD; }
`
	command := exec.Command("sh", "-c", functions+script)
	command.Dir, command.Env = p.repo.Dir, p.env
	out, err := command.CombinedOutput()
	if command.ProcessState == nil {
		p.t.Fatal(err)
	}
	return strings.TrimSpace(string(out)), command.ProcessState.ExitCode()
}

func (p page) prepare(script string) {
	if out, code := p.shell("set -e; " + script); code != 0 {
		p.t.Fatalf("%s: exit %d\n%s", script, code, out)
	}
}

// try runs a console block. In its output "..." is any text, and a last line "[exit N]" is an exit code other than 0.
func (p page) try(block string) {
	for _, example := range strings.Split("\n"+block, "\n$ ")[1:] {
		command, want, _ := strings.Cut(example, "\n")
		want = strings.TrimSpace(want)
		got, code := p.shell(command)
		if code != 0 {
			got = strings.TrimSpace(fmt.Sprintf("%s\n[exit %d]", got, code))
		}
		pattern := strings.ReplaceAll(regexp.QuoteMeta(want), `\.\.\.`, ".*")
		if !regexp.MustCompile(`(?s)\A`+pattern+`\z`).MatchString(got) || strings.Contains(want, "[exit ") != (code != 0) {
			p.t.Errorf("$ %s\nwant:\n%s\ngot:\n%s", command, want, got)
		}
	}
}

func manual() []string { return append(testbed.Must(filepath.Glob("docs/*.md")), "README.md") }

// TestExamples runs each page's blocks in order, in one new repository. A block that starts with "# .verpack.yml"
// becomes that file. "<!-- given: SCRIPT -->" and "<!-- built: FILE VERSION NUMBER -->" make what a page takes for granted.
func TestExamples(t *testing.T) {
	blocks := regexp.MustCompile("(?s)(?:```|<!-- )(console|yaml|given|built)[:\n](.*?)(?:```|-->)")
	for _, name := range manual() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stores := exampleStores()
			defer stores.Close()
			p := page{t, testbed.NewRepo(t), slices.Concat(testbed.Env(), stores.Env(), []string{"ORIGIN=" + t.TempDir()})}
			for _, block := range blocks.FindAllStringSubmatch(read(t, name), -1) {
				switch kind, content := block[1], block[2]; {
				case kind == "console":
					p.try(content)
				case kind == "given":
					p.prepare(content)
				case kind == "built":
					app := strings.Fields(content)
					p.repo.Write(app[0], builtApp(app[0], app[1], app[2]))
				case strings.HasPrefix(content, "# .verpack.yml"):
					p.repo.Write(config.FileName, content)
					p.prepare("verpack bump patch 1.0.0") // It reads the settings, and tries the layout.
				}
			}
		})
	}
}

func TestThePictureShowsWhatIsPrinted(t *testing.T) {
	if _, err := exec.LookPath("awk"); err != nil && os.Getenv("VERPACK_NEEDS_TOOLS") == "" {
		t.Skip("awk is not installed")
	}
	draw := exec.Command("sh", "docs/refusal.sh")
	draw.Env = testbed.Env()
	drawn, err := draw.CombinedOutput()
	if diff := cmp.Diff(read(t, "docs/refusal.svg"), string(drawn)); diff != "" || err != nil {
		t.Errorf("draw it again, as docs/refusal.sh says (%v):\n%s", err, diff)
	}
}

func TestEachRuleHasAnEntry(t *testing.T) {
	var rules, entries []string
	for _, match := range regexp.MustCompile(`Rule = "(\w+)"`).FindAllStringSubmatch(read(t, "internal/gate/problem.go"), -1) {
		rules = append(rules, match[1])
	}
	for _, match := range regexp.MustCompile(`(?m)^## (\w+)$`).FindAllStringSubmatch(read(t, "docs/rules.md"), -1) {
		entries = append(entries, match[1])
	}
	slices.Sort(rules)
	if diff := cmp.Diff(rules, entries); diff != "" || rules == nil {
		t.Errorf("docs/rules.md must have the rules in alphabetical order:\n%s", diff)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	links := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`)
	asAnchor := strings.NewReplacer(" ", "-", "'", "", "`", "", ",", "", ".", "")
	for _, name := range manual() {
		for _, link := range links.FindAllStringSubmatch(read(t, name), -1) {
			file := name
			if link[1] != "" {
				file = filepath.Join(filepath.Dir(name), link[1])
			}
			target := read(t, file)
			if link[2] != "" && !strings.Contains(asAnchor.Replace(strings.ToLower(target)), "#-"+link[2]+"\n") {
				t.Errorf("%s: %s has no such heading", name, link[0])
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
	own := []string{"artifact", "base", "built", "config", "create-tag", "fail", "reserve", "stamp", "token", "upload", "version", "working-directory"}
	outputs := []string{"artifact"}
	for _, field := range report.Fields(run.Result{}) {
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
