package adopt_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-udiff"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/verpack/verpack/internal/app/cli"
	"github.com/verpack/verpack/internal/testbed"
)

// TestKinds holds the table of priors to a project of each kind. The top of the archive tells how to read it.
func TestKinds(t *testing.T) {
	t.Parallel()
	projects := map[string][]testbed.File{}
	for _, f := range testbed.Must(txtar.ParseFile("testdata/kinds.txtar")).Files {
		kind, path, _ := strings.Cut(f.Name, "/")
		projects[kind] = append(projects[kind], testbed.File{Path: path, Content: string(f.Data)})
	}
	for kind, patterns := range projects {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			p := pastProject{versions: strings.Fields("1.2.0 1.2.1 1.3.0 1.4.0 1.4.1 1.4.2 2.5.0"), patterns: patterns}
			got, log := p.initAndStamp(t, testbed.NewRepo(t))
			for _, want := range p.filesAt(p.next()) {
				if diff := udiff.Unified("wanted", "stamped", want.Content, got[want.Path]); diff != "" {
					t.Errorf("%s:\n%s", want.Path, diff)
				}
			}
			if t.Failed() {
				t.Log(log)
			}
		})
	}
}

// pastProject is a history to adopt. Its patterns are written as in testdata/kinds.txtar.
type pastProject struct {
	versions []string // oldest first. The last is not released, but stamped
	patterns []testbed.File
	// strangers are more marks. Each gives its line a version for every release, or "" where the line is absent.
	strangers map[string][]string
}

func (p pastProject) next() int { return len(p.versions) - 1 }

// filesAt returns the files of a release, or for the next one those that stamp should leave behind.
func (p pastProject) filesAt(release int) (all []testbed.File) {
	for _, pattern := range p.patterns {
		var content strings.Builder
		for line := range strings.Lines(pattern.Content) {
			content.WriteString(p.lineAt(line, release))
		}
		if content.Len() > 0 {
			all = append(all, testbed.File{Path: pattern.Path, Content: content.String()})
		}
	}
	return all
}

func (p pastProject) lineAt(line string, release int) string {
	latest := p.next() - 1
	released := min(release, latest)
	mark, rest, _ := strings.Cut(line, "|")
	if versions, isStranger := p.strangers[mark]; isStranger {
		if versions[released] == "" {
			return ""
		}
		return strings.NewReplacer("$V", versions[released], `\n`, "\n").Replace(rest)
	}
	switch mark {
	case "each":
		var entries strings.Builder
		for i := released; i >= 0; i-- {
			entries.WriteString(p.fill(rest, i))
		}
		return entries.String()
	case "hand":
		return p.fill(rest, released)
	case "last":
		if release < latest {
			return ""
		}
		return p.fill(rest, latest)
	case "once":
		if release < latest {
			return strings.ReplaceAll(rest, "$V", "1.1.7")
		}
		return p.fill(rest, latest)
	}
	return p.fill(line, release)
}

func (p pastProject) fill(line string, release int) string {
	const firstBuild = 41
	v := p.versions[release]
	var major, minor, patch int
	testbed.Must(fmt.Sscanf(v, "%d.%d.%d", &major, &minor, &patch))
	return strings.NewReplacer(
		"$V", v, "$X", fmt.Sprint(major), "$Y", fmt.Sprint(minor), "$Z", fmt.Sprint(patch),
		"$N", fmt.Sprint(firstBuild+release), "$F", fmt.Sprint(major*10000+minor*100+patch), `\n`, "\n",
	).Replace(line)
}

// initAndStamp makes the releases, and runs both commands. It returns the files by their paths, and what to show on a failure.
func (p pastProject) initAndStamp(t testbed.Fataler, r testbed.Repo) (stamped map[string]string, log string) {
	var snapshots []testbed.Snapshot
	for i, v := range p.versions[:p.next()] {
		snapshots = append(snapshots, testbed.Snapshot{Tag: "v" + v, Files: p.filesAt(i)})
	}
	r.Import(snapshots)
	var said strings.Builder
	for _, args := range [][]string{{"init"}, {"stamp", p.versions[p.next()]}} {
		said.Reset()
		process := cli.Process{
			Args: slices.Concat([]string{"-C", r.Dir}, args), Env: testbed.Env(),
			Stdin: strings.NewReader(""), Stdout: &said, Stderr: &said,
		}
		if code := cli.Run(process); code != 0 {
			t.Fatalf("%s is exit %d:\n%s", args[0], code, &said)
		}
	}
	read := func(path string) string { return string(testbed.Must(os.ReadFile(filepath.Join(r.Dir, path)))) }
	stamped = map[string]string{}
	for _, f := range p.filesAt(p.next()) {
		stamped[f.Path] = read(f.Path)
	}
	return stamped, read(".verpack.yml") + said.String()
}
