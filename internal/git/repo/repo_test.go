package repo_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/testbed"
)

type state struct {
	name string
	make func(t *testing.T) testbed.Repo
}

// after is a clone in which git has run these commands.
func after(commands ...string) func(*testing.T) testbed.Repo {
	return func(t *testing.T) testbed.Repo {
		r := testbed.Origin(t).Clone()
		for _, command := range commands {
			r.Git(strings.Fields(command)...)
		}
		return r
	}
}

func states() []state {
	return []state{
		{"clone", after()},
		{"offset deltas", after("repack -adfq", "pack-refs --all")},
		{"named deltas", after("-c repack.useDeltaBaseOffset=false repack -adfq")},
		{"maintenance packs", after("tag -am r v3", "maintenance run --task=loose-objects", "maintenance run --task=loose-objects")},
		{"sparse", after("sparse-checkout set in")},
		{"sparse, then not", after("sparse-checkout set in", "sparse-checkout disable")},
		{"sparse index", after("sparse-checkout set --sparse-index in")},
		{"index of version 4", after("update-index --index-version 4")},
		{"split index", after("config splitIndex.maxPercentChange 100", "update-index --split-index")},
		{"odd refspecs", after("config --add remote.origin.fetch ^refs/heads/x", "config branch.main.merge refs/pull/1/head")},
		{"loose tag over packed", after("pack-refs --all", "tag -f v1.0.0 HEAD~2")},
		{"tag of a tag", after("tag -am r outer v1.0.0", "symbolic-ref refs/tags/link refs/tags/outer")},
		{"detached", after("checkout -q --detach")},
		{"bare", func(t *testing.T) testbed.Repo { return testbed.Origin(t).Clone("--bare") }},
		{"alternates", func(t *testing.T) testbed.Repo {
			r := testbed.Origin(t)
			r.Git("clone", "-q", "--shared", ".", "../shared")
			r.Git("clone", "-q", "--shared", "../shared", "../twice")
			return r.In("../twice")
		}},
		{"linked worktree", func(t *testing.T) testbed.Repo {
			r := testbed.Origin(t)
			r.Git("worktree", "add", "-q", "--detach", "linked", "HEAD~1")
			return r.In("linked")
		}},
		{"submodule", func(t *testing.T) testbed.Repo {
			r := testbed.NewRepo(t)
			r.Git("submodule", "add", "-q", testbed.Origin(t).Dir, "sub")
			return r.In("sub")
		}},
		{"litter", func(t *testing.T) testbed.Repo {
			r := testbed.Origin(t)
			r.Write(".git/refs/tags/v5.lock", "")
			r.Write(".git/refs/tags/lib/.DS_Store", "\x00Bud1")
			r.Write(".git/objects/pack/pack-gone.idx", "")
			return r
		}},
		{"sha256", func(t *testing.T) testbed.Repo { return testbed.Origin(t, "--object-format=sha256") }},
	}
}

func open(t *testing.T, dir string, env ...string) *repo.Repo {
	t.Helper()
	at, err := repo.Locate(dir, env)
	if err != nil {
		t.Fatal(err)
	}
	r, err := repo.Open(at, env)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func read(files tree.Files, name string) (string, error) {
	file, err := files.Stat(name)
	if err != nil {
		return "", err
	}
	data, err := file.Read(1 << 20)
	return string(data), err
}

// TestEveryStateReadsAsGitShowsIt holds both readers to git's own answers. The one on disk gets no PATH, and so no git.
func TestEveryStateReadsAsGitShowsIt(t *testing.T) {
	for _, s := range states() {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			clone := s.make(t)
			if s.name != "bare" {
				clone.Write("VERSION", "staged")
				clone.Write("in/new", "new")
				clone.Git("add", "VERSION", "in/new")
				clone.Git("rm", "-q", "--cached", "in/deep/a")
			}
			byGit := open(t, clone.Dir, testbed.Env()...)
			if err := byGit.UseGit(); err != nil {
				t.Fatal(err)
			}
			compareWithGit(t, clone, byGit)
			if s.name != "sha256" {
				compareWithGit(t, clone, open(t, clone.Dir))
			}
		})
	}
}

