//go:build unix

package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/testbed"
)

const (
	oldPackage = "{\n  \"version\": \"1.0.0\"\n}\n"
	newPackage = "{\n  \"version\": \"1.1.0\"\n}\n"
)

// releaseBed is a clone with one release, and its remote. Hooks in both make things happen at an exact moment.
type releaseBed struct {
	testbed.Repo
	t      *testing.T
	remote testbed.Repo
	tools  testbed.Repo // is first on the PATH
}

func newReleaseBed(t *testing.T) *releaseBed {
	t.Parallel()
	b := &releaseBed{Repo: testbed.NewRepo(t, "--template="), t: t, tools: testbed.NewFolder(t)}
	b.remote = testbed.NewRepo(t, "--bare", "--template=")
	b.Import([]testbed.Snapshot{{Tag: "v1.0.0", Files: []testbed.File{
		{Path: ".verpack.yml", Content: "files: [package.json]\n"},
		{Path: "package.json", Content: oldPackage},
		{Path: "notes.txt", Content: "notes\n"},
	}}, {}})
	b.Git("remote", "add", "origin", b.remote.Dir)
	b.Git("push", "-qu", "origin", "main", "v1.0.0")
	b.script(b.tools, "git", fmt.Sprintf(`export GIT_PID=$$ PATH="${PATH#*:}"
if [ -f "$TOOLS/before-$1" ]; then "$TOOLS/before-$1" "$@" >&2 || exit; fi
exec '%s' "$@"`, testbed.Must(exec.LookPath("git"))))
	return b
}

func (b *releaseBed) script(in testbed.Repo, name, body string) {
	in.Write(name, "#!/bin/sh\n"+body+"\n")
	testbed.Must(0, os.Chmod(filepath.Join(in.Dir, name), 0o755))
}

// on runs a script at a moment: a hook of the clone, "remote HOOK", or "before COMMAND" of git.
// The script finds verpack as $RELEASE_PID, and the git that verpack runs as $GIT_PID.
func (b *releaseBed) on(moment, body string) {
	switch place, name, _ := strings.Cut(moment, " "); place {
	case "remote":
		b.script(b.remote, "hooks/"+name, body)
	case "before":
		b.script(b.tools, "before-"+name, body)
	default:
		b.script(b.tools, "hooks/"+moment, body)
		b.Git("config", "core.hooksPath", b.tools.Dir+"/hooks")
	}
}

// run runs a shell's line in a process group of its own, as a terminal does, and returns all that it printed.
func (b *releaseBed) run(wantCode int, line string, wantWords ...string) string {
	b.t.Helper()
	command := exec.Command("sh", "-c", "export RELEASE_PID=$$; "+line)
	command.Dir, command.SysProcAttr = b.Dir, &syscall.SysProcAttr{Setpgid: true}
	command.Env = append(testbed.Env(), "TOOLS="+b.tools.Dir, "PATH="+b.tools.Dir+":"+os.Getenv("PATH"))
	out, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != wantCode {
		b.t.Fatalf("%s ended with %v, want exit %d:\n%s", line, err, wantCode, out)
	}
	for _, words := range wantWords {
		if !strings.Contains(string(out), words) {
			b.t.Errorf("%s does not say %q:\n%s", line, words, out)
		}
	}
	return string(out)
}

func (b *releaseBed) release(wantCode int, wantWords ...string) string {
	b.t.Helper()
	return b.run(wantCode, "exec verpack release 1.1.0 --push", wantWords...)
}

// runAdvice runs the push that verpack has printed.
func (b *releaseBed) runAdvice(said string) {
	b.t.Helper()
	advice := regexp.MustCompile(`run "(git push [^"]*)"`).FindStringSubmatch(said)
	if advice == nil {
		b.t.Fatalf("no push is advised:\n%s", said)
	}
	b.run(0, advice[1])
}

// cloneState is all that an undone release must leave as it was.
type cloneState struct {
	Refs, Index, Remote string
	Files               []testbed.File // with any lock file of git
}

