package release

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
)

// Branch is a checked-out branch that is ready for a release.
type Branch struct {
	git      repo.Git
	said     io.Writer // gets the output of git and its hooks
	ref      string
	head     repo.ID
	upstream *upstream // nil where nothing is to be pushed
}

// upstream is the branch of a remote that a branch follows.
type upstream struct{ remote, ref string }

// Open returns the checked-out branch, or an error if it is not ready for a release, as with uncommitted changes.
func Open(clone *repo.Repo, said io.Writer, pushes bool) (*Branch, error) {
	git, err := clone.Git()
	if err != nil {
		return nil, err
	}
	if clone.WorkTree == "" {
		return nil, errors.New("a bare repository has no files to release; run verpack in a checkout")
	}
	git.Unattended = true // So a second Ctrl-C does not reach the commands that undo.
	b := &Branch{git: git, said: said, ref: checkedOut(git)}
	if b.ref == "" {
		return nil, errors.New(`a release needs a branch, and HEAD is on none; run "git switch BRANCH"`)
	}
	if b.head = b.resolve(b.ref); b.head == "" {
		return nil, errors.New("the branch has no commit yet; make one first")
	}
	if err := checkClean(git); err != nil {
		return nil, err
	}
	if pushes {
		if b.upstream = b.findUpstream(); b.upstream == nil {
			return nil, fmt.Errorf(`%s follows no branch of a remote; run "git push -u %s %s" first, or leave --push out`,
				b.name(), text.ShellWord(b.likelyRemote()), text.ShellWord(b.name()))
		}
	}
	return b, nil
}

// checkedOut returns the ref of the branch that HEAD is on, or "".
func checkedOut(git repo.Git) string {
	ref, _ := git.Output("symbolic-ref", "--quiet", "HEAD")
	return strings.TrimSpace(string(ref))
}

// isAt is true when the branch is still checked out, and on this commit.
func (b *Branch) isAt(commit repo.ID) bool {
	return checkedOut(b.git) == b.ref && b.resolve(b.ref) == commit
}

func (b *Branch) name() string { return strings.TrimPrefix(b.ref, "refs/heads/") }

// resolve returns "" for what is not there.
func (b *Branch) resolve(revision string) repo.ID {
	out, _ := b.git.Output("rev-parse", "--quiet", "--verify", revision)
	return strings.TrimSpace(string(out))
}

func checkClean(git repo.Git) error {
	out, err := git.Output("status", "--porcelain", "-z", "--untracked-files=no", "--ignore-submodules=untracked")
	if err != nil || len(out) == 0 {
		return err
	}
	entry, _, _ := strings.Cut(string(out), "\x00")
	return fmt.Errorf("%s has changes that are not committed; commit or stash them, and run again", entry[len("XY "):])
}

// findUpstream returns nil where there is none.
func (b *Branch) findUpstream() *upstream {
	out, _ := b.git.Output("for-each-ref", "--format=%(upstream:remotename) %(upstream:remoteref)", b.ref)
	remote, ref, _ := strings.Cut(strings.TrimSpace(string(out)), " ")
	if ref == "" || remote == "." {
		return nil
	}
	return &upstream{remote, ref}
}

// likelyRemote guesses a remote's name, for advice on a branch that has no upstream.
func (b *Branch) likelyRemote() string {
	out, _ := b.git.Output("remote")
	if names := strings.Fields(string(out)); len(names) > 0 && !slices.Contains(names, "origin") {
		return names[0]
	}
	return "origin"
}

// PushCommand returns the command that pushes the branch and these tags, all or none.
func (b *Branch) PushCommand(tags []string) string {
	to := b.findUpstream()
	if to == nil {
		to = &upstream{b.likelyRemote(), b.ref}
	}
	refspec := b.shortName(b.ref)
	if to.ref != b.ref {
		refspec += ":" + to.ref
	}
	words := []string{"git push --atomic", text.ShellWord(to.remote), text.ShellWord(refspec)}
	for _, tag := range tags {
		words = append(words, text.ShellWord(b.shortName(gitdata.TagsPrefix+tag)))
	}
	return strings.Join(words, " ")
}

// shortName returns the name of a branch or tag, or its whole ref where a branch and a tag share the name.
func (b *Branch) shortName(ref string) string {
	_, name, _ := strings.Cut(strings.TrimPrefix(ref, "refs/"), "/")
	if b.resolve("refs/heads/"+name) != "" && b.resolve(gitdata.TagsPrefix+name) != "" {
		return ref
	}
	return name
}