func compareWithGit(t *testing.T, clone testbed.Repo, r *repo.Repo) {
	same := func(what, want, got string) {
		t.Helper()
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%T, %s:\n%s", r.Store(), what, diff)
		}
	}
	same("HEAD", clone.Git("rev-parse", "HEAD"), testbed.Must(r.Head()))
	same("gap", "", r.Gap().Cause)
	var names []string
	for _, tag := range testbed.Must(r.Tags()) {
		names = append(names, tag.Name)
		commit := testbed.Must(r.Objects.Peel(tag))
		same(tag.Name, clone.Git("rev-parse", tag.Name+"^{}"), commit)
		same("a file at "+tag.Name, clone.Git("show", tag.Name+":in/deep/a"), testbed.Must(read(testbed.Must(tree.At(r.Objects, commit)), "in/deep/a")))
	}
	same("tags", clone.Git("tag"), strings.Join(names, "\n"))
	if r.WorkTree == "" {
		return
	}
	same("hooks", clone.Git("rev-parse", "--path-format=absolute", "--git-path", "hooks"), testbed.Must(r.HooksDir()))
	same("working tree", clone.Dir, r.WorkTree)
	staged := tree.Staged(r)
	files, folders, err := staged.List(".")
	_, removedErr := read(staged, "in/deep/a")
	same("index", "[VERSION out.txt] [in out] <nil> staged new a true",
		fmt.Sprint(files, folders, err, " ", testbed.Must(read(staged, "VERSION")), " ", testbed.Must(read(staged, "in/new")), " ", testbed.Must(read(staged, "out/deep/a")), " ", errors.Is(removedErr, fs.ErrNotExist)))
	same("a file of the working tree", "a", testbed.Must(read(tree.Folder(r.WorkTree, r), "out/deep/a")))
}

func TestAPartialCloneIsNotFilledIn(t *testing.T) {
	for _, filter := range []string{"blob:none", "tree:0"} {
		clone := testbed.Origin(t).Clone("--filter=" + filter)
		before := clone.Git("count-objects", "-v")
		byGit := open(t, clone.Dir, testbed.Env()...)
		if err := byGit.UseGit(); err != nil {
			t.Fatal(err)
		}
		for _, r := range []*repo.Repo{open(t, clone.Dir), byGit} {
			if _, err := read(testbed.Must(tree.At(r.Objects, clone.Git("rev-parse", "HEAD~3"))), "VERSION"); !errors.Is(err, gitdata.ErrMissing) {
				t.Errorf("%T with %s gives %v", r.Store(), filter, err)
			}
			if got := testbed.Must(read(testbed.Must(tree.At(r.Objects, testbed.Must(r.Head()))), "VERSION")); got != testbed.Content(5) {
				t.Errorf("%T with %s then reads %q", r.Store(), filter, got)
			}
		}
		if now := clone.Git("count-objects", "-v"); now != before {
			t.Errorf("the objects were\n%s\nand are\n%s", before, now)
		}
	}
}

func TestGap(t *testing.T) {
	r := testbed.Origin(t)
	for flag, want := range map[string]string{"--depth=1": "is shallow", "--no-tags": "was made with --no-tags", "--single-branch": "was made with --single-branch", "--mirror": ""} {
		if got := open(t, r.Clone(flag).Dir).Gap().Cause; got != want {
			t.Errorf("%s: %q; want %q", flag, got, want)
		}
	}
}

func TestWhatCannotBeReadIsNeverEmpty(t *testing.T) {
	id := strings.Repeat("a", 40)
	for _, c := range [][3]string{
		{"packed-refs", id + " refs/tags/v1\n" + id + " refs/ta", "damaged at line 2"},
		{"packed-refs", "", "is empty"},
		{"packed-refs", "^" + id + "\n", "damaged at line 1"},
		{"packed-refs", strings.Repeat("\x00", 99), "damaged"},
		{"config", "[core]\nrepositoryformatversion = 1\n[extensions]\nrefStorage = reftable\n", "reftable"},
		{"config", "[core]\nrepositoryformatversion = 1\n[extensions]\nobjectFormat = sha256\n", "SHA-256"},
		{"config", "[core]\nrepositoryformatversion = 1\n[extensions]\nfuture = 1\n", "extension future"},
		{"config", "[core\n", "config file"},
	} {
		clone := testbed.NewRepo(t)
		clone.Write(".git/"+c[0], c[1])
		r, err := repo.Open(testbed.Must(repo.Locate(clone.Dir, nil)), nil)
		if err == nil {
			_, err = r.Tags()
		}
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s as %q gives %v; want %q", c[0], c[1], err, c[2])
		}
	}
	outer := testbed.Origin(t)
	outer.Write("in/.git", "gitdir: nowhere")
	if _, err := repo.Locate(outer.In("in").Dir, nil); err == nil || errors.Is(err, repo.ErrNoRepository) {
		t.Errorf("a damaged inner repository gives %v", err)
	}
}