func (b *releaseBed) state() cloneState {
	s := cloneState{Refs: b.Git("show-ref", "--head"), Index: b.Git("ls-files", "--stage", "-v"), Remote: b.remote.Git("show-ref")}
	for _, root := range []string{b.Dir, b.remote.Dir} {
		testbed.Must(0, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			isGits := root == b.remote.Dir || strings.Contains(path, "/.git/")
			if err == nil && entry.Type().IsRegular() && (!isGits || strings.HasSuffix(path, ".lock")) {
				s.Files = append(s.Files, testbed.File{Path: path, Content: read(b.t, path)})
			}
			return err
		}))
	}
	return s
}

// wantUndone runs a line that must fail, and leave no trace.
func (b *releaseBed) wantUndone(line string, wantWords ...string) {
	b.t.Helper()
	before := b.state()
	said := b.run(2, line, wantWords...)
	if diff := gocmp.Diff(before, b.state()); diff != "" {
		b.t.Errorf("the release has left a trace (-before +after):\n%s\n%s", diff, said)
	}
}

func (b *releaseBed) want(what, got, want string) {
	b.t.Helper()
	if got != want {
		b.t.Errorf("%s is %q, want %q", what, got, want)
	}
}

// wantChanges takes the lines of the short status, each ended by a semicolon.
func (b *releaseBed) wantChanges(want string) {
	b.t.Helper()
	_, changes, _ := strings.Cut(b.Git("status", "--porcelain", "--branch")+"\n", "\n")
	b.want("the status", strings.ReplaceAll(changes, "\n", ";"), want)
}

// wantReleased demands a clean clone, whose commit and tag are on this branch of the remote.
func (b *releaseBed) wantReleased(branch string) {
	b.t.Helper()
	b.wantChanges("")
	b.want("the remote's release", b.remote.Git("rev-parse", "refs/heads/"+branch, "refs/tags/v1.1.0^{}", "refs/tags/v1.1.0"),
		b.Git("rev-parse", "HEAD", "HEAD", "refs/tags/v1.1.0"))
}

const (
	pushRelease = "exec verpack release 1.1.0 --push"
	nothingLeft = "Nothing of the release is left"
)

// onTag lets the rest of a reference-transaction hook run only for this state of a new tag.
func onTag(state, tag string) string {
	return fmt.Sprintf(`[ "$1" = %s ] && grep -q '[1-9a-f][0-9a-f]* refs/tags/%s$' || exit 0
[ -f "$TOOLS/done" ] && exit 0
: >"$TOOLS/done"
`, state, tag)
}

const (
	ctrlC = `kill -s INT -- "-$RELEASE_PID"; exit 1`
	// The hook outlasts git, as a slow one would.
	terminate = `kill -s TERM "$RELEASE_PID"; while kill -0 "$GIT_PID" 2>/dev/null; do :; done; exit 1`
)

func TestAStoppedReleaseLeavesNoTrace(t *testing.T) {
	for _, step := range []struct {
		name, moment, guard string
		cannotRefuse        bool
	}{
		{moment: "before commit"},
		{moment: "pre-commit"},
		{moment: "commit-msg"},
		{moment: "post-commit", cannotRefuse: true},
		{name: "tag", moment: "reference-transaction", guard: onTag("prepared", "v1.1.0")},
		{name: "tag made", moment: "reference-transaction", guard: onTag("committed", "v1.1.0"), cannotRefuse: true},
		{moment: "pre-push"},
		{moment: "remote pre-receive"},
	} {
		for way, stop := range map[string]string{"failure": "exit 1", "Ctrl-C": ctrlC, "SIGTERM": terminate} {
			if way == "failure" && step.cannotRefuse {
				continue
			}
			t.Run(cmp.Or(step.name, step.moment)+"/"+way, func(t *testing.T) {
				b := newReleaseBed(t)
				b.on(step.moment, step.guard+stop)
				b.wantUndone(pushRelease, nothingLeft)
			})
		}
	}
}

