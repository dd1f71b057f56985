package gitdata

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"

	"github.com/verpack/verpack/internal/text"
)

// Refs is the refs of a repository, which go-git reads through a refView.
type Refs struct{ GitDir, CommonDir string }

// Under lists the refs of a folder such as refs/tags/, by their names within it, in any order.
// A damaged ref keeps its name, and has no object.
func (r Refs) Under(folder string) ([]Tag, error) {
	view := r.view(folder)
	refs, err := dotgit.New(view).Refs()
	if err != nil {
		return nil, err
	}
	if view.packed.isEmpty() && len(refs) == 0 {
		return nil, errors.New("packed-refs is empty, as a crash leaves it (if there never was a tag, delete the file)")
	}
	tags := make([]Tag, len(refs))
	for i, ref := range refs {
		tags[i].Name = strings.TrimPrefix(ref.Name().String(), folder)
		switch {
		case ref.Type() == plumbing.SymbolicReference:
			tags[i].Object, _ = r.Resolve(ref.Target().String()) // Damage is an error only in a release's tag.
		case ref.Hash().IsZero():
		case i < view.looseCount: // go-git returns the loose refs first.
			tags[i].Object = ref.Hash().String()
		default:
			tags[i].Object = ref.Hash().String()
			tags[i].Peeled = view.packed.peel(ref.Hash(), tags[i].Object)
		}
	}
	return tags, nil
}

// Resolve returns the object that HEAD or a full ref name leads to, or "" if there is no such ref.
func (r Refs) Resolve(name string) (ID, error) {
	const longestChain = 5
	for range longestChain {
		ref, err := dotgit.New(r.view(name)).Ref(plumbing.ReferenceName(name))
		if errors.Is(err, plumbing.ErrReferenceNotFound) {
			return "", nil
		}
		if err != nil {
			return "", err
		}
		if !ref.Hash().IsZero() {
			return ref.Hash().String(), nil
		}
		if !strings.HasPrefix(ref.Target().String(), "refs/") {
			break
		}
		name = ref.Target().String()
	}
	return "", fmt.Errorf("the ref %s is %w", text.Quote(name), ErrDamaged)
}

func (r Refs) view(prefix string) *refView { return &refView{refs: r, prefix: prefix} }
