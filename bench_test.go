package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verpack/verpack/internal/testbed"
)

// race times whole processes of the real binary and of a peer in turn, and reports the median ratio.
type race struct {
	program string
	dir     string
	input   string // a file for standard input
	env     []string
}

func newRace(b *testing.B) race {
	program := filepath.Join(b.TempDir(), "verpack")
	build := exec.Command("go", "build", "-o", program, ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	return race{program: program, input: os.DevNull}
}

func (r race) time(b *testing.B, args []string) time.Duration {
	input, err := os.Open(r.input)
	if err != nil {
		b.Fatal(err)
	}
	defer input.Close()
	args = slices.Clone(args)
	for i := range args { // {run} stands for a word that is new each time.
		args[i] = strings.ReplaceAll(args[i], "{run}", fmt.Sprint(time.Now().UnixNano()))
	}
	command := exec.Command(args[0], args[1:]...)
	command.Dir = r.dir
	command.Env = slices.Concat(testbed.Env(), r.env, []string{"LC_ALL=C"})
	command.Stdin = input
	start := time.Now()
	if err := command.Run(); err != nil {
		b.Fatalf("%v: %v", args, err)
	}
	return time.Since(start)
}

func (r race) against(b *testing.B, ours string, peer ...string) {
	var ratios, times []float64
	for b.Loop() {
		took := r.time(b, append([]string{r.program}, strings.Fields(ours)...))
		ratios = append(ratios, took.Seconds()/r.time(b, peer).Seconds())
		times = append(times, float64(took))
	}
	slices.Sort(ratios)
	slices.Sort(times)
	b.ReportMetric(ratios[len(ratios)/2], "of-peer")
	b.ReportMetric(times[len(times)/2], "ns/op")
}

// released is a repository with so many annotated releases, each with its build.gradle if asked for.
func released(b *testing.B, count int, withFile bool) testbed.Repo {
	snapshots := make([]testbed.Snapshot, count+1)
	for i := range count {
		spelled := fmt.Sprintf("%d.%d.%d", 1+i/10000, i/100%100, i%100)
		snapshots[i].Tag = "v" + spelled
		if withFile {
			snapshots[i].Files = []testbed.File{{Path: "app/build.gradle", Content: fmt.Sprintf("versionName %q\nversionCode %d\n", spelled, (10000+i)*100+99)}}
		}
	}
	r := testbed.NewRepo(b)
	r.Import(snapshots)
	return r
}

func BenchmarkCheck(b *testing.B) {
	r := newRace(b)
	for _, c := range []struct {
		count int
		refs  string
	}{{200, "packed"}, {10_000, "packed"}, {10_000, "loose"}, {100_000, "packed"}} {
		b.Run(fmt.Sprint(c.count, "-", c.refs), func(b *testing.B) {
			repo := released(b, c.count, false)
			r.dir = repo.Dir
			if c.refs == "packed" {
				repo.Git("pack-refs", "--all")
			}
			r.against(b, "check 20.0.0", "git", "tag", "--sort=-v:refname")
			reportPeakMemory(b, r, "check", "20.0.0")
		})
	}
}

// BenchmarkStart is the share of a small check that is spent before any work.
func BenchmarkStart(b *testing.B) {
	r, repo := newRace(b), released(b, 200, false)
	repo.Git("pack-refs", "--all")
	r.dir = repo.Dir
	r.against(b, "--version", "git", "tag", "--sort=-v:refname")
}

// reportPeakMemory asks GNU time, if it is there: a child of this process would count this process's memory too.
func reportPeakMemory(b *testing.B, r race, args ...string) {
	command := exec.Command("/usr/bin/time", append([]string{"-f", "peak %M", r.program}, args...)...)
	input, err := os.Open(r.input)
	if err != nil {
		b.Fatal(err)
	}
	defer input.Close()
	command.Dir, command.Stdin = r.dir, input
	out, _ := command.CombinedOutput()
	var kibibytes float64
	if _, peak, found := strings.Cut(string(out), "peak "); found {
		if _, err := fmt.Sscan(peak, &kibibytes); err == nil {
			b.ReportMetric(kibibytes/1024, "peak-MiB")
		}
	}
}

func BenchmarkLines(b *testing.B) {
	r, random := newRace(b), rand.New(rand.NewPCG(1, 2))
	var lines strings.Builder
	for range 1_000_000 {
		suffix := []string{"-alpha.3", "-beta.12", "-rc.1", "", "", "", "", "", "", ""}[random.IntN(10)]
		fmt.Fprintf(&lines, "%d.%d.%d%s\n", random.IntN(40), random.IntN(80), random.IntN(80), suffix)
	}
	r.dir = b.TempDir()
	r.input = filepath.Join(r.dir, "versions")
	if err := writeFile(r.input, lines.String()); err != nil {
		b.Fatal(err)
	}
	b.Run("sort", func(b *testing.B) { r.against(b, "sort", "sort", "-V") })
	b.Run("pack", func(b *testing.B) { r.against(b, "pack -", "sort", "-V") })
}

func BenchmarkHook(b *testing.B) {
	files := []testbed.File{{Path: "package.json", Content: `{"version": "1.0.0"}`}}
	for i := range 50_000 {
		files = append(files, testbed.File{Path: fmt.Sprintf("src/%d/%d.txt", i/100, i), Content: fmt.Sprint(i)})
	}
	r, repo := newRace(b), testbed.NewRepo(b)
	repo.Import([]testbed.Snapshot{{Tag: "v1.0.0", Files: files}})
	repo.Write("src/0/0.txt", "changed")
	repo.Git("add", "src/0/0.txt")
	time.Sleep(time.Second) // git reads again every file that is as new as the index.
	repo.Git("status")
	r.dir = repo.Dir
	r.against(b, "hook pre-commit", "git", "status")
}

func BenchmarkAudit(b *testing.B) {
	r := newRace(b)
	const audit = "audit --files app/build.gradle"
	r.dir = released(b, 1000, true).Dir
	b.Run("1000", func(b *testing.B) {
		r.against(b, audit, "sh", "-c", "for tag in $(git tag); do git show $tag:app/build.gradle; done")
	})
	b.Run("10000-beside-1000", func(b *testing.B) {
		more := r
		more.dir = released(b, 10_000, true).Dir
		more.against(b, audit, append([]string{r.program, "-C", r.dir}, strings.Fields(audit)...)...)
	})
}

// BenchmarkRemote has an app with a counter: 3,000 commits, 2,000 files, 300 releases and 100,000 refs of pull requests.
func BenchmarkRemote(b *testing.B) {
	random := rand.NewChaCha8([32]byte{})
	snapshots := make([]testbed.Snapshot, 3001)
	for i := range snapshots {
		s := &snapshots[i]
		for k := range map[bool]int{true: 2000, false: 3}[i == 0] {
			file, content := (i*3+k)*7%2000, make([]byte, 2000)
			_, _ = random.Read(content) // It never fails.
			s.Files = append(s.Files, testbed.File{Path: fmt.Sprintf("src/%d/%d.kt", file%100, file), Content: string(content)})
		}
		if i%10 == 0 {
			s.Tag = fmt.Sprintf("v1.%d.0", i/10)
			s.Files = append(s.Files, testbed.File{Path: "app/build.gradle", Content: fmt.Sprintf("versionName %q\nversionCode %d\n", s.Tag[1:], i+1)})
		}
	}
	r, origin := newRace(b), testbed.NewRepo(b)
	origin.Import(snapshots)
	origin.Git("branch", "base", "HEAD~5")
	origin.Git("config", "uploadpack.allowFilter", "true")
	origin.Git("gc", "-q")
	shallow := origin.Clone("--depth=1")
	complete := origin.Clone()
	var pulls strings.Builder
	for i, head := 0, origin.Git("rev-parse", "HEAD"); i < 100_000; i++ {
		fmt.Fprintf(&pulls, "%s refs/pull/%06d/head\n", head, i)
	}
	first, tags, _ := strings.Cut(read(b, origin.Dir+"/.git/packed-refs"), " refs/heads/main\n")
	origin.Write(".git/packed-refs", first+" refs/heads/main\n"+pulls.String()+tags)
	hub := testbed.NewHub(origin.Dir+"/.git", testbed.Env())
	defer hub.Close()
	shallow.Git("remote", "set-url", "origin", strings.Replace(hub.URL, "//", "//me:"+testbed.HubToken+"@", 1)+"/"+testbed.HubRepository)
	const check = "check --layout counter --files app/build.gradle"
	r.dir = shallow.Dir
	unshallow := []string{"sh", "-c", `cp -R .git "$0" && git --git-dir "$0" fetch -q --unshallow --tags && rm -rf "$0"`, b.TempDir() + "/copy"}
	b.Run("shallow", func(b *testing.B) { r.against(b, check, unshallow...) })
	b.Run("base", func(b *testing.B) { r.against(b, check+" --base base --allow-released", unshallow...) })
	b.Run("listing", func(b *testing.B) { r.against(b, "resolve *", "git", "ls-remote", "--tags") })
	r.dir = complete.Dir
	b.Run("complete", func(b *testing.B) { r.against(b, check, "git", "tag", "--sort=-v:refname") })
}

func BenchmarkPush(b *testing.B) {
	r := newRace(b)
	lines := func(count int) (dir, file string) {
		repo := released(b, count, true)
		repo.Write(".verpack.yml", "files: [app/build.gradle]\n")
		repo.Write("lines", repo.Git("for-each-ref", "--format=%(refname) %(objectname) %(refname) 0", "refs/tags"))
		return repo.Dir, filepath.Join(repo.Dir, "lines")
	}
	r.dir, r.input = lines(3000)
	fewer, fewerLines := lines(300)
	r.against(b, "hook pre-push", "sh", "-c", `exec "$0" -C "$1" hook pre-push <"$2"`, r.program, fewer, fewerLines)
	reportPeakMemory(b, r, "hook", "pre-push")
}
