package gitdata

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"

	"github.com/verpack/verpack/internal/model/text"
)

// Refs is the refs of a repository, which go-git reads through a refView.
type Refs struct{ GitDir, CommonDir string }

// Under lists the refs of a folder such as refs/tags/, by their names within it, in any order.
// A damaged ref keeps its name, and has no object.
func (r Refs) Under(folder string) ([]Tag, error) {
	// Loose refs come first: "git pack-refs" may move one in between, but only that way.
	loose, err := r.looseUnder(folder)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(r.packedPath())
	if errors.Is(err, fs.ErrNotExist) {
		return loose, nil
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() == 0 && len(loose) == 0 {
		return nil, errors.New("packed-refs is empty, as a crash leaves it (if there never was a tag, delete the file)")
	}
	packed, err := packedUnder(file, folder)
	if err != nil || len(loose) == 0 {
		return packed, err
	}
	isLoose := make(map[string]bool, len(loose))
	for _, tag := range loose {
		isLoose[tag.Name] = true
	}
	packed = slices.DeleteFunc(packed, func(tag Tag) bool { return isLoose[tag.Name] })
	return append(packed, loose...), nil
}

func (r Refs) looseUnder(folder string) ([]Tag, error) {
	refs, err := dotgit.New(&refView{loose: &r, prefix: folder}).Refs()
	if err != nil {
		return nil, err
	}
	tags := make([]Tag, len(refs))
	for i, ref := range refs {
		tags[i].Name = strings.TrimPrefix(ref.Name().String(), folder)
		if ref.Type() == plumbing.SymbolicReference {
			tags[i].Object, _ = r.Resolve(ref.Target().String()) // Damage is an error only in a release's tag.
		} else if !ref.Hash().IsZero() {
			tags[i].Object = ref.Hash().String()
		}
	}
	return tags, nil
}

// Resolve returns the object that HEAD or a full ref name leads to, or "" if there is no such ref.
func (r Refs) Resolve(name string) (ID, error) {
	const longestChain = 5
	for range longestChain {
		ref, err := dotgit.New(r.viewOf(name)).Ref(plumbing.ReferenceName(name))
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

func (r Refs) viewOf(name string) *refView {
	openPacked := func() (io.ReadCloser, error) {
		file, err := os.Open(r.packedPath())
		if err != nil {
			return nil, err
		}
		return struct {
			io.Reader
			io.Closer
		}{newPackedRefs(file, name), file}, nil
	}
	return &refView{loose: &r, openPacked: openPacked, prefix: name}
}

func (r Refs) packedPath() string { return filepath.Join(r.CommonDir, "packed-refs") }
