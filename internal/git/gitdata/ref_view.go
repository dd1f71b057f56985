package gitdata

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/go-git/go-billy/v5"
	"github.com/go-git/go-git/v5/plumbing"
)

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
	} else if len(content) != 2*IDSize || !IsID(content) {
		content = plumbing.ZeroHash.String()
	}
	return shownFile{content: io.NopCloser(strings.NewReader(content))}, nil
}

// readRef reads once, where os.ReadFile would ask for the size and read twice.
func readRef(path string) (string, error) {
	// With this flag set already, Go need not set it and take it back.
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
