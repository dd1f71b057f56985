package repo

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
)

// ErrNoGit is the error where the git program is needed, and not found.
var ErrNoGit = errors.New("git is not installed; install it, or run verpack where it is")

// Git runs the git program on one repository, with arguments and never through a shell.
type Git struct {
	// Unattended keeps git and its helpers from asking anything.
	Unattended bool

	path string
	at   Location
	env  Environment
	dir  string // where it runs, if not in the repository
}

// Git finds the program. It fails with ErrNoGit.
func (r *Repo) Git() (Git, error) {
	for _, dir := range filepath.SplitList(cmp.Or(r.Env.Get("PATH"), r.Env.Get("Path"))) {
		if path, err := exec.LookPath(filepath.Join(dir, "git")); err == nil && filepath.IsAbs(dir) {
			return Git{path: path, at: r.Location, env: r.Env}, nil
		}
	}
	return Git{}, ErrNoGit
}

// With returns git with more variables, each as NAME=value.
func (g Git) With(variables ...string) Git {
	g.env = slices.Concat(g.env, variables)
	return g
}

// In returns git for another repository, a bare one. It keeps the working folder, so that a relative address or helper
// still resolves.
func (g Git) In(gitDir string) Git {
	g.dir = g.folder()
	g.at = Location{GitDir: gitDir}
	g.env = slices.DeleteFunc(slices.Clone(g.env), namesRepository)
	return g
}

func namesRepository(variable string) bool {
	name, _, _ := strings.Cut(variable, "=")
	return slices.Contains([]string{
		"GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_INDEX_FILE",
		"GIT_SHALLOW_FILE", "GIT_QUARANTINE_PATH", "GIT_REFERENCE_BACKEND", "GIT_CONFIG_PARAMETERS",
	}, name)
}

// offline keeps git from fetching what a partial clone lacks.
func (g Git) offline() Git { return g.With("GIT_NO_LAZY_FETCH=1", "GIT_ALLOW_PROTOCOL=none") }

func (g Git) folder() string { return cmp.Or(g.dir, g.at.WorkTree, g.at.GitDir) }

func (g Git) command(ctx context.Context, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, g.path, args...)
	command.Dir, command.WaitDelay = g.folder(), time.Second
	command.Env = append(slices.Clone(g.env),
		"GIT_DIR="+g.at.GitDir, "GIT_TERMINAL_PROMPT=0", "GIT_OPTIONAL_LOCKS=0", "GIT_NO_REPLACE_OBJECTS=1", "LC_ALL=C")
	if g.at.WorkTree != "" {
		command.Env = append(command.Env, "GIT_WORK_TREE="+g.at.WorkTree)
	}
	if g.Unattended {
		command.Env = append(command.Env,
			"GIT_ASKPASS=", "GCM_INTERACTIVE=never", "SSH_ASKPASS=false", "SSH_ASKPASS_REQUIRE=force")
		detach(command)
	}
	return command
}

// Run returns what a command printed, and what it said on standard error.
func (g Git) Run(ctx context.Context, args ...string) (out []byte, said string, err error) {
	var stderr bytes.Buffer
	command := g.command(ctx, args...)
	command.Stderr = &stderr
	out, err = command.Output()
	said = web.Mask(strings.Join(strings.Fields(stderr.String()), " "))
	if err != nil {
		err = fmt.Errorf("git %s: %w: %s", args[0], err, text.Clip(said, 300))
	}
	return out, said, err
}

// AsUser runs a command as the user would: with their variables, and free to ask for a passphrase. Its standard error,
// with that of its hooks, goes to said. Once the context ends, it gets a moment to remove its locks.
func (g Git) AsUser(ctx context.Context, said io.Writer, args ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, g.path, args...)
	command.Dir, command.Env, command.Stderr = g.folder(), g.env, said
	if g.env.Get("GIT_DIR") != "" { // It may be relative to another folder.
		command.Env = slices.Concat(g.env, []string{"GIT_DIR=" + g.at.GitDir, "GIT_WORK_TREE=" + g.at.WorkTree})
	}
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) }
	command.WaitDelay = 5 * time.Second
	out, err := command.Output()
	if err != nil {
		return out, fmt.Errorf("git %s: %w", args[0], err)
	}
	return out, nil
}

// Output is Run for a command that needs no network.
func (g Git) Output(args ...string) ([]byte, error) {
	out, _, err := g.offline().Run(context.Background(), args...)
	return out, err
}

// Config returns git's settings from every scope.
func (g Git) Config() (gitdata.Config, error) {
	// In a repository that it cannot read, "git config" succeeds as if there were none.
	if _, err := g.Output("rev-parse", "--git-dir"); err != nil {
		return nil, err
	}
	out, err := g.Output("config", "--list", "-z")
	return gitdata.ParseConfigList(string(out)), err
}
