package release

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
)

// checkWatched refuses a file that is marked skip-worktree, or assume-unchanged and edited. The commit would lack the
// stamp, or take in a private edit.
func (p *progress) checkWatched(edit Edit) error {
	entry, err := p.git.Output("ls-files", "-v", "--stage", "--", literal(edit.Path))
	fields := strings.Fields(string(entry)) // the mark, the mode, the blob, and more
	if err != nil || len(fields) < 3 {
		return err
	}
	var flag string
	switch fields[0] {
	case "S", "s":
		flag = "skip-worktree"
	case "h":
		blob, err := p.git.Output("hash-object", "--", edit.Path)
		if err != nil || strings.TrimSpace(string(blob)) == fields[2] {
			return err
		}
		flag = "assume-unchanged"
	default:
		return nil
	}
	return fmt.Errorf(`git is told to overlook changes in %s; run "git update-index --no-%s -- %s"`,
		edit.Name, flag, text.ShellWord(edit.Path))
}

func (p *progress) writeAndCommit(ctx context.Context, steps Steps) error {
	var files []safewrite.File
	var pathspecs []string
	for _, edit := range steps.Edits {
		files = append(files, edit.File)
		pathspecs = append(pathspecs, literal(edit.Path))
	}
	if err := safewrite.All(files); err != nil {
		return err
	}
	p.written = steps.Edits
	command := []string{"commit", "--quiet", "--only", "--message=" + steps.Message, "--"}
	_, err := p.git.AsUser(ctx, p.said, append(command, pathspecs...)...)
	if mayHaveWorked(ctx, err) {
		p.commit = p.firstNewCommit(pathspecs)
	}
	if p.commit != "" {
		_ = p.catchUpIndex() // The commit is sound without it, and "git status" shows what is left.
	}
	switch {
	case err != nil:
		return fmt.Errorf("the commit was not made (%w); see what git or its hook said above", err)
	case p.commit == "":
		return errBranchChanged
	}
	return steps.Verify(p.commit)
}

// firstNewCommit returns the commit right after the old head, if it changes these files, and else "".
func (p *progress) firstNewCommit(pathspecs []string) repo.ID {
	command := []string{"rev-list", "--first-parent", "--reverse", p.head + ".." + p.ref, "--"}
	out, _ := p.git.Output(append(command, pathspecs...)...) // A commit that cannot be listed does not count as this run's.
	first, _, _ := strings.Cut(string(out), "\n")
	if first == "" || p.resolve(first+"^") != p.head {
		return ""
	}
	return first
}

// catchUpIndex stages what a pre-commit hook has added to the commit. With --only, git gives the hook an index of its
// own, so the real index lacks the hook's change, and the next commit would undo it.
func (p *progress) catchUpIndex() error {
	differing, err := p.changed("--cached", p.commit, "--")
	if err != nil || len(differing) == 0 || !p.isAt(p.commit) {
		return err
	}
	staged, err := p.changed("--cached", p.head, "--")
	if err != nil {
		return err
	}
	edited, err := p.changed(p.commit, "--")
	if err != nil {
		return err
	}
	isUsers := func(name string) bool { return slices.Contains(staged, name) && slices.Contains(edited, name) }
	return p.resetIndex(p.commit, slices.DeleteFunc(differing, isUsers))
}

// resetIndex gives these paths of the index what they hold in a commit.
func (p *progress) resetIndex(commit repo.ID, names []string) error {
	if len(names) == 0 {
		return nil
	}
	command := []string{"reset", "--quiet", commit, "--"}
	for _, name := range names {
		command = append(command, literal(name))
	}
	_, err := p.git.Output(command...)
	return err
}

// changed returns the paths that git diff shows for these arguments.
func (p *progress) changed(args ...string) ([]string, error) {
	out, err := p.git.Output(append([]string{"diff", "--name-only", "--no-renames", "-z"}, args...)...)
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == 0 }), err
}

func literal(path string) string { return ":(literal)" + path }
