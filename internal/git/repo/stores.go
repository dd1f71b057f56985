package repo

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
)

// store is all that differs between reading the disk and asking the git program.
type store interface {
	gitdata.Store
	// under returns the refs of a folder such as refs/tags/, by their names within it, in any order.
	under(folder string) ([]Tag, error)
	// resolve takes HEAD or a full ref name. It returns "" if the ref has no commit yet.
	resolve(name string) (ID, error)
	// staged returns the entries of the index, by path.
	staged(indexFile string) ([]gitdata.Entry, error)
	Close()
}

// diskStore reads a repository's files, with no git program.
type diskStore struct {
	*gitdata.ObjectDirs
	refs gitdata.Refs
}

func newDiskStore(at Location, env Environment) diskStore {
	roots := []string{gitdata.Absolute(at.CommonDir, cmp.Or(env.Get("GIT_OBJECT_DIRECTORY"), "objects"))}
	for _, dir := range filepath.SplitList(env.Get("GIT_ALTERNATE_OBJECT_DIRECTORIES")) {
		roots = append(roots, gitdata.Absolute(at.CommonDir, dir))
	}
	return diskStore{&gitdata.ObjectDirs{Roots: roots}, gitdata.Refs{GitDir: at.GitDir, CommonDir: at.CommonDir}}
}

func (s diskStore) under(folder string) ([]Tag, error) { return s.refs.Under(folder) }
func (s diskStore) resolve(name string) (ID, error)    { return s.refs.Resolve(name) }

func (s diskStore) staged(indexFile string) ([]gitdata.Entry, error) {
	return gitdata.ReadIndex(indexFile, s.refs.GitDir)
}

// gitStore reads through the git program.
type gitStore struct {
	git      Git
	batch    *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
}

func (s *gitStore) under(folder string) ([]Tag, error) {
	out, said, err := s.git.offline().Run(context.Background(), "for-each-ref",
		"--format=%(objectname) %(refname)", folder)
	if err != nil {
		return nil, err
	}
	// git passes over a damaged ref with a warning, and succeeds.
	if _, broken, found := strings.Cut(said, "ignoring broken ref "); found {
		return nil, fmt.Errorf("git finds a damaged ref: %s", text.Clip(broken, 300))
	}
	return parseRefs(string(out), folder), nil
}

// parseRefs reads lines of "ID REF".
func parseRefs(listing, folder string) (tags []Tag) {
	for line := range strings.Lines(listing) {
		id, name, isTag := strings.Cut(strings.TrimSuffix(line, "\n"), " "+folder)
		if isTag {
			tags = append(tags, Tag{Name: name, Object: id})
		}
	}
	return tags
}

func (s *gitStore) resolve(name string) (ID, error) {
	out, err := s.git.Output("rev-parse", "--quiet", "--verify", "--end-of-options", name)
	if err == nil || name != "HEAD" {
		return strings.TrimSpace(string(out)), nil // For a ref that does not exist, git fails and prints nothing.
	}
	_, err = s.git.Output("symbolic-ref", "--quiet", "HEAD") // It succeeds on a branch with no commit.
	return "", err
}

func (s *gitStore) Object(id ID, limit int64) (gitdata.Object, error) {
	if !gitdata.IsID(id) {
		return gitdata.Object{}, gitdata.ErrMissing
	}
	if err := s.start(); err != nil {
		return gitdata.Object{}, err
	}
	o, err := s.ask(id, limit)
	if err != nil {
		s.Close()
	}
	// git exits if a partial clone lacks the object and may not fetch it.
	if errors.Is(err, io.EOF) {
		return gitdata.Object{}, gitdata.ErrMissing
	}
	return o, err
}

func (s *gitStore) ask(id ID, limit int64) (gitdata.Object, error) {
	if _, err := io.WriteString(s.requests, id+"\n"); err != nil {
		return gitdata.Object{}, err
	}
	header, err := s.answers.ReadString('\n')
	fields := strings.Fields(header)
	if err != nil || len(fields) != 3 {
		return gitdata.Object{}, cmp.Or(err, gitdata.ErrMissing)
	}
	size, err := strconv.ParseInt(fields[2], 10, 64)
	if err != nil || size > limit {
		return gitdata.Object{}, cmp.Or(err, gitdata.ErrTooLarge)
	}
	data := make([]byte, size+1)
	_, err = io.ReadFull(s.answers, data)
	return gitdata.Object{Kind: fields[1], Data: data[:size]}, err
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
	s.batch = batch
	s.requests = requests
	s.answers = bufio.NewReader(answers)
	return nil
}

func (s *gitStore) Close() {
	if s.batch != nil {
		_ = s.batch.Process.Kill() // It only reads, and its status says nothing new.
		_ = s.batch.Wait()
		s.batch = nil
	}
}

func (s *gitStore) staged(indexFile string) ([]gitdata.Entry, error) {
	out, err := s.git.With("GIT_INDEX_FILE="+indexFile).Output("ls-files", "--stage", "-t", "-z", "--full-name")
	return parseStaged(string(out)), err
}

// parseStaged reads records of "TAG MODE ID STAGE\tPATH", and leaves out the sides of a conflict.
func parseStaged(listing string) (entries []gitdata.Entry) {
	for record := range strings.SplitSeq(listing, "\x00") {
		status, path, _ := strings.Cut(record, "\t")
		fields := strings.Fields(status)
		if len(fields) != 4 || fields[3] != "0" {
			continue
		}
		mode, _ := strconv.ParseUint(fields[1], 8, 32)
		entries = append(entries, gitdata.Entry{Name: path, Mode: uint32(mode), ID: fields[2], Sparse: fields[0] == "S"})
	}
	return entries
}