func TestAReleaseThatStopsAtTheWrite(t *testing.T) {
	t.Run("no room", func(t *testing.T) {
		newReleaseBed(t).wantUndone("ulimit -f 0; "+pushRelease, "package.json cannot be written")
	})
	for name, signal := range map[string]string{"Ctrl-C": `INT -- "-$RELEASE_PID"`, "SIGTERM": `TERM "$RELEASE_PID"`} {
		t.Run(name, func(t *testing.T) {
			b := newReleaseBed(t)
			b.on("before status", afterVerdict+"kill -s "+signal)
			b.wantUndone(pushRelease, "interrupted")
		})
	}
}

// afterVerdict lets the rest of a script run at the second status, which is the last thing before the write.
const afterVerdict = `echo >>"$TOOLS/count"; [ $(wc -l <"$TOOLS/count") = 2 ] || exit 0; `

func TestAReleaseThatStopsAtItsSecondTag(t *testing.T) {
	for way, stop := range map[string]string{"failure": "exit 1", "Ctrl-C": ctrlC, "SIGTERM": terminate} {
		t.Run(way, func(t *testing.T) {
			b := newReleaseBed(t)
			for _, name := range []string{"a", "b"} {
				b.Write(name+"/.verpack.yml", "tag-prefix: "+name+"/\nfiles: [package.json]\n")
				b.Write(name+"/package.json", newPackage)
			}
			b.Commit("two packages")
			b.on("reference-transaction", onTag("prepared", "b/1.1.0")+"git tag -l 'a/*' | sed 's/^/made /'; "+stop)
			b.wantUndone("exec verpack release --push", "made a/1.1.0", nothingLeft)
		})
	}
}

func TestAGitThatDiesAfterItsWorkIsUndone(t *testing.T) {
	const die = `kill -s INT "$GIT_PID"`
	for moment, script := range map[string]string{"post-commit": die, "reference-transaction": onTag("committed", "v1.1.0") + die} {
		t.Run(moment, func(t *testing.T) {
			b := newReleaseBed(t)
			b.on(moment, script)
			b.wantUndone(pushRelease, nothingLeft)
		})
	}
}

func TestAReleaseThatHasArrivedStays(t *testing.T) {
	for way, stop := range map[string]string{"failure": "exit 1", "Ctrl-C": ctrlC, "SIGTERM": terminate} {
		t.Run(way, func(t *testing.T) {
			b := newReleaseBed(t)
			b.on("remote post-receive", stop)
			b.release(0)
			b.wantReleased("main")
		})
	}
}

func TestAPushWhoseAnswerIsLost(t *testing.T) {
	const hangUp, onceStored = `kill -s KILL "$PPID"`, `[ "$1" = committed ] || exit 0; `
	t.Run("arrived", func(t *testing.T) {
		b := newReleaseBed(t)
		b.on("remote reference-transaction", onceStored+hangUp)
		b.release(0)
		b.wantReleased("main")
	})
	t.Run("arrived at another address than is fetched from", func(t *testing.T) {
		b := newReleaseBed(t)
		mirror := b.remote.Clone("--bare")
		b.Git("remote", "set-url", "origin", mirror.Dir)
		b.Git("config", "url."+b.remote.Dir+".pushInsteadOf", mirror.Dir)
		b.on("remote reference-transaction", onceStored+hangUp)
		b.release(0)
		b.wantReleased("main")
	})
	t.Run("not arrived", func(t *testing.T) {
		b := newReleaseBed(t)
		b.on("remote pre-receive", hangUp)
		b.wantUndone(pushRelease, nothingLeft)
	})
	t.Run("interrupted while the remote is at work", func(t *testing.T) {
		b := newReleaseBed(t)
		b.on("remote pre-receive", terminate)
		b.wantUndone(pushRelease, `if it arrives late, "git pull" brings it back`)
	})
	for name, c := range map[string]struct{ moment, guard string }{
		"arrived": {"remote reference-transaction", onceStored}, "not arrived": {"remote pre-receive", ""},
	} {
		t.Run(name+", and the remote is down", func(t *testing.T) {
			b := newReleaseBed(t)
			b.on(c.moment, c.guard+`mv HEAD HEAD.away; `+hangUp)
			said := b.release(2, "it is not known whether the push has arrived")
			testbed.Must(0, os.Rename(b.remote.Dir+"/HEAD.away", b.remote.Dir+"/HEAD"))
			b.on(c.moment, "")
			b.runAdvice(said)
			b.wantReleased("main")
		})
	}
}

