package simulation

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

// pkg is a package: a folder with settings and tags of its own.
type pkg struct {
	dir, settings, prefix string
	isOnPlay              bool
}

func (p pkg) tag(v version) string { return p.prefix + "v" + v.String() }

// contents is what a package's files hold.
type contents struct {
	version version
	numbers numbers
	// file has the phone's values. The settings name listed, which differs after a move that they missed.
	file, listed string
}

func (c contents) String() string { return fmt.Sprint(c.version, c.numbers, " in ", c.file) }

// files returns them by their paths from the root.
func (c contents) files(p pkg) map[string]string {
	const gradle = "versionName = \"%s\"\nversionCode = %d\n"
	files := map[string]string{path.Join(p.dir, c.file): fmt.Sprintf(gradle, c.version, c.numbers[phone])}
	settings := fmt.Sprintf("layout: counter\norder: branch\nfollow: true\ntag-prefix: %q\nfiles:\n  - %s\n", p.prefix, c.listed)
	if n := c.numbers[watch]; n != 0 {
		files[path.Join(p.dir, "wear/build.gradle")] = fmt.Sprintf(gradle, c.version, n)
		settings += "  - {path: wear/build.gradle, counter: wear}\n"
		settings = "counters: {wear: {pool: main}}\n" + settings
	}
	if n := c.numbers[ios]; n != 0 {
		files[path.Join(p.dir, "App.xcconfig")] = fmt.Sprintf("MARKETING_VERSION = %s\nCURRENT_PROJECT_VERSION = %d\n", c.version, n)
		settings += "  - {path: App.xcconfig, counter: ios}\n"
	}
	files[path.Join(p.dir, p.settings)] = settings
	return files
}

// tree is the packages of a commit.
type tree map[pkg]contents

func (t tree) with(p pkg, c contents) tree {
	changed := tree{}
	maps.Copy(changed, t)
	changed[p] = c
	return changed
}

func (t tree) packages() []pkg {
	return slices.SortedFunc(maps.Keys(t), func(a, b pkg) int { return strings.Compare(a.dir, b.dir) })
}

func (t tree) files() map[string]string {
	files := map[string]string{}
	for p, c := range t {
		maps.Copy(files, c.files(p))
	}
	return files
}

// commit mirrors one of git's, so that the oracle never has to ask git.
type commit struct {
	id      string
	tree    tree
	history []*commit // all of its ancestors
	picked  *commit   // what it brings by a cherry-pick
	branch  *commit   // what it merges into main
}

func (c *commit) has(other *commit) bool { return c == other || slices.Contains(c.history, other) }

// buildsOn leaves out what a request's merge has only from main.
func (c *commit) buildsOn(other *commit) bool { return cmp.Or(c.branch, c).has(other) }

func (c *commit) child(t tree) *commit {
	return &commit{tree: t, history: append(slices.Clone(c.history), c)}
}

func (c *commit) build(p pkg) build { return build{c.tree[p].version, c.tree[p].numbers, c} }

// repository is a developer's clone, and its origin. The clone's HEAD is always detached.
type repository struct {
	t                   *rapid.T
	root, clone, origin string
	head                *commit
	written             tree // in the clone's files
	clock               int
}

func newRepository(t *rapid.T) *repository {
	root := testbed.Must(filepath.EvalSymlinks(testbed.Must(os.MkdirTemp("", "simulation"))))
	t.Cleanup(func() { os.RemoveAll(root) })
	r := &repository{t: t, root: root, clone: filepath.Join(root, "clone"), origin: filepath.Join(root, "origin"), head: &commit{}}
	r.git("init", "-q", "--template=", "--bare", r.origin)
	r.git("-C", r.origin, "config", "uploadpack.allowFilter", "true")
	r.git("init", "-q", "--template=")
	r.git("remote", "add", "origin", r.origin)
	r.commit(r.head)
	return r
}

// git runs a minute later each time, so that the tags' dates have an order, and a seed gives the same ids.
func (r *repository) git(args ...string) string {
	r.clock++
	date := fmt.Sprintf("%d +0000", 1_700_000_000+60*r.clock)
	r.must(os.MkdirAll(r.clone, 0o755))
	command := exec.Command("git", args...)
	command.Dir = r.clone
	command.Env = append(testbed.Env(), "GIT_AUTHOR_DATE="+date, "GIT_COMMITTER_DATE="+date)
	out, err := command.CombinedOutput()
	if err != nil {
		r.t.Fatalf("git %s: %v: %s", strings.Join(args, " "), err, out)
	}
	return strings.TrimSpace(string(out))
}

func (r *repository) must(err error) {
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *repository) checkout(c *commit) {
	if r.head != c {
		r.git("checkout", "-qf", "--detach", c.id)
		r.head, r.written = c, c.tree
	}
}

// write makes the clone's files those of a tree.
func (r *repository) write(t tree) {
	for name := range r.written.files() {
		r.must(os.Remove(filepath.Join(r.clone, name)))
	}
	for name, content := range t.files() {
		r.writeFile(filepath.Join(r.clone, name), content)
	}
	r.written = t
}

func (r *repository) writeFile(name, content string) {
	r.must(os.MkdirAll(filepath.Dir(name), 0o755))
	r.must(os.WriteFile(name, []byte(content), 0o644))
}

// demandFiles fails unless a checkout has exactly a tree's bytes in the files of every package.
func (r *repository) demandFiles(checkout string, t tree) {
	files := t.files()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if got := string(testbed.Must(os.ReadFile(filepath.Join(checkout, name)))); got != files[name] {
			r.t.Fatalf("%s holds %q, want %q", name, got, files[name])
		}
	}
}

// commit commits the index as c.
func (r *repository) commit(c *commit) {
	r.git("commit", "-q", "--allow-empty", "-m", fmt.Sprint("Change ", r.clock))
	c.id = r.git("rev-parse", "HEAD")
	r.head = c
}

// merge returns a merge of two commits that has this tree.
func (r *repository) merge(base, branch *commit, t tree) *commit {
	r.checkout(base)
	r.git("merge", "-q", "--no-ff", "--no-commit", "--strategy=ours", branch.id)
	r.write(t)
	r.git("add", "-A")
	merged := base.child(t)
	merged.history = slices.Concat(merged.history, branch.history, []*commit{branch})
	merged.picked, merged.branch = branch.picked, branch
	r.commit(merged)
	return merged
}

func (r *repository) cherryPick(onto, picked *commit, t tree) *commit {
	r.checkout(onto)
	r.git("cherry-pick", picked.id)
	r.head, r.written = onto.child(t), t
	r.head.id, r.head.picked = r.git("rev-parse", "HEAD"), picked
	return r.head
}

func (r *repository) push(c *commit, branch string) {
	r.git("push", "-qf", "origin", c.id+":refs/heads/"+branch)
}

// shallowClone returns a runner's checkout of a branch or a tag. It replaces the last one.
func (r *repository) shallowClone(name, address string) string {
	workspace := filepath.Join(r.root, "workspace")
	r.must(os.RemoveAll(workspace))
	r.git("clone", "-q", "--template=", "--depth=1", "--no-tags", "--branch", name, "file://"+r.origin, workspace)
	r.git("-C", workspace, "remote", "set-url", "origin", address)
	return workspace
}
