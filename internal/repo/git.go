package repo

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/text"
)

var errNoGit = errors.New("git is not installed; install it, or run verpack where it is")

// gitProgram runs git on one repository, with arguments and never through a shell.
type gitProgram struct {
	path string
	at   Location
	env  Environment
	dir  string // where it runs, if not in the repository
	// unattended keeps git and its helpers from asking anything.
	unattended bool
}

func newGitProgram(at Location, env Environment) (gitProgram, error) {
	for _, dir := range filepath.SplitList(cmp.Or(env.Get("PATH"), env.Get("Path"))) {
		if path, err := exec.LookPath(filepath.Join(dir, "git")); err == nil && filepath.IsAbs(dir) {
			return gitProgram{path: path, at: at, env: env}, nil
		}
	}
	return gitProgram{}, errNoGit
}

// offline keeps git from fetching what a partial clone lacks.
func (g gitProgram) offline() gitProgram {
	g.env = append(slices.Clone(g.env), "GIT_NO_LAZY_FETCH=1", "GIT_ALLOW_PROTOCOL=none")
	return g
}

func (g gitProgram) folder() string { return cmp.Or(g.dir, g.at.WorkTree, g.at.GitDir) }

func (g gitProgram) command(ctx context.Context, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, g.path, args...)
	command.Dir, command.WaitDelay = g.folder(), time.Second
	command.Env = append(slices.Clone(g.env),
		"GIT_DIR="+g.at.GitDir, "GIT_TERMINAL_PROMPT=0", "GIT_OPTIONAL_LOCKS=0", "GIT_NO_REPLACE_OBJECTS=1", "LC_ALL=C")
	if g.at.WorkTree != "" {
		command.Env = append(command.Env, "GIT_WORK_TREE="+g.at.WorkTree)
	}
	if g.unattended {
		command.Env = append(command.Env,
			"GIT_ASKPASS=", "GCM_INTERACTIVE=never", "SSH_ASKPASS=false", "SSH_ASKPASS_REQUIRE=force")
		detach(command)
	}
	return command
}

func (g gitProgram) run(ctx context.Context, args ...string) (out []byte, said string, err error) {
	var stderr bytes.Buffer
	command := g.command(ctx, args...)
	command.Stderr = &stderr
	out, err = command.Output()
	if said = strings.Join(strings.Fields(stderr.String()), " "); err != nil {
		err = fmt.Errorf("git %s: %w: %s", args[0], err, text.Clip(said, 300))
	}
	return out, said, err
}

func (g gitProgram) output(args ...string) ([]byte, error) {
	out, _, err := g.offline().run(context.Background(), args...)
	return out, err
}

func (g gitProgram) config() (config, error) {
	// "git config" alone takes a repository that it cannot read for none.
	if _, err := g.output("rev-parse", "--git-dir"); err != nil {
		return nil, err
	}
	out, err := g.output("config", "--list", "-z")
	c := config{}
	for pair := range strings.SplitSeq(string(out), "\x00") {
		key, value, _ := strings.Cut(pair, "\n")
		c[key] = append(c[key], value)
	}
	return c, err
}

// gitStore reads through the git program.
type gitStore struct {
	git      gitProgram
	batch    *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
}

func (s *gitStore) tags() ([]Tag, error) {
	out, said, err := s.git.offline().run(context.Background(), "for-each-ref",
		"--format=%(objectname) %(refname)", tagsPrefix)
	if err != nil {
		return nil, err
	}
	var tags []Tag
	for line := range strings.Lines(string(out)) {
		id, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " "+tagsPrefix)
		tags = append(tags, Tag{Name: name, Object: id})
	}
	// git passes over a damaged ref with a warning, and succeeds.
	if _, broken, found := strings.Cut(said, "ignoring broken ref "); found {
		return nil, fmt.Errorf("git finds a damaged ref: %s", text.Clip(broken, 300))
	}
	return tags, nil
}

func (s *gitStore) head() (ID, error) {
	out, err := s.git.output("rev-parse", "--quiet", "--verify", "HEAD")
	if err != nil {
		_, err = s.git.output("symbolic-ref", "--quiet", "HEAD") // It succeeds on a branch with no commit.
	}
	return strings.TrimSpace(string(out)), err
}

func (s *gitStore) object(id ID, limit int64) (object, error) {
	if !isID(id) {
		return object{}, ErrMissing
	}
	if err := s.start(); err != nil {
		return object{}, err
	}
	o, err := s.ask(id, limit)
	if err != nil {
		s.close()
	}
	// git ends where a partial clone lacks the object and may not fetch it.
	if errors.Is(err, io.EOF) {
		return object{}, ErrMissing
	}
	return o, err
}

func (s *gitStore) ask(id ID, limit int64) (object, error) {
	if _, err := io.WriteString(s.requests, id+"\n"); err != nil {
		return object{}, err
	}
	header, err := s.answers.ReadString('\n')
	fields := strings.Fields(header)
	if err != nil || len(fields) != 3 {
		return object{}, cmp.Or(err, ErrMissing)
	}
	size, err := strconv.ParseInt(fields[2], 10, 64)
	if err != nil || size > limit {
		return object{}, cmp.Or(err, ErrTooLarge)
	}
	data := make([]byte, size+1)
	_, err = io.ReadFull(s.answers, data)
	return object{fields[1], data[:size]}, err
}

func (s *gitStore) start() error {
	if s.batch != nil {
		return nil
	}
	batch := s.git.offline().command(context.Background(), "cat-file", "--batch")
	requests, err := batch.StdinPipe()
	if err != nil {
		return err
	}
	answers, err := batch.StdoutPipe()
	if err != nil {
		return err
	}
	if err := batch.Start(); err != nil {
		return err
	}
	s.batch, s.requests, s.answers = batch, requests, bufio.NewReader(answers)
	return nil
}

func (s *gitStore) close() {
	if s.batch != nil {
		_ = s.batch.Process.Kill() // It only reads, and its status says nothing new.
		_ = s.batch.Wait()
		s.batch = nil
	}
}

func (s *gitStore) staged(indexFile string) (entries []entry, err error) {
	git := s.git
	git.env = append(slices.Clone(git.env), "GIT_INDEX_FILE="+indexFile)
	out, err := git.output("ls-files", "--stage", "-t", "-z", "--full-name")
	for record := range bytes.SplitSeq(out, []byte{0}) {
		status, path, _ := bytes.Cut(record, []byte("\t"))
		if fields := strings.Fields(string(status)); len(fields) == 4 && fields[3] == "0" {
			mode, _ := strconv.ParseUint(fields[1], 8, 32)
			entries = append(entries, entry{
				name: string(path), mode: uint32(mode), id: fields[2], sparse: fields[0] == "S",
			})
		}
	}
	return entries, err
}