func TestGitsWarningOfADamagedTagIsAnError(t *testing.T) {
	clone := testbed.Origin(t, "--object-format=sha256")
	for i := range 20 {
		clone.Write(fmt.Sprint(".git/refs/tags/a copy ", i), clone.Git("rev-parse", "HEAD"))
	}
	clone.Write(".git/refs/tags/v9", "junk")
	if tags, err := open(t, clone.Dir, testbed.Env()...).Tags(); err == nil || !strings.Contains(err.Error(), "v9") {
		t.Errorf("got %v, %v", tags, err)
	}
}

func TestALargeBlobIsRefusedUnread(t *testing.T) {
	clone := after("repack -adfq")(t)
	r := open(t, clone.Dir)
	for i := range 6 {
		file := testbed.Must(testbed.Must(tree.At(r.Objects, clone.Git("rev-parse", fmt.Sprint("HEAD~", i)))).Stat("VERSION"))
		if _, err := file.Read(100); !errors.Is(err, gitdata.ErrTooLarge) {
			t.Errorf("HEAD~%d gives %v", i, err)
		}
	}
}

func TestSinceLeavesOutWhatTheBaseHas(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Commit("root")
	fork := clone.Commit("fork")
	clone.Commit("before")
	base := clone.Commit("base")
	clone.Git("checkout", "-qb", "side", fork)
	clone.Commit("side")
	clone.Git("merge", "-qm", "merge", base)
	r := open(t, clone.Dir)
	var messages []string
	for _, c := range testbed.Must(r.Objects.Since(base, testbed.Must(r.Head()))) {
		messages = append(messages, c.Message)
	}
	if diff := cmp.Diff([]string{"merge\n", "side\n"}, messages); diff != "" {
		t.Error(diff)
	}
	if history := r.Objects.Ancestry(base); !testbed.Must(history.Contains(fork)) || testbed.Must(history.Contains(testbed.Must(r.Head()))) {
		t.Error("the base's history lacks the fork, or has the merge")
	}
}

func TestAnotherBackendOfRefsTakesGit(t *testing.T) {
	dir := testbed.Origin(t).Dir
	env := repo.Environment{"GIT_REFERENCE_BACKEND=reftable://" + os.TempDir()}
	at, err := repo.Locate(dir, env)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := repo.Open(at, env); !errors.Is(err, repo.ErrNeedsGit) {
		t.Error(err)
	}
}

func TestStagedChangesAreWhatGitShows(t *testing.T) {
	for _, s := range states() {
		if s.name != "clone" && s.name != "sparse index" && s.name != "sha256" {
			continue
		}
		clone := s.make(t)
		clone.Write("in/deep-er", "new")
		clone.Write("VERSION", "other")
		clone.Git("add", "in", "VERSION")
		r := open(t, clone.Dir, testbed.Env()...)
		got := testbed.Must(r.Objects.StagedChanges(testbed.Must(r.Index()), testbed.Must(r.Head())))
		if diff := cmp.Diff(strings.Fields(clone.Git("diff", "--cached", "--name-only")), got); diff != "" {
			t.Errorf("%s:\n%s", s.name, diff)
		}
	}
}

func TestASplitIndexShowsAFileThatWasAddedAfterAnIntent(t *testing.T) {
	clone := after("config splitIndex.maxPercentChange 100")(t)
	clone.Write("new", "content")
	for _, command := range []string{"add -N new", "update-index --split-index", "add new"} {
		clone.Git(strings.Fields(command)...)
	}
	if got, err := read(tree.Staged(open(t, clone.Dir)), "new"); got != "content" {
		t.Errorf("it holds %q: %v", got, err)
	}
}

