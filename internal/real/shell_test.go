//go:build real

package real_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// shell runs commands in a folder, with a home of its own and none of the machine's variables but the PATH.
type shell struct {
	testbed.Repo
	t   *testing.T
	env []string
}

// newShell has the verpack under test on its PATH.
func newShell(t *testing.T, folder testbed.Repo) shell {
	s := shell{folder, t, append(testbed.Env(), "HOME="+t.TempDir(), "TMPDIR="+t.TempDir())}
	return s.withPrograms(os.Getenv(binVariable))
}

// with adds variables, which beat the earlier ones.
func (s shell) with(variables ...string) shell {
	s.env = slices.Concat(s.env, variables)
	return s
}

// withPrograms puts these folders before the machine's PATH, in place of that of the verpack under test.
func (s shell) withPrograms(folders ...string) shell {
	return s.with("PATH=" + strings.Join(append(folders, os.Getenv("PATH")), ":"))
}

func (s shell) command(args ...string) *exec.Cmd {
	// env looks for the program on the shell's PATH, where exec would look on the test's.
	command := exec.Command("env", args...)
	command.Dir, command.Env = s.Dir, s.env
	return command
}

// outcome is how a command ended.
type outcome struct {
	t       *testing.T
	command string
	output  string
	code    int
}

func (s shell) run(args ...string) outcome {
	command := s.command(args...)
	output, err := command.CombinedOutput()
	if command.ProcessState == nil {
		output = []byte(err.Error())
	}
	return outcome{s.t, strings.Join(args, " "), string(output), command.ProcessState.ExitCode()}
}

// exits demands an exit code, and texts in the output.
func (o outcome) exits(code int, texts ...string) outcome {
	o.t.Helper()
	if o.code != code {
		o.t.Fatalf("%s: exit %d, want %d\n%s", o.command, o.code, code, o.output)
	}
	for _, text := range texts {
		if !strings.Contains(o.output, text) {
			o.t.Fatalf("%s does not say %q:\n%s", o.command, text, o.output)
		}
	}
	return o
}

func (o outcome) passes(texts ...string) outcome {
	o.t.Helper()
	return o.exits(0, texts...)
}

func (o outcome) lacks(text string) {
	o.t.Helper()
	if strings.Contains(o.output, text) {
		o.t.Fatalf("%s says %q:\n%s", o.command, text, o.output)
	}
}

func (o outcome) lastLine() string {
	output := strings.TrimSpace(o.output)
	return output[strings.LastIndex(output, "\n")+1:]
}

// together runs a command in all the shells at once, and returns the outcomes in their order.
func together(shells []shell, args ...string) []outcome {
	outcomes := make([]outcome, len(shells))
	var group sync.WaitGroup
	for i, s := range shells {
		group.Go(func() { outcomes[i] = s.run(args...) })
	}
	group.Wait()
	return outcomes
}

func (s shell) writeProgram(name, script string) {
	s.Write(name, "#!/bin/sh\nset -e\n"+script+"\n")
	testbed.Must(0, os.Chmod(filepath.Join(s.Dir, name), 0o755))
}

// newApp is a repository with a counter, whose one release is v2.1.0 with the number 132. The arguments go to "git init".
func newApp(t *testing.T, args ...string) shell {
	app := newShell(t, testbed.NewRepo(t, args...))
	app.Write(".verpack.yml", "layout: counter\nfiles: ["+gradleFile+"]\n")
	app.release("2.1.0", 132)
	return app
}

const gradleFile = "app/build.gradle"

func gradle(version string, number int) string {
	return fmt.Sprintf("versionName %q\nversionCode %d\n", version, number)
}

func (s shell) bump(version string, number int) {
	s.Write(gradleFile, gradle(version, number))
	s.Commit("Release " + version)
}

func (s shell) release(version string, number int) {
	s.bump(version, number)
	s.Git("tag", "v"+version)
}
