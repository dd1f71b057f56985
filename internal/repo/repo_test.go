package repo

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/testbed"
)

// origin has two tags, and enough alike content for packs to hold deltas.
func origin(t *testing.T, initArgs ...string) testbed.Repo {
	r := testbed.NewRepo(t, initArgs...)
	var snapshots []testbed.Snapshot
	for i := range 6 {
		snapshots = append(snapshots, testbed.Snapshot{Files: []testbed.File{
			{Path: "VERSION", Content: content(i)}, {Path: "in/deep/a", Content: content(i + 10)}, {Path: "out/deep/a", Content: "a"}, {Path: "out.txt", Content: "b"},
		}})
	}
	snapshots[1].Tag = "v1.0.0"
	r.Import(snapshots)
	r.Git("tag", "lib/v2.0.0", "HEAD~1")
	r.Git("config", "uploadpack.allowFilter", "true")
	return r
}

func content(i int) string { return fmt.Sprint(i, strings.Repeat("\na line that stays", 50)) }

type state struct {
	name string
	make func(t *testing.T) testbed.Repo
}

// after is a clone in which git has run these commands.
func after(commands ...string) func(*testing.T) testbed.Repo {
	return func(t *testing.T) testbed.Repo {
		r := origin(t).Clone()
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
		{"bare", func(t *testing.T) testbed.Repo { return origin(t).Clone("--bare") }},
		{"alternates", func(t *testing.T) testbed.Repo {
			r := origin(t)
			r.Git("clone", "-q", "--shared", ".", "../shared")
			r.Git("clone", "-q", "--shared", "../shared", "../twice")
			return r.In("../twice")
		}},
		{"linked worktree", func(t *testing.T) testbed.Repo {
			r := origin(t)
			r.Git("worktree", "add", "-q", "--detach", "linked", "HEAD~1")
			return r.In("linked")
		}},
		{"submodule", func(t *testing.T) testbed.Repo {
			r := testbed.NewRepo(t)
			r.Git("submodule", "add", "-q", origin(t).Dir, "sub")
			return r.In("sub")
		}},
		{"litter", func(t *testing.T) testbed.Repo {
			r := origin(t)
			r.Write(".git/refs/tags/v5.lock", "")
			r.Write(".git/refs/tags/lib/.DS_Store", "\x00Bud1")
			r.Write(".git/objects/pack/pack-gone.idx", "")
			return r
		}},
		{"sha256", func(t *testing.T) testbed.Repo { return origin(t, "--object-format=sha256") }},
	}
}

func open(t *testing.T, dir string, env ...string) *Repo {
	t.Helper()
	at, err := Locate(dir, env)
	if err != nil {
		t.Fatal(err)
	}
	r, err := Open(at, env)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(files Files, name string) (string, error) {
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
			if err := byGit.useGit(); err != nil {
				t.Fatal(err)
			}
			compareWithGit(t, clone, byGit)
			if s.name != "sha256" {
				compareWithGit(t, clone, open(t, clone.Dir))
			}
		})
	}
}

func compareWithGit(t *testing.T, clone testbed.Repo, r *Repo) {
	same := func(what, want, got string) {
		t.Helper()
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%T, %s:\n%s", r.store, what, diff)
		}
	}
	same("HEAD", clone.Git("rev-parse", "HEAD"), must(r.Head()))
	same("gap", "", r.Gap().Cause)
	var names []string
	for _, tag := range must(r.Tags()) {
		names = append(names, tag.Name)
		commit := must(r.Objects.Peel(tag))
		same(tag.Name, clone.Git("rev-parse", tag.Name+"^{}"), commit)
		same("a file at "+tag.Name, clone.Git("show", tag.Name+":in/deep/a"), must(read(must(r.Objects.FilesAt(commit)), "in/deep/a")))
	}
	same("tags", clone.Git("tag"), strings.Join(names, "\n"))
	if r.WorkTree == "" {
		return
	}
	same("hooks", clone.Git("rev-parse", "--path-format=absolute", "--git-path", "hooks"), must(r.HooksDir()))
	same("working tree", clone.Dir, r.WorkTree)
	staged := r.Staged()
	files, folders, err := staged.List(".")
	_, removedErr := read(staged, "in/deep/a")
	same("index", "[VERSION out.txt] [in out] <nil> staged new a true",
		fmt.Sprint(files, folders, err, " ", must(read(staged, "VERSION")), " ", must(read(staged, "in/new")), " ", must(read(staged, "out/deep/a")), " ", errors.Is(removedErr, fs.ErrNotExist)))
	same("a file of the working tree", "a", must(read(Folder(r.WorkTree, r), "out/deep/a")))
}

