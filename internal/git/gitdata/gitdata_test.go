package gitdata

import (
	"crypto/sha1"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/testbed"
)

const oddConfig = "\ufeff[user]\r\n\tName = J\xfcrgen  x ; c\r\n[Branch.Main] remote=\"a;\" b\\\n c\\t\\\"\n[a.b \"C\\\"\\d\"]\nempty =\n# c\n[remote \"\"]k-1 = v"

func TestConfigReadsAsGitDoes(t *testing.T) {
	clone := testbed.NewRepo(t)
	clone.Write(".git/config", oddConfig+"\n[include]\npath = more")
	clone.Write(".git/more", "[remote \"origin\"]\ntagOpt = --no-tags")
	want := Config{}
	for pair := range strings.SplitSeq(strings.TrimSuffix(clone.Git("config", "--local", "--includes", "--list", "-z"), "\x00"), "\x00") {
		key, value, _ := strings.Cut(pair, "\n")
		want[key] = append(want[key], value)
	}
	if diff := cmp.Diff(want, testbed.Must(ReadConfig(clone.Dir+"/.git"))); diff != "" {
		t.Error(diff)
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(oddConfig)
	f.Fuzz(func(t *testing.T, source string) {
		// Whatever comes before it, a sound file's last setting is seen.
		if c := (Config{}); c.parse(source) == nil && (c.parse(source+"\n\n[a]b=c") != nil || c.Get("a.b") != "c") {
			t.Errorf("%q hides what follows it", source)
		}
	})
}

func FuzzIndexAndObjects(f *testing.F) {
	r := testbed.NewRepo(f)
	r.Write("a/b", "c")
	r.Commit("one")
	for _, flag := range []string{"--index-version=2", "--index-version=4", "--split-index"} {
		r.Git("update-index", flag)
		f.Add(testbed.Must(os.ReadFile(filepath.Join(r.Dir, ".git/index"))))
	}
	f.Add([]byte(r.Git("cat-file", "commit", "HEAD")))
	f.Add([]byte(r.Git("cat-file", "tree", "HEAD^{tree}")))
	f.Fuzz(func(t *testing.T, data []byte) {
		visits := 0
		link, _ := scanIndex(data, func(_ int, e indexEntry) { visits += len(e.entry().ID) })
		_, _ = scanShared(data, link[min(len(link), IDSize):], nil)
		positions, _, _ := readBitmap(data, 1000)
		if tree, isSound := ParseTree(data, IDSize); isSound {
			for _, e := range tree.Entries() {
				visits += len(tree.Find(e.Name).ID) / 2
			}
		}
		ParseSignature(Header(data, "committer"))
		if visits > 2*len(data) || len(positions) > 2000 {
			t.Errorf("%d bytes gave %d of IDs, and %d positions", len(data), visits, len(positions))
		}
	})
}

// FuzzPack signs what it is given, to get past the checksum.
func FuzzPack(f *testing.F) {
	r := testbed.NewRepo(f)
	r.Import([]testbed.Snapshot{{Files: []testbed.File{{Path: "a", Content: testbed.Content(1)}, {Path: "b", Content: testbed.Content(2)}}}})
	pack := r.Pack("HEAD")
	f.Add(pack[:len(pack)-IDSize])
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := sha1.Sum(body)
		p, err := IndexPack(t.Context(), slices.Concat(body, sum[:]), IDSize)
		if err != nil {
			return
		}
		for id := range p.offsets {
			o, err := p.Object(id, LargestObject)
			if got := sha1.Sum(fmt.Appendf(nil, "%s %d\x00%s", o.Kind, len(o.Data), o.Data)); err != nil || hex.EncodeToString(got[:]) != id {
				t.Errorf("the object %s is %x: %v", id, got, err)
			}
		}
	})
}