func TestACherryPickKeepsItsAuthorAndSubject(t *testing.T) {
	clone := testbed.NewRepo(t)
	root := clone.Commit("root")
	clone.Write("a", "b")
	clone.Git("add", "a")
	clone.Git("commit", "-qm", "Release 1.0.1\n\nWhy.", "--date=1700000000 +0530", "--author=Other Test <other@example.com>")
	release := clone.Git("rev-parse", "HEAD")
	clone.Git("checkout", "-q", root)
	base := clone.Commit("other")
	clone.Git("cherry-pick", "-x", release)
	r := open(t, clone.Dir)
	want := repo.Author{Name: "Other Test", Email: "other@example.com", Time: 1700000000}
	for _, c := range append(testbed.Must(r.Objects.Since(base, testbed.Must(r.Head()))), testbed.Must(r.Objects.Logged(release))) {
		if c.Author != want || c.Subject() != "Release 1.0.1" {
			t.Errorf("%s is %q by %v", c.ID, c.Subject(), c.Author)
		}
	}
}

func TestOnlyAnAnnotatedTagHasADate(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Import([]testbed.Snapshot{{Tag: "annotated", Files: []testbed.File{{Path: "a", Content: "b"}}}})
	clone.Git("tag", "light")
	for _, form := range []string{"loose", "packed"} {
		r := open(t, clone.Dir)
		var got []string
		for _, tag := range testbed.Must(r.Tags()) {
			seconds, isDated, err := r.Objects.TaggedAt(tag)
			got = append(got, fmt.Sprint(tag.Name, " ", seconds, isDated, err))
		}
		if diff := cmp.Diff([]string{"annotated 1500000000 true <nil>", "light 0 false <nil>"}, got); diff != "" {
			t.Errorf("%s:\n%s", form, diff)
		}
		clone.Git("pack-refs", "--all")
	}
}

func TestEveryWayToAskSeesTheSameChange(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Write("in/file", "one")
	clone.Write("in/twin", "one")
	clone.Write("in.txt", "two")
	first := clone.Commit("first")
	blob := func(target string) string {
		clone.Write(".git/target", target)
		return clone.Git("hash-object", "-w", ".git/target")
	}
	for _, c := range []struct{ name, mode, id, path string }{
		{"content", "100644", blob("other"), "in/file"},
		{"content again", "100644", blob("one"), "in/file"},
		{"mode", "100755", blob("one"), "in/file"},
		{"new link", "120000", blob("file"), "in/link"},
		{"link to equal content", "120000", blob("twin"), "in/link"},
		{"link to file", "100644", blob("twin"), "in/link"},
		{"new submodule", "160000", first, "in/sub"},
		{"submodule's commit", "160000", strings.Repeat("a", 40), "in/sub"},
	} {
		before := clone.Git("rev-parse", "HEAD")
		clone.Git("update-index", "--add", "--cacheinfo", c.mode+","+c.id+","+c.path)
		clone.Git("commit", "-qm", c.name)
		clone.Git("reset", "-q", "--hard")
		r := open(t, clone.Dir)
		after := testbed.Must(r.Objects.Logged(testbed.Must(r.Head())))
		then := testbed.Must(tree.At(r.Objects, before))
		got := map[string][]string{"StagedChanges": testbed.Must(r.Objects.StagedChanges(testbed.Must(r.Index()), before))}
		for _, change := range testbed.Must(r.Objects.Diff(before, after.ID)) {
			got["Diff"] = append(got["Diff"], change.Path)
		}
		for _, path := range []string{"in.txt", "in/file", "in/link", "in/sub", "in/twin", "none"} {
			for way, isChanged := range map[string]bool{
				"Touches": testbed.Must(r.Objects.Touches(after, []string{path})),
				"commit":  tree.Changed(then, testbed.Must(tree.At(r.Objects, after.ID)), path),
				"index":   tree.Changed(then, tree.Staged(r), path),
				"folder":  tree.Changed(then, tree.Folder(r.WorkTree, r), path),
			} {
				if isChanged {
					got[way] = append(got[way], path)
				}
			}
		}
		only := []string{c.path}
		want := map[string][]string{"Diff": only, "StagedChanges": only, "Touches": only, "commit": only, "index": only, "folder": only}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", c.name, diff)
		}
	}
}