func TestAReleaseThatOneOfTwoAddressesHasStays(t *testing.T) {
	b := newReleaseBed(t)
	b.Git("config", "--add", "remote.origin.pushurl", b.remote.Clone("--bare").Dir)
	b.Git("config", "--add", "remote.origin.pushurl", b.remote.Dir)
	b.on("remote pre-receive", "exit 1")
	said := b.release(2, "only some addresses of origin")
	b.on("remote pre-receive", "")
	b.runAdvice(said)
	b.wantReleased("main")
}

func TestWhatOthersDoDuringAReleaseStays(t *testing.T) {
	const (
		editNotes   = "echo mine >>notes.txt; "
		editStamped = "echo >>package.json; "
		commit      = "git -c core.hooksPath=none commit -q "
	)
	for name, c := range map[string]struct {
		moment, script string
		// What is there after the remote has refused the push, if it came to that.
		log, changes, stamped, tags, says string
	}{
		"an edit":         {moment: "pre-push", script: editNotes, changes: " M notes.txt;", stamped: oldPackage},
		"a staged edit":   {moment: "pre-push", script: editNotes + "git add -u", changes: "M  notes.txt;", stamped: oldPackage},
		"an early staged": {moment: "before commit", script: editNotes + "git add notes.txt", changes: "M  notes.txt;", stamped: oldPackage},
		"an edit of the stamped file": {
			moment: "pre-push", script: editStamped, changes: " M package.json;", stamped: newPackage + "\n", says: "edited meanwhile",
		},
		"a staged edit of the stamped file": {
			moment: "pre-push", script: editStamped + "git add -u", changes: "M  package.json;", stamped: newPackage + "\n", says: "edited meanwhile",
		},
		"the stamp staged": {
			moment: "before commit", script: "git add -u; exit 1", changes: "M  package.json;", stamped: newPackage, says: "staged meanwhile",
		},
		"an edit during the verdict": {
			moment: "before status", script: afterVerdict + editStamped, changes: " M package.json;", stamped: oldPackage + "\n",
		},
		"a commit on top": {
			moment: "pre-push", script: editNotes + commit + "-am mine", log: "mine\nRelease v1.1.0", stamped: newPackage, says: "stays",
		},
		"an amended commit": {
			moment: "pre-push", script: editStamped + commit + "--amend -am mine", log: "mine", stamped: newPackage + "\n", says: "stays",
		},
		"a commit just before": {
			moment: "before commit", script: editNotes + commit + "-m mine notes.txt",
			log: "Release v1.1.0\nmine", stamped: newPackage, says: "committed meanwhile",
		},
		"a commit that takes the stamp": {
			moment: "before commit", script: editNotes + commit + "-am mine", log: "mine", stamped: newPackage, says: "committed meanwhile",
		},
		"a switch during the verdict": {moment: "before status", script: afterVerdict + "git switch -qc other", stamped: oldPackage},
		"a tag of the same name":      {moment: "before tag", script: "git tag v1.1.0", stamped: oldPackage, tags: "v1.1.0"},
		"a moved tag":                 {moment: "pre-push", script: "git tag -f v1.1.0 HEAD^", stamped: oldPackage, tags: "v1.1.0", says: "v1.1.0 stays"},
		"a held index":                {moment: "pre-push", script: ": >.git/index.lock", log: "Release v1.1.0", stamped: newPackage, says: "stays"},
		"a hook that adds a file": {
			moment: "pre-commit", script: editNotes + "git add notes.txt", changes: " M notes.txt;", stamped: oldPackage,
		},
		"a hook that formats the stamped file": {
			moment: "pre-commit", script: editStamped + "git add -u", changes: " M package.json;", stamped: newPackage + "\n", says: "edited meanwhile",
		},
		"a hook that amends": {
			moment: "post-commit", script: editNotes + commit + "-a --amend --no-edit", changes: " M notes.txt;", stamped: oldPackage,
		},
		"a hook that changes the version": {
			moment: "pre-commit", script: `echo '{"version": "7.0.0"}' >package.json; git add -u`,
			changes: " M package.json;", stamped: `{"version": "7.0.0"}` + "\n", says: "has changed the commit",
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := newReleaseBed(t)
			start := b.Git("rev-parse", "HEAD")
			b.on(c.moment, c.script)
			b.on("remote pre-receive", "exit 1")
			b.release(2, cmp.Or(c.says, nothingLeft))
			b.want("the log", b.Git("log", "--format=%s", start+".."), c.log)
			b.wantChanges(c.changes)
			b.want("package.json", read(t, b.Dir+"/package.json"), c.stamped)
			b.want("the new tags", b.Git("tag", "-l", "v1.1*"), c.tags)
		})
	}
}

