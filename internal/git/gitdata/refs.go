package gitdata

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/go-git/go-billy/v5"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"

	"github.com/verpack/verpack/internal/model/text"
)

// Refs is the refs of a repository, which go-git reads through a refView.
type Refs struct{ GitDir, CommonDir string }

// Under lists the refs of a folder such as refs/tags/, by their names within it, in any order.
// A damaged ref keeps its name, and has no object.
func (r Refs) Under(folder string) ([]Tag, error) {
	// Read loose refs first: "git pack-refs" may run meanwhile, and it only moves refs from loose to packed.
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

// refView is the file system that go-git sees: the refs under one prefix, and no litter.
// go-git takes any text for an id, so a damaged ref is shown to it as the zero id.
type refView struct {
	billy.Filesystem // nil: reading refs needs only the methods below
	prefix           string
	loose            *Refs                         // nil to show no loose refs
	openPacked       func() (io.ReadCloser, error) // nil to show no packed refs
}

func (*refView) Join(steps ...string) string { return path.Join(steps...) }

// Stat asks nothing of the disk. Open tells whether the ref is there.
func (*refView) Stat(name string) (fs.FileInfo, error) { return dirEntry{name: name}, nil }

func (v *refView) ReadDir(dir string) ([]fs.FileInfo, error) {
	if v.loose == nil {
		return nil, fs.ErrNotExist
	}
	if dir == "refs" {
		return []fs.FileInfo{dirEntry{name: path.Base(v.prefix), isDir: true}}, nil
	}
	folder, err := os.Open(filepath.Join(v.loose.CommonDir, dir))
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	entries, err := folder.ReadDir(-1)
	shown := make([]fs.FileInfo, 0, len(entries))
	for _, e := range entries {
		if isLitter(e.Name()) {
			continue
		}
		isLink := e.Type()&fs.ModeSymlink != 0
		shown = append(shown, dirEntry{name: e.Name(), isDir: e.IsDir() || isLink && isDir(folder.Name()+"/"+e.Name())})
	}
	return shown, err
}

func (v *refView) Open(name string) (billy.File, error) {
	if name == "packed-refs" && v.openPacked != nil {
		content, err := v.openPacked()
		return shownFile{content: content}, err
	}
	if v.loose == nil || !strings.HasPrefix(name, v.prefix) {
		return nil, fs.ErrNotExist
	}
	dir := v.loose.CommonDir
	if name == "HEAD" {
		dir = v.loose.GitDir
	}
	content, err := readRef(dir + "/" + name)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.EISDIR) || errors.Is(err, syscall.ENOTDIR) {
		return nil, fs.ErrNotExist
	}
	if target, isSymbolic := strings.CutPrefix(content, "ref:"); isSymbolic {
		content = "ref: " + strings.TrimSpace(target)
	} else if !isSHA1(content) {
		content = plumbing.ZeroHash.String()
	}
	return shownFile{content: io.NopCloser(strings.NewReader(content))}, nil
}

// readRef reads once, where os.ReadFile would ask for the size and read twice.
func readRef(path string) (string, error) {
	// With O_NONBLOCK given here, Go saves the system calls that set and clear it.
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var buffer [1024]byte
	length, err := file.Read(buffer[:])
	return string(bytes.TrimSpace(buffer[:length])), err
}

// isLitter tells files such as .DS_Store and v1.0.0.lock from refs.
func isLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, ".lock") || strings.ContainsAny(name, ` ~^:?*[\`)
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

type dirEntry struct {
	fs.FileInfo // nil: go-git asks only for these two
	name        string
	isDir       bool
}

func (e dirEntry) Name() string { return e.name }
func (e dirEntry) IsDir() bool  { return e.isDir }

type shownFile struct {
	billy.File // nil: go-git only reads and closes it
	content    io.ReadCloser
}

func (f shownFile) Read(buffer []byte) (int, error) { return f.content.Read(buffer) }
func (f shownFile) Close() error                    { return f.content.Close() }
