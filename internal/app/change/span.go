package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// Branch is a branch that is to be merged, as in a pull request.
type Branch struct {
	Base string // a branch, origin/NAME or a commit
	// Head is the branch's commit or the remote's ref for it, where a merge of it is checked out.
	// It is empty where the checkout is the branch.
	Head string
}

// span is the commits of a branch, and what it changes.
type span struct {
	name      string  // of the base, for messages
	tip, fork repo.ID // of the base, and where the branch left it
	head      repo.ID
	isMerged  bool     // the checkout is a merge of the branch
	paths     []string // that the branch changes
	packages  *project.Packages
	pathsIn   map[string][]string // by the folder of their package
}

func findSpan(ctx context.Context, p *project.Project, b Branch) (s span, err error) {
	if err := p.NeedRepo(); err != nil {
		return span{}, err
	}
	s = span{name: b.Base, isMerged: b.Head != ""}
	if s.tip, err = resolve(ctx, p, b.Base); err != nil {
		return span{}, err
	}
	if s.isMerged {
		s.head, err = resolve(ctx, p, b.Head)
	} else {
		s.head, err = p.Head()
	}
	if err != nil {
		return span{}, err
	}
	objects := p.Objects()
	changes, err := repo.WithFetch(ctx, objects, func() ([]repo.Change, error) {
		if s.fork, err = objects.MergeBase(s.tip, s.head); err != nil {
			return nil, err
		}
		_, _ = tree.At(objects, s.tip) // A missing tip is then fetched in the same request as the rest.
		return objects.Diff(s.fork, s.head)
	})
	if err != nil {
		return span{}, fmt.Errorf("where this branch left %s cannot be found: %w",
			text.Quote(b.Base), cmp.Or(objects.OutOfReach(), err))
	}
	for _, c := range changes {
		s.paths = append(s.paths, c.Path)
	}
	return s, nil
}

// resolve returns a revision's commit. It asks the remote for a branch's tip if the run asks it for tags, or the clone
// lacks the branch.
func resolve(ctx context.Context, p *project.Project, revision string) (repo.ID, error) {
	link, source := p.Remote(), p.Settings.TagSource
	mayAsk := link != nil && source != config.Local && !gitdata.IsID(revision)
	isAsked := source == config.Remote || p.Options.Network != ledger.WhenIncomplete || p.Repo.Gap().Cause != ""
	local := p.Repo.Resolve(revision)
	if mayAsk && (isAsked || local == "") {
		name := revision
		if !strings.HasPrefix(name, "refs/") {
			name = "refs/heads/" + strings.TrimPrefix(revision, "origin/")
		}
		refs, err := link.Refs(ctx, name)
		if err != nil {
			return "", fmt.Errorf("the tip of %s is not known, since %w", text.Quote(revision), err)
		}
		if i := slices.IndexFunc(refs, func(ref remote.Ref) bool { return ref.Name == name }); i >= 0 {
			return refs[i].Peeled, nil
		}
	}
	if local == "" {
		return "", fmt.Errorf("the base %s is no branch or commit; "+
			"name the branch that this one will be merged into", text.Quote(revision))
	}
	return local, nil
}
