package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/verpack/verpack/internal/testbed"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"verpack": main}) }

// TestScripts runs testdata/script, one behaviour of the real command to a file.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(append(env.Vars, testbed.GitEnv()...), "GIT_CEILING_DIRECTORIES="+filepath.Dir(env.WorkDir))
			stores := exampleStores()
			env.Defer(stores.Close)
			env.Values[storesKey{}] = stores
			env.Vars = append(env.Vars, stores.Env()...)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "git": git, "put": put, "history": history, "hub": hub, "workflow": workflow, "app": app,
			"play": play, "upload": upload,
		},
	})
}

// exits CODE PROGRAM ARG... demands one exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit %d, want %s", code, args[0])
	}
}

func git(ts *testscript.TestScript, mustFail bool, args []string) {
	if err := ts.Exec("git", args...); (err != nil) != mustFail {
		ts.Fatalf("git ended with %v", err)
	}
}

// put FILE LINE... writes a file.
func put(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(writeFile(ts.MkAbs(args[0]), strings.Join(args[1:], "\n")+"\n"))
}

// history TAG... commits all there is once for each, a day apart. "-" is no tag, and "a,b" is two, the second annotated.
func history(ts *testscript.TestScript, _ bool, args []string) {
	run := func(args ...string) { git(ts, false, args) }
	run("init", "-q")
	for _, tags := range args {
		day, _ := strconv.Atoi(ts.Getenv("DAY"))
		ts.Setenv("DAY", strconv.Itoa(day+1))
		ts.Setenv("GIT_COMMITTER_DATE", fmt.Sprintf("%d +0000", 1_700_000_000+day*86400))
		run("add", "-A")
		run("commit", "-q", "--allow-empty", "--no-verify", "-m", "day "+strconv.Itoa(day))
		for i, tag := range strings.Split(tags, ",") {
			if tag != "-" && (day+i)%2 == 0 {
				run("tag", tag)
			} else if tag != "-" {
				run("tag", "-am", "release", tag)
			}
		}
	}
}

// hub serves the repository here as GitHub at $HUB. Its requests are logged in $WORK/.requests, and it is down while $WORK/.down exists.
func hub(ts *testscript.TestScript, _ bool, _ []string) {
	work := ts.Getenv("WORK")
	h := testbed.NewHub(ts.MkAbs(".git"), testbed.Env())
	h.Intercept = func(w http.ResponseWriter, _ *http.Request) bool {
		err := writeFile(filepath.Join(work, ".requests"), strings.Join(h.Requests, "\n")+"\n")
		down, _ := filepath.Glob(filepath.Join(work, ".down"))
		if err != nil || down != nil {
			w.WriteHeader(http.StatusGone)
		}
		return err != nil || down != nil
	}
	ts.Defer(h.Close)
	ts.Setenv("ORIGIN", ts.MkAbs("."))
	ts.Setenv("HUB", h.URL)
}

// workflow REF [INPUT=VALUE...] sets the variables of a step that a push of REF started, in the folder here.
func workflow(ts *testscript.TestScript, _ bool, args []string) {
	work := ts.Getenv("WORK")
	git(ts, false, []string{"-C", ts.Getenv("ORIGIN"), "rev-parse", args[0] + "^{commit}"})
	for _, name := range strings.Fields(ts.Getenv("INPUTS")) {
		ts.Setenv(name, "")
	}
	var inputs []string
	for _, pair := range slices.Concat([]string{"token=" + testbed.HubToken}, args[1:]) {
		name, value, _ := strings.Cut(pair, "=")
		inputs = append(inputs, "INPUT_"+strings.ToUpper(name))
		ts.Setenv(inputs[len(inputs)-1], strings.ReplaceAll(value, `\n`, "\n"))
	}
	for name, value := range map[string]string{
		"INPUTS": strings.Join(inputs, " "), "GITHUB_EVENT_NAME": "push", "GITHUB_REF": args[0],
		"GITHUB_SHA": strings.TrimSpace(ts.ReadFile("stdout")), "GITHUB_WORKSPACE": ts.MkAbs("."),
		"GITHUB_REPOSITORY": testbed.HubRepository, "GITHUB_SERVER_URL": ts.Getenv("HUB"),
	} {
		ts.Setenv(name, value)
	}
	for name, content := range map[string]string{"GITHUB_OUTPUT": "", "GITHUB_STEP_SUMMARY": "", "GITHUB_EVENT_PATH": `{"created": true}`} {
		ts.Setenv(name, filepath.Join(work, "."+name))
		ts.Check(writeFile(ts.Getenv(name), content))
	}
}

func writeFile(path, content string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(content), 0o644)
}

// exampleStores is what the scripts and the docs' examples find in the stores.
func exampleStores() *testbed.Stores {
	stores := testbed.NewStores()
	stores.Bundles, stores.Production = []int{132, 133, 140}, []int{132}
	stores.Builds = []testbed.AppleBuild{
		{Version: "1.1.0", Number: "90"}, {Version: "1.2.0", Number: "42"}, {Version: "1.2.0", Number: "57"}, {Number: "5"},
	}
	stores.Approved = []string{"1.1.0"}
	return stores
}

type storesKey struct{}

// play TRACK=CODE,CODE... replaces all that Google Play has. The codes of "=CODE" are in no track.
func play(ts *testscript.TestScript, _ bool, args []string) {
	stores, _ := ts.Value(storesKey{}).(*testbed.Stores)
	stores.Change(func() {
		stores.Bundles, stores.Production, stores.Tracks = nil, nil, map[string][]int{}
		for _, arg := range args {
			track, codes, _ := strings.Cut(arg, "=")
			for spelled := range strings.SplitSeq(codes, ",") {
				code := testbed.Must(strconv.Atoi(spelled))
				stores.Bundles = append(stores.Bundles, code)
				stores.Tracks[track] = append(stores.Tracks[track], code)
			}
		}
		delete(stores.Tracks, "")
	})
}

// upload VERSION NUMBER STATE adds an upload to App Store Connect.
func upload(ts *testscript.TestScript, _ bool, args []string) {
	stores, _ := ts.Value(storesKey{}).(*testbed.Stores)
	stores.Change(func() {
		stores.Uploads = append(stores.Uploads, testbed.AppleBuild{Version: args[0], Number: args[1], State: args[2]})
	})
}

// app FILE VERSION NUMBER writes a built app.
func app(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(writeFile(ts.MkAbs(args[0]), builtApp(args[0], args[1], args[2])))
}

func builtApp(file, version, number string) string {
	return string(testbed.App(file, version, uint32(testbed.Must(strconv.Atoi(number)))))
}