func TestAHooksChangeIsReleased(t *testing.T) {
	const edit = "echo >>package.json; echo more >>notes.txt; echo new >new.txt; git add -A; "
	for moment, script := range map[string]string{
		"pre-commit": edit, "post-commit": edit + "git -c core.hooksPath=none commit -q --amend --no-edit",
	} {
		t.Run(moment, func(t *testing.T) {
			b := newReleaseBed(t)
			b.on(moment, script)
			b.release(0)
			b.wantReleased("main")
			b.want("the commit", b.Git("show", "--format=", "--name-only"), "new.txt\nnotes.txt\npackage.json")
		})
	}
}

func TestASignedRelease(t *testing.T) {
	const signer = `cat >/dev/null
printf '\n[GNUPG:] SIG_CREATED \n' >&2
printf -- '-----BEGIN PGP SIGNATURE-----\n\nstand-in\n-----END PGP SIGNATURE-----\n'`
	for setting, signed := range map[string]string{"tag.gpgSign": "v1.1.0", "tag.forceSignAnnotated": "v1.1.0", "commit.gpgSign": "HEAD"} {
		t.Run(setting, func(t *testing.T) {
			b := newReleaseBed(t)
			b.Git("config", setting, "true")
			b.Git("config", "gpg.program", b.tools.Dir+"/signer")
			b.script(b.tools, "signer", "cat >/dev/null; exit 1")
			b.wantUndone(pushRelease, "failed to sign", nothingLeft)
			b.script(b.tools, "signer", signer)
			b.release(0)
			b.wantReleased("main")
			b.run(0, "git cat-file -p "+signed, "BEGIN PGP SIGNATURE")
		})
	}
	t.Run("ssh", func(t *testing.T) {
		if _, err := exec.LookPath("ssh-keygen"); err != nil {
			t.Skip("ssh-keygen is not installed")
		}
		b := newReleaseBed(t)
		b.run(0, `ssh-keygen -q -t ed25519 -N '' -f "$TOOLS/key" && echo "test@example.com $(cat "$TOOLS/key.pub")" >"$TOOLS/signers"`)
		for setting, value := range map[string]string{
			"gpg.format": "ssh", "tag.gpgSign": "true", "commit.gpgSign": "true",
			"user.signingKey": b.tools.Dir + "/key", "gpg.ssh.allowedSignersFile": b.tools.Dir + "/signers",
		} {
			b.Git("config", setting, value)
		}
		b.release(0)
		b.wantReleased("main")
		b.run(0, "git verify-commit HEAD && git verify-tag v1.1.0")
	})
}