func TestOnDiskOnlyTrackedContentChanges(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Write("edited", "one\n")
	clone.Write("turned", "one\n")
	head := clone.Commit("first")
	clone.Write("edited", "two\n")
	clone.Write("turned", "one\r\n")
	clone.Write("untracked", "one\n")
	r := open(t, clone.Dir)
	for name, want := range map[string]bool{"edited": true, "turned": false, "untracked": false} {
		if got := tree.Changed(testbed.Must(tree.At(r.Objects, head)), tree.Folder(r.WorkTree, r), name); got != want {
			t.Errorf("%s: %v; want %v", name, got, want)
		}
	}
}

// git sorts the folder "a" after "a-b" and "a.b", and the file "b" before "b-c".
func TestNamesAreFoundInGitsOrder(t *testing.T) {
	clone := testbed.NewRepo(t)
	names := []string{"a/x", "a-b/x", "a.b", "a0", "b", "b-c/x", "b.c", "c/a/x", "c/a.b"}
	for _, name := range names {
		clone.Write(name, name)
	}
	head := clone.Commit("first")
	r := open(t, clone.Dir)
	for _, files := range []tree.Files{tree.Staged(r), testbed.Must(tree.At(r.Objects, head))} {
		for _, name := range names {
			if got, err := read(files, name); got != name {
				t.Errorf("%s has %q: %v", name, got, err)
			}
		}
		for _, name := range []string{"a-", "a/y", "b/x", "c/b", "d"} {
			if _, err := files.Stat(name); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("%s gives %v", name, err)
			}
		}
	}
}

func TestTagsAndTheIndexAreReadOnceUntilARefresh(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Commit("first")
	clone.Git("tag", "v1")
	r := open(t, clone.Dir)
	shown := func() string {
		tags := testbed.Must(r.Tags())
		return fmt.Sprint(tags[0].Name, " ", len(tags), len(testbed.Must(r.Index())))
	}
	shown()
	testbed.Must(r.Tags())[0].Name = "a caller's own"
	clone.Write("a", "b")
	clone.Commit("second")
	clone.Git("tag", "v2")
	if got := shown(); got != "v1 1 0" {
		t.Errorf("before the refresh: %s", got)
	}
	r.Refresh()
	if got := shown(); got != "v1 2 1" {
		t.Errorf("after the refresh: %s", got)
	}
}

func TestARepackDuringARunLosesNothing(t *testing.T) {
	for name, before := range map[string]string{"a loose object": "status", "a pack that was listed, and not opened": "repack -dq"} {
		clone := testbed.NewRepo(t)
		var commits []string
		for i := range 3 {
			commits = append(commits, clone.Commit(fmt.Sprint(i)))
			clone.Git("tag", "-am", "release", fmt.Sprint("lib/v", i))
			clone.Git(strings.Fields(before)...)
		}
		for _, first := range commits {
			copied := testbed.NewFolder(t)
			testbed.Must(0, os.CopyFS(copied.Dir, os.DirFS(clone.Dir)))
			r := open(t, copied.Dir)
			testbed.Must(r.Objects.Commit(first))
			copied.Git("gc", "-q", "--prune=now")
			for i, want := range commits {
				if _, err := r.Objects.Commit(want); err != nil {
					t.Errorf("%s: %v", name, err)
				}
				if got := r.Resolve(fmt.Sprint("lib/v", i)); got != want {
					t.Errorf("%s: lib/v%d is %q; want %s", name, i, got, want)
				}
			}
		}
	}
}

func TestTagsAreAllListedWhileGitPacksThem(t *testing.T) {
	const count = 200
	clone := testbed.NewRepo(t)
	head := clone.Commit("first")
	for i := range count {
		clone.Write(fmt.Sprintf(".git/refs/tags/p%d/v1", i), head+"\n")
	}
	r := open(t, clone.Dir)
	packing := exec.Command("git", "pack-refs", "--all")
	packing.Dir, packing.Env = clone.Dir, testbed.Env()
	done := make(chan error, 1)
	go func() { done <- packing.Run() }()
	for isPacked := false; !isPacked; r.Refresh() {
		isPacked = len(done) > 0
		tags, err := r.Tags()
		if err != nil || len(tags) != count || slices.ContainsFunc(tags, func(tag repo.Tag) bool { return tag.Object != head }) {
			t.Errorf("%d tags, or a damaged one: %v", len(tags), err)
		}
	}
	testbed.Must(0, <-done)
}
