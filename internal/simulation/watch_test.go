package simulation

import (
	"fmt"
	"path/filepath"
	"slices"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

// watchmaker is a team whose phone app and watch app share a listing on Google Play, and count in ranges of their own.
type watchmaker struct {
	repo    *repository
	verpack verpack
	stores  *testbed.Stores
	counts  counts
	oracle  listing
	version version   // of the last release
	prefix  [2]string // of each app's tracks
}

func newWatchmaker(t *rapid.T, stores *testbed.Stores, seen counts) *watchmaker {
	repo := newRepository(t)
	w := &watchmaker{repo: repo, verpack: verpack{repo: repo, env: slices.Concat(testbed.Env(), stores.Env())}, stores: stores, counts: seen}
	w.prefix[watch] = drawFrom(t, []string{"wear:", "tv:", "automotive:", ""})
	stores.Change(func() { stores.Bundles, stores.Tracks = nil, map[string][]int{} })
	repo.writeFile(filepath.Join(repo.clone, ".verpack.yml"),
		"layout: counter\nfiles: [main/build.gradle, {path: wear/build.gradle, counter: wear}]\n")
	first := drawFrom(t, []numbers{{110, 1_000_110}, {2_000_000, 50}})
	w.write(w.coming(), first)
	w.tag(first)
	return w
}

func (w *watchmaker) actions() []action {
	return []action{
		{"stamp both apps", 1, w.release},
		{"guess both codes", 1, w.guess},
		{"upload one app", 2, w.uploadByHand},
	}
}

func (w *watchmaker) coming() version { return version{1, w.version[1] + 1, 0} }

func (w *watchmaker) write(v version, n numbers) {
	for _, c := range n.counters() {
		w.repo.writeFile(filepath.Join(w.repo.clone, c.String(), "build.gradle"),
			fmt.Sprintf("applicationId = %q\nversionName = \"%s\"\nversionCode = %d\n", testbed.StoreApp, v, n[c]))
	}
}

// tag releases the coming version, which the files hold with these numbers.
func (w *watchmaker) tag(n numbers) {
	w.version, w.oracle.released = w.coming(), n
	for _, c := range n.counters() {
		w.oracle.tagged[c] = append(w.oracle.tagged[c], n[c])
	}
	w.repo.git("add", "-A")
	w.repo.git("commit", "-qm", "Release")
	w.repo.git("tag", "v"+w.version.String())
}

// release may upload either app, or both.
func (w *watchmaker) release(t *rapid.T) {
	sees, want := sight{store: true}, w.oracle.next()
	w.write(w.version, w.oracle.released)
	for _, door := range []string{"stamp", "stamp", "check"} {
		got := w.verpack.command(door, sees, door, w.coming().String())
		if demand(t, w.counts, got, verdict{}); got.numbers != want {
			t.Fatalf("%s: the numbers are %v, want %v\n%s", door, got.numbers, want, got.output)
		}
	}
	w.tag(want)
	for _, c := range want.counters() {
		if rapid.Bool().Draw(t, "uploads") {
			w.upload(t, c, want[c])
		}
	}
}

// guess checks codes near the next ones. At times the watch has one of the phone's.
func (w *watchmaker) guess(t *rapid.T) {
	guessed := w.oracle.next()
	for _, c := range guessed.counters() {
		guessed[c] += drawFrom(t, []int{0, 0, 2, -1, -2})
	}
	guessed[watch] = drawFrom(t, []int{guessed[watch], guessed[watch], guessed[watch], guessed[phone], guessed[phone] - 1})
	w.write(w.coming(), guessed)
	demand(t, w.counts, w.verpack.check(w.coming().String(), sight{store: true}), w.oracle.ofCodes(guessed))
}

func (w *watchmaker) uploadByHand(t *rapid.T) {
	c := drawFrom(t, []counter{phone, watch})
	w.upload(t, c, w.oracle.next()[c]+drawFrom(t, []int{0, 1, 3}))
}

// upload puts a code in a track, in place of the app's last one there, or in none.
func (w *watchmaker) upload(t *rapid.T, c counter, code int) {
	track := drawFrom(t, []string{"production", "internal", "Testers", ""})
	t.Logf("upload %d for %s to %q", code, c, w.prefix[c]+track)
	isIts := func(code int) bool { return slices.Contains(w.oracle.uploaded[c], code) }
	w.stores.Change(func() {
		w.stores.Bundles = append(w.stores.Bundles, code)
		if name := w.prefix[c] + track; track != "" {
			w.stores.Tracks[name] = append(slices.DeleteFunc(w.stores.Tracks[name], isIts), code)
		}
	})
	w.oracle.uploaded[c] = append(w.oracle.uploaded[c], code)
	if track == "production" {
		w.oracle.production[c] = code
	}
}