func TestAPartialCloneIsNotFilledIn(t *testing.T) {
	for _, filter := range []string{"blob:none", "tree:0"} {
		clone := origin(t).Clone("--filter=" + filter)
		before := clone.Git("count-objects", "-v")
		byGit := open(t, clone.Dir, testbed.Env()...)
		if err := byGit.useGit(); err != nil {
			t.Fatal(err)
		}
		for _, r := range []*Repo{open(t, clone.Dir), byGit} {
			if _, err := read(must(r.Objects.FilesAt(clone.Git("rev-parse", "HEAD~3"))), "VERSION"); !errors.Is(err, ErrMissing) {
				t.Errorf("%T with %s gives %v", r.store, filter, err)
			}
			if got := must(read(must(r.Objects.FilesAt(must(r.Head()))), "VERSION")); got != content(5) {
				t.Errorf("%T with %s then reads %q", r.store, filter, got)
			}
		}
		if now := clone.Git("count-objects", "-v"); now != before {
			t.Errorf("the objects were\n%s\nand are\n%s", before, now)
		}
	}
}

func TestGap(t *testing.T) {
	r := origin(t)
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
		r, err := Open(must(Locate(clone.Dir, nil)), nil)
		if err == nil {
			_, err = r.Tags()
		}
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s as %q gives %v; want %q", c[0], c[1], err, c[2])
		}
	}
	outer := origin(t)
	outer.Write("in/.git", "gitdir: nowhere")
	if _, err := Locate(outer.In("in").Dir, nil); err == nil || errors.Is(err, ErrNoRepository) {
		t.Errorf("a damaged inner repository gives %v", err)
	}
}

func TestGitsWarningOfADamagedTagIsAnError(t *testing.T) {
	clone := origin(t, "--object-format=sha256")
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
		file := must(must(r.Objects.FilesAt(clone.Git("rev-parse", fmt.Sprint("HEAD~", i)))).Stat("VERSION"))
		if _, err := file.Read(100); !errors.Is(err, ErrTooLarge) {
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
	for _, c := range must(r.Objects.Since(base, must(r.Head()))) {
		messages = append(messages, c.Message)
	}
	if diff := cmp.Diff([]string{"merge\n", "side\n"}, messages); diff != "" {
		t.Error(diff)
	}
	if history := r.Objects.Ancestry(base); !must(history.Contains(fork)) || must(history.Contains(must(r.Head()))) {
		t.Error("the base's history lacks the fork, or has the merge")
	}
}

const oddConfig = "\ufeff[user]\r\n\tName = J\xfcrgen  x ; c\r\n[Branch.Main] remote=\"a;\" b\\\n c\\t\\\"\n[a.b \"C\\\"\\d\"]\nempty =\n# c\n[remote \"\"]k-1 = v"

func TestConfigReadsAsGitDoes(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Write(".git/config", oddConfig+"\n[include]\npath = more")
	clone.Write(".git/more", "[remote \"origin\"]\ntagOpt = --no-tags")
	want := config{}
	for pair := range strings.SplitSeq(strings.TrimSuffix(clone.Git("config", "--local", "--includes", "--list", "-z"), "\x00"), "\x00") {
		key, value, _ := strings.Cut(pair, "\n")
		want[key] = append(want[key], value)
	}
	if diff := cmp.Diff(want, open(t, clone.Dir).config); diff != "" {
		t.Error(diff)
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(oddConfig)
	f.Fuzz(func(t *testing.T, source string) {
		// Whatever comes before it, a sound file's last setting is seen.
		if c := (config{}); c.parse(source) == nil && (c.parse(source+"\n\n[a]b=c") != nil || c.get("a.b") != "c") {
			t.Errorf("%q hides what follows it", source)
		}
	})
}

func FuzzPackedRefs(f *testing.F) {
	f.Add("# pack-refs with: peeled\n" + strings.Repeat("a", 40) + " refs/tags/v1\n^" + strings.Repeat("09", 20) + "\n")
	f.Fuzz(func(t *testing.T, packed string) {
		_ = eachPackedRef(packed, func(ref Tag) bool {
			if ids := ref.Object + ref.Peeled; strings.Trim(ids, "0123456789abcdef") != "" || len(ids)%8 != 0 || !strings.Contains(packed, ref.Object+" "+ref.Name) {
				t.Errorf("it has the ref %q", ref)
			}
			return true
		})
	})
}

func FuzzIndexAndObjects(f *testing.F) {
	r := testbed.NewRepo(f)
	r.Write("a/b", "c")
	r.Commit("one")
	for _, flag := range []string{"--index-version=2", "--index-version=4", "--split-index"} {
		r.Git("update-index", flag)
		f.Add(must(os.ReadFile(filepath.Join(r.Dir, ".git/index"))))
	}
	f.Add([]byte(r.Git("cat-file", "commit", "HEAD")))
	f.Add([]byte(r.Git("cat-file", "tree", "HEAD^{tree}")))
	f.Fuzz(func(t *testing.T, data []byte) {
		visits := 0
		link, _ := scanIndex(data, func(_ int, e indexEntry) { visits += len(e.entry().id) })
		_, _ = scanShared(data, link[min(len(link), idSize):], nil)
		positions, _, _ := readBitmap(data, 1000)
		scanTree(data, idSize, func(_ []byte, _ uint32, id []byte) bool { visits += len(id); return true })
		signedAt(header(data, "committer"))
		if visits > 2*len(data) || len(positions) > 2000 {
			t.Errorf("%d bytes gave %d of IDs, and %d positions", len(data), visits, len(positions))
		}
	})
}
