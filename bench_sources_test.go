package main

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/verpack/verpack/internal/testbed"
)

// manyFiles returns so many small files, a hundred to a folder.
func manyFiles(count int) (files []testbed.File) {
	for i := range count {
		files = append(files, testbed.File{Path: fmt.Sprintf("src/%d/%d.kt", i/100, i), Content: fmt.Sprint(i)})
	}
	return files
}

// settle lets git trust its index. It reads again every file that is as new as that.
func settle(repo testbed.Repo) {
	time.Sleep(time.Second)
	repo.Git("status")
}

// largeApp is so many files, and then so many releases.
func largeApp(files, releases int) []testbed.Snapshot {
	snapshots := []testbed.Snapshot{{Files: manyFiles(files)}}
	for minor := range releases {
		script := testbed.File{Path: "app/build.gradle", Content: fmt.Sprintf("versionName = \"1.%d.0\"\nversionCode = %d\n", minor, minor+1)}
		snapshots = append(snapshots, testbed.Snapshot{Tag: fmt.Sprintf("v1.%d.0", minor), Files: []testbed.File{script}})
	}
	return snapshots
}

// BenchmarkFollow has 50,000 files. The values have gone into a catalog, which takes the widest search.
func BenchmarkFollow(b *testing.B) {
	r, repo := newRace(b), testbed.NewRepo(b)
	repo.Import(append(largeApp(50_000, 40), testbed.Snapshot{Tag: "v1.40.0", Files: []testbed.File{
		{Path: "app/build.gradle", Content: "versionName = libs.versions.app.version\nversionCode = libs.versions.app.code\n"},
		{Path: "gradle/libs.versions.toml", Content: "app-version = \"1.40.0\"\napp-code = \"41\"\n"},
	}}))
	settle(repo)
	r.dir = repo.Dir
	const check = "check --layout counter --files app/build.gradle"
	b.Run("lost", func(b *testing.B) { r.against(b, check+" --follow", "git", "status") })
	repo.Git("checkout", "-q", "v1.39.0")
	repo.Git("tag", "-d", "v1.40.0")
	b.Run("nothing-lost", func(b *testing.B) {
		r.against(b, check+" --follow", append([]string{r.program}, strings.Fields(check)...)...)
	})
}

func BenchmarkInit(b *testing.B) {
	r, repo := newRace(b), testbed.NewRepo(b)
	repo.Import(largeApp(200_000, 10))
	settle(repo)
	r.dir = repo.Dir
	r.against(b, "init --dry-run", "git", "status")
	reportPeakMemory(b, r, "init", "--dry-run")
}

// BenchmarkStores has 100 ms for each request. Google Play's chain is the longest: a token, an edit, the lists, and the deletion.
func BenchmarkStores(b *testing.B) {
	const delay = 100 * time.Millisecond
	slow := func(http.ResponseWriter, *http.Request) bool {
		time.Sleep(delay)
		return false
	}
	r := newRace(b)
	origin := released(b, 1, false)
	stores := exampleStores()
	defer stores.Close()
	hub := testbed.NewHub(origin.Dir+"/.git", testbed.Env())
	defer hub.Close()
	stores.Intercept, hub.Intercept = slow, slow
	clone := origin.Clone()
	clone.Git("remote", "set-url", "origin", strings.Replace(hub.URL, "//", "//me:"+testbed.HubToken+"@", 1)+"/"+testbed.HubRepository)
	r.dir, r.env = clone.Dir, stores.Env()
	r.against(b, "check 2.0.0 --tag-source remote --google-play "+testbed.StoreApp+" --app-store "+testbed.StoreApp,
		"sleep", fmt.Sprint((4 * delay).Seconds()))
}

func BenchmarkReserve(b *testing.B) {
	r, origin := newRace(b), released(b, 1, false)
	clone := origin.Clone()
	head := origin.Git("rev-parse", "HEAD")
	var refs strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&refs, "%s refs/verpack/v1/tags-/main/%d\n", head, 10_000+i)
	}
	origin.Write(".git/packed-refs", refs.String())
	origin.Git("pack-refs", "--all")
	clone.Git("remote", "set-url", "origin", gitServer(b, origin, nil))
	r.dir = clone.Dir
	r.against(b, "check 2.0.0 --layout counter --counter next --reserve {run}",
		"sh", "-c", "git ls-remote && git push -q origin HEAD:refs/peer/{run}")
}

// BenchmarkBuilt has an APK of 200 MB. It has no resources, which would cost only the peer time.
func BenchmarkBuilt(b *testing.B) {
	if _, err := exec.LookPath("aapt"); err != nil {
		b.Skip("aapt is not installed")
	}
	r, repo := newRace(b), released(b, 1, false)
	r.dir = repo.Dir
	for _, count := range []int{500, 4000} {
		b.Run(fmt.Sprint(count, "-files"), func(b *testing.B) {
			repo.Write("app.apk", string(largeAPK(count)))
			r.against(b, "check 2.0.0 --built app.apk", "aapt", "dump", "badging", "app.apk")
			reportPeakMemory(b, r, "check", "2.0.0", "--built", "app.apk")
		})
	}
}

func largeAPK(count int) []byte {
	random := rand.NewChaCha8([32]byte{})
	files := []testbed.File{{Path: "AndroidManifest.xml", Content: string(testbed.BinaryManifest("2.0.0", 2000099, false))}}
	for i := range count {
		content := make([]byte, 200_000_000/count)
		_, _ = random.Read(content) // It never fails.
		files = append(files, testbed.File{Path: fmt.Sprintf("assets/%d.bin", i), Content: string(content)})
	}
	return testbed.Zip(files...)
}

// BenchmarkPackages has 300 packages of 50 files each. The commit touches one.
func BenchmarkPackages(b *testing.B) {
	var files []testbed.File
	for i := range 300 {
		folder := fmt.Sprintf("packages/p%d/", i)
		files = append(files, testbed.File{Path: folder + ".verpack.yml", Content: fmt.Sprintf("tag-prefix: p%d/\nfollow: true\nfiles: [package.json]\n", i)},
			testbed.File{Path: folder + "package.json", Content: `{"version": "1.0.0"}`})
		for k := range 48 {
			files = append(files, testbed.File{Path: fmt.Sprintf("%ssrc/%d.js", folder, k), Content: fmt.Sprint(i, k)})
		}
	}
	r, repo := newRace(b), testbed.NewRepo(b)
	repo.Import([]testbed.Snapshot{{Files: files}})
	repo.Write("packages/p7/src/0.js", "changed")
	repo.Git("add", "-A")
	settle(repo)
	r.dir, r.env = repo.Dir, []string{"GIT_INDEX_FILE=.git/index"}
	r.against(b, "hook pre-commit --all", "git", "status")
}