func FuzzPackedRefs(f *testing.F) {
	f.Add("# pack-refs with: peeled\n" + strings.Repeat("a", 40) + " refs/tags/v1\n^" + strings.Repeat("09", 20) + "\n")
	f.Fuzz(func(t *testing.T, packed string) {
		shown, _ := io.ReadAll(newPackedRefs(strings.NewReader(packed), TagsPrefix))
		for line := range strings.Lines(string(shown)) {
			id, name, _ := strings.Cut(line, " ")
			if !IsID(id) || !strings.HasPrefix(name, TagsPrefix) || !strings.Contains(packed, line) {
				t.Errorf("go-git is shown the line %q", line)
			}
		}
		tags, _ := packedUnder(strings.NewReader(packed), TagsPrefix)
		for _, tag := range tags {
			if !strings.Contains(packed, tag.Object+" "+TagsPrefix+tag.Name) {
				t.Errorf("the tag %v is not in the file", tag)
			}
		}
	})
}

// Whatever its index says, a pack gives one of its own objects or an error.
func FuzzPackIndex(f *testing.F) {
	r := testbed.NewRepo(f)
	r.Write("a", "b")
	commit := r.Commit("one")
	r.Git("repack", "-adq")
	stem := strings.TrimSuffix(testbed.Must(filepath.Glob(r.Dir + "/.git/objects/pack/*.idx"))[0], ".idx")
	data := testbed.Must(os.ReadFile(stem + ".pack"))
	f.Add(testbed.Must(os.ReadFile(stem + ".idx")))
	f.Fuzz(func(t *testing.T, index []byte) {
		dir := testbed.NewFolder(t)
		dir.Write("pack/p.idx", string(index))
		dir.Write("pack/p.pack", string(data))
		store := &ObjectDirs{Roots: []string{dir.Dir}}
		defer store.Close()
		o, err := store.Object(commit, LargestObject)
		if err == nil && !slices.Contains([]string{"commit", "tree", "blob"}, o.Kind) {
			t.Errorf("the object is a %q", o.Kind)
		}
	})
}

func TestPagesOfPackedRefsKeepEachTagWithItsCommit(t *testing.T) {
	packed := packedHeader + " peeled\n"
	var want []Tag
	for i := range 3000 {
		tag := Tag{Name: fmt.Sprint("v", i), Object: fmt.Sprintf("a%039x", i)}
		tag.Peeled = tag.Object
		packed += tag.Object + " " + TagsPrefix + tag.Name + "\n"
		if i%3 > 0 {
			tag.Peeled = fmt.Sprintf("c%039x", i)
			packed += "^" + tag.Peeled + "\n"
		}
		want = append(want, tag)
	}
	got, err := packedUnder(strings.NewReader(packed), TagsPrefix)
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	_, err = packedUnder(strings.NewReader(packed+"cut sho"), TagsPrefix)
	if want := "packed-refs is damaged at line 5002"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestPagesOfOtherRefsHoldNoTags(t *testing.T) {
	id, commit := strings.Repeat("a", 40), strings.Repeat("c", 40)
	var packed strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&packed, "%s refs/pull/%d/head\n^%s\n", id, i, commit)
	}
	packed.WriteString(id + " refs/tags/v1\n")
	got, err := packedUnder(strings.NewReader(packed.String()), TagsPrefix)
	if diff := cmp.Diff([]Tag{{Name: "v1", Object: id}}, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

func TestPackedTagsThatGoGitWouldDropAreDamage(t *testing.T) {
	id := strings.Repeat("a", 40)
	for name, packed := range map[string]string{
		"a tag twice":          id + " refs/tags/v1\n" + id + " refs/tags/v1\n",
		"a tag after a branch": id + " refs/heads/main" + id + " refs/tags/v1\n",
	} {
		tags, err := packedUnder(strings.NewReader(packed), TagsPrefix)
		if err == nil || !strings.Contains(err.Error(), "packed-refs is damaged") {
			t.Errorf("%s: got %v, %v", name, tags, err)
		}
	}
}
