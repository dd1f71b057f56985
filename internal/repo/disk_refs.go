package repo

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/verpack/verpack/internal/text"
)

const tagsPrefix = "refs/tags/"

// Refs are read here, not by go-git, which drops the commits that packed-refs
// lists beside its tags, and takes litter and damage for refs.

func (s *diskStore) tags() ([]Tag, error) {
	// Loose refs come first: one that is being packed is then seen in at least one place.
	loose, err := s.looseTags("")
	if err != nil {
		return nil, err
	}
	packed, err := s.packedRefs()
	if err != nil {
		return nil, err
	}
	if s.packedInfo != nil && packed == "" && len(loose) == 0 {
		return nil, errors.New("packed-refs is empty, as a crash leaves it (if there never was a tag, delete the file)")
	}
	overridden := make(map[string]bool, len(loose))
	for _, tag := range loose {
		overridden[tag.Name] = true
	}
	// Every line but the commit of an annotated tag is a ref. Single bytes are counted far faster than text.
	refs := strings.Count(packed, "\n") - strings.Count(packed, "^")
	tags := make([]Tag, 0, min(max(refs, 0), MaxTags+1)+len(loose))
	err = eachPackedRef(packed, func(ref Tag) bool {
		if name, isTag := strings.CutPrefix(ref.Name, tagsPrefix); isTag && !overridden[name] {
			tags = append(tags, Tag{name, ref.Object, ref.Peeled})
		}
		return len(tags) <= MaxTags
	})
	return append(tags, loose...), err
}

func (s *diskStore) looseTags(folder string) ([]Tag, error) {
	dir, err := os.Open(filepath.Join(s.at.CommonDir, tagsPrefix, folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer dir.Close()
	entries, err := dir.ReadDir(-1)
	if err != nil {
		return nil, err
	}
	var tags, deeper []Tag
	for _, e := range entries {
		switch name := folder + e.Name(); {
		case !isRefName(e.Name()):
		case e.IsDir() || e.Type()&fs.ModeSymlink != 0 && isDir(filepath.Join(dir.Name(), e.Name())):
			inner, err := s.looseTags(name + "/")
			if err != nil {
				return nil, err
			}
			deeper = append(deeper, inner...)
		default:
			tags = append(tags, Tag{Name: name})
		}
	}
	const tagsForOneWorker = 2048
	var workers sync.WaitGroup
	for share := range slices.Chunk(tags, tagsForOneWorker) {
		workers.Go(func() {
			for i := range share {
				// A damaged tag keeps its name. It is an error only if that is a release's.
				share[i].Object, _ = s.resolve(tagsPrefix + share[i].Name)
			}
		})
	}
	workers.Wait()
	return append(tags, deeper...), nil
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// isRefName tells a ref from litter such as .DS_Store and v1.0.0.lock.
func isRefName(name string) bool {
	return !strings.HasPrefix(name, ".") && !strings.HasSuffix(name, ".lock") && !strings.ContainsAny(name, ` ~^:?*[\`)
}

func (s *diskStore) head() (ID, error) { return s.resolve("HEAD") }

// resolve returns "" for a ref that does not exist.
func (s *diskStore) resolve(name string) (ID, error) {
	const longestChain = 5
	for range longestChain {
		dir := s.at.CommonDir
		if name == "HEAD" {
			dir = s.at.GitDir
		}
		content, err := readRef(dir + "/" + name)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.EISDIR) || errors.Is(err, syscall.ENOTDIR) {
			return s.resolvePacked(name)
		} else if err != nil {
			return "", err
		}
		target, symbolic := strings.CutPrefix(content, "ref:")
		if isID(content) && !IsZero(content) {
			return content, nil
		} else if target = strings.TrimSpace(target); !symbolic || !strings.HasPrefix(target, "refs/") ||
			!filepath.IsLocal(target) {
			break
		}
		name = target
	}
	return "", fmt.Errorf("the ref %s is damaged", text.Quote(name))
}

// readRef makes three system calls where os.ReadFile makes eight, which counts among many loose tags.
func readRef(path string) (string, error) {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err == nil {
		defer syscall.Close(fd)
		var buffer [128]byte
		if n, err := syscall.Read(fd, buffer[:]); err == nil && n < len(buffer) {
			return strings.TrimSpace(string(buffer[:n])), nil
		}
	}
	content, err := os.ReadFile(path)
	return strings.TrimSpace(string(content)), err
}

func (s *diskStore) resolvePacked(name string) (id ID, err error) {
	packed, err := s.packedRefs()
	if err != nil {
		return "", err
	}
	err = eachPackedRef(packed, func(ref Tag) bool {
		if ref.Name == name {
			id = ref.Object
		}
		return id == ""
	})
	return id, err
}

// packedRefs returns the file as one string, which every name and ID then shares. It is read again if it has changed.
func (s *diskStore) packedRefs() (string, error) {
	s.packedLock.Lock()
	defer s.packedLock.Unlock()
	file, err := os.Open(filepath.Join(s.at.CommonDir, "packed-refs"))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || s.packedInfo != nil && os.SameFile(info, s.packedInfo) &&
		info.ModTime().Equal(s.packedInfo.ModTime()) {
		return s.packed, err
	}
	if s.packed, err = wholeFile(file, info.Size()); err != nil {
		return "", err
	}
	s.packedInfo = info
	return s.packed, nil
}

func copyFile(file *os.File, size int64) (string, error) {
	var content strings.Builder
	content.Grow(int(min(size, 1<<28)))
	_, err := io.Copy(&content, file)
	return content.String(), err
}

// eachPackedRef visits refs under their full names, until visit returns false.
func eachPackedRef(packed string, visit func(Tag) bool) error {
	rest, listsCommits := packed, false
	damaged := func(at string) error {
		return fmt.Errorf("packed-refs is damaged at line %d", text.LineAt(packed, len(packed)-len(at)))
	}
	if strings.HasPrefix(rest, "# pack-refs with:") {
		var header string
		header, rest, _ = strings.Cut(rest, "\n")
		listsCommits = strings.Contains(header, "peeled")
	}
	for rest != "" {
		line, after, whole := strings.Cut(rest, "\n")
		id, name, _ := strings.Cut(strings.TrimSuffix(line, "\r"), " ")
		if !whole || !isID(id) || IsZero(id) || !strings.HasPrefix(name, "refs/") {
			return damaged(rest)
		}
		ref := Tag{Name: name, Object: id}
		if rest = after; strings.HasPrefix(rest, "^") {
			line, after, whole = strings.Cut(rest[1:], "\n")
			if ref.Peeled = strings.TrimSuffix(line, "\r"); !whole || !isID(ref.Peeled) {
				return damaged(rest)
			}
			rest = after
		} else if listsCommits {
			ref.Peeled = id
		}
		if !visit(ref) {
			break
		}
	}
	return nil
}

func sortTags(tags []Tag) []Tag {
	slices.SortFunc(tags, func(a, b Tag) int { return cmp.Compare(a.Name, b.Name) })
	return tags
}
