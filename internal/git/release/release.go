// Package release makes a release in a clone: it writes the files, commits, tags and pushes, all or nothing.
//
// It runs the git program as the user would, so that their identity, signing and hooks apply. For example, if a
// pre-push hook refuses, the tag, the commit and the files are taken back. What somebody else did meanwhile stays.
package release

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
)

// Steps is all that a release does. It is data.
type Steps struct {
	Edits   []Edit // with none, no commit is made
	Message string // of the commit
	Tags    []Tag
	// Verify judges the new commit before it is tagged, since a hook may have changed it.
	Verify func(commit repo.ID) error
}

// Edit is a tracked file as it is to be, and what it held when the release was judged.
type Edit struct {
	safewrite.File
	Old []byte
}

// Tag is an annotated tag to make.
type Tag struct{ Name, Message string }

// progress is what has been done so far, and so can be undone.
type progress struct {
	*Branch
	written []Edit
	commit  repo.ID            // empty until one is made
	tags    map[string]repo.ID // the objects of the tags that were made, by their refs
	// hasPushed is true once a push has started. A slow server can finish it after git has ended.
	hasPushed bool
}

// Make takes the steps. If one fails, or a signal to stop comes, it undoes the others.
func (b *Branch) Make(ctx context.Context, steps Steps) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	done := &progress{Branch: b, tags: map[string]repo.ID{}}
	err := done.take(ctx, steps)
	switch _, isUnfinished := errors.AsType[unfinishedError](err); {
	case err == nil || isUnfinished:
		return err
	case ctx.Err() != nil && done.hasPushed:
		err = errors.New(`the push was interrupted, and the remote does not have it; if it arrives late, "git pull" brings it back`)
	case ctx.Err() != nil:
		err = errors.New("the release was interrupted")
	}
	if left := done.undo(); left != nil {
		return fmt.Errorf(`%w. The release is undone, except that %s; see "git status"`, err, strings.Join(left, ", and "))
	}
	return fmt.Errorf("%w. Nothing of the release is left, so you can run it again", err)
}

func (p *progress) tip() repo.ID { return cmp.Or(p.commit, p.head) }

func (p *progress) take(ctx context.Context, steps Steps) error {
	if err := p.checkUnchanged(steps.Edits); err != nil {
		return err
	}
	if len(steps.Edits) > 0 {
		if err := p.writeAndCommit(ctx, steps); err != nil {
			return err
		}
	}
	for _, tag := range steps.Tags {
		if err := p.tag(ctx, tag); err != nil {
			return err
		}
	}
	if p.upstream == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return p.push(ctx, steps.Tags)
}

var errBranchChanged = errors.New("the branch has changed since the release was judged")

// checkUnchanged fails if the files or the branch changed while the release was judged, which can take long with a
// slow store.
func (p *progress) checkUnchanged(edits []Edit) error {
	for _, edit := range edits {
		if !holds(edit.Path, edit.Old) {
			return fmt.Errorf("%s has changed since the release was judged", edit.Name)
		}
		if err := p.checkWatched(edit); err != nil {
			return err
		}
	}
	if err := checkClean(p.git); err != nil {
		return err
	}
	if !p.isAt(p.head) { // This comes last, since a status can be slow too.
		return errBranchChanged
	}
	return nil
}

func holds(path string, content []byte) bool {
	now, err := os.ReadFile(path)
	return err == nil && bytes.Equal(now, content)
}

// mayHaveWorked is false if git refused a command. Whatever exists then is somebody else's work. It is true if a
// signal ended git, since Ctrl-C can do so before this process's context ends.
func mayHaveWorked(ctx context.Context, err error) bool {
	exit, hasEnded := errors.AsType[*exec.ExitError](err)
	return err == nil || ctx.Err() != nil || hasEnded && !exit.Exited()
}

// tag makes an annotated tag, unless the tag is on the commit already.
func (p *progress) tag(ctx context.Context, tag Tag) error {
	ref := gitdata.TagsPrefix + tag.Name
	if p.resolve(ref+"^{commit}") == p.tip() {
		return nil
	}
	if p.resolve(ref) != "" {
		return fmt.Errorf(`the tag %s is on another commit in this clone; if it is stale, run "git tag -d %s"`,
			tag.Name, text.ShellWord(tag.Name))
	}
	// A message implies an annotated tag. With --annotate, tag.forceSignAnnotated would not apply.
	_, err := p.git.AsUser(ctx, p.said, "tag", "--cleanup=whitespace", "--message="+tag.Message, "--", tag.Name, p.tip())
	if mayHaveWorked(ctx, err) && p.resolve(ref+"^{commit}") == p.tip() {
		p.tags[ref] = p.resolve(ref)
	}
	if err != nil {
		return fmt.Errorf("the tag %s was not made (%w); see what git said above", tag.Name, err)
	}
	return nil
}