func TestAReleaseInEachKindOfClone(t *testing.T) {
	const oddName = "-a b/é'$x (1) !#.d/package.json"
	for name, c := range map[string]struct{ setup, folder, branch, file, content string }{
		"linked worktree": {setup: `git switch -q --detach && git worktree add -q "$TOOLS/linked" main`, folder: "linked"},
		"autocrlf": {
			setup:   "git config core.autocrlf true && rm package.json && git checkout -q .",
			content: strings.ReplaceAll(newPackage, "\n", "\r\n"),
		},
		"symlink": {
			setup: "mkdir real && mv package.json real && ln -s real/package.json . && git add -A && git commit -qm link",
			file:  "real/package.json",
		},
		"symlinked folder": {
			setup: "mkdir real && mv package.json real && ln -s real app && echo 'files: [app/package.json]' >.verpack.yml && git add -A && git commit -qm link",
			file:  "real/package.json",
		},
		"sparse checkout": {setup: "mkdir far && echo far >far/file && git add -A && git commit -qm far && git sparse-checkout set --sparse-index near"},
		"odd path": {
			setup: `mkdir -p -- "${FILE%/*}" && mv -- package.json "$FILE" && echo "files: [\"$FILE\"]" >.verpack.yml && git add -A && git commit -qm odd`,
			file:  oddName,
		},
		"upstream with another name": {setup: "git push -qu origin main:trunk", branch: "trunk"},
		"remote with another name":   {setup: "git remote rename origin forge"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newReleaseBed(t)
			b.tools.Write("file", c.file)
			b.run(0, `FILE=$(cat "$TOOLS/file"); `+c.setup)
			if c.folder != "" {
				b.Repo = b.tools.In(c.folder)
			}
			b.on("remote pre-receive", "exit 1")
			b.wantUndone(pushRelease, "refuses the push", nothingLeft)
			b.on("remote pre-receive", "")
			b.release(0)
			b.wantReleased(cmp.Or(c.branch, "main"))
			b.want("the commit", b.Git("diff", "--name-only", "-z", "HEAD^"), cmp.Or(c.file, "package.json")+"\x00")
			file := cmp.Or(c.file, "package.json")
			b.want(file, read(t, filepath.Join(b.Dir, file)), cmp.Or(c.content, newPackage))
			b.want("what is committed", b.Git("show", "HEAD:"+file)+"\n", newPackage)
		})
	}
}

func TestTheAdvisedPushFinishesARelease(t *testing.T) {
	for name, c := range map[string]struct{ setup, branch string }{
		"upstream with another name": {"git push -qu origin main:trunk", "trunk"},
		"no upstream, and no origin": {"git remote rename origin forge && git branch --unset-upstream", "main"},
		"branch named as the tag":    {"git switch -qc v1.1.0", "v1.1.0"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newReleaseBed(t)
			b.run(0, c.setup)
			b.runAdvice(b.run(0, "verpack release 1.1.0"))
			b.wantReleased(c.branch)
		})
	}
}

func TestAReleaseThatCannotBeCommitted(t *testing.T) {
	t.Run("no identity", func(t *testing.T) {
		b := newReleaseBed(t)
		b.Git("config", "user.useConfigOnly", "true")
		b.wantUndone("unset GIT_AUTHOR_EMAIL GIT_COMMITTER_EMAIL; "+pushRelease, "user.email", nothingLeft)
	})
	for _, flag := range []string{"assume-unchanged", "skip-worktree"} {
		t.Run("an edit behind "+flag, func(t *testing.T) {
			b := newReleaseBed(t)
			b.Git("update-index", "--"+flag, "package.json")
			b.Write("package.json", `{"version": "1.0.0", "local": true}`)
			b.wantUndone(pushRelease, "--no-"+flag)
		})
	}
	t.Run("a file outside the sparse checkout", func(t *testing.T) {
		b := newReleaseBed(t)
		b.Git("sparse-checkout", "set", "--no-cone", "/.verpack.yml")
		b.release(1, "package.json")
		b.wantChanges("")
		b.want("the tags", b.Git("tag"), "v1.0.0")
	})
}
