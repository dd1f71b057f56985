//go:build unix

package safewrite

import (
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// folder has a plain file, a link to it, and a file with two names.
func folder(t *testing.T) (path func(string) string, listing func() []string) {
	dir := t.TempDir()
	path = func(name string) string { return filepath.Join(dir, name) }
	for _, err := range []error{
		os.WriteFile(path("plain"), []byte("old"), 0o600), os.Chmod(path("plain"), 0o751), os.Symlink("plain", path("link")),
		os.WriteFile(path("twin"), []byte("old and long"), 0o600), os.Link(path("twin"), path("twin2")),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	return path, func() (files []string) {
		entries, _ := os.ReadDir(dir)
		for _, e := range entries {
			content, _ := os.ReadFile(path(e.Name()))
			mode := e.Type()
			if info, err := e.Info(); err == nil && mode.IsRegular() {
				mode = info.Mode()
			}
			files = append(files, fmt.Sprint(e.Name(), " ", mode, " ", string(content)))
		}
		return files
	}
}

func TestWriteKeepsModesOwnersAndLinks(t *testing.T) {
	path, listing := folder(t)
	owner := os.Getuid()
	if os.Chown(path("plain"), 4321, 4321) == nil {
		owner = 4321
	}
	if err := All([]File{{Path: path("link"), Content: []byte("a")}, {Path: path("twin"), Content: []byte("b")}, {Path: path("new"), Content: []byte("c")}}); err != nil {
		t.Fatal(err)
	}
	want := []string{"link L--------- a", "new -rw-r--r-- c", "plain -rwxr-x--x a", "twin -rw------- b", "twin2 -rw------- b"}
	if diff := cmp.Diff(want, listing()); diff != "" {
		t.Error(diff)
	}
	var status syscall.Stat_t
	if err := syscall.Stat(path("plain"), &status); err != nil || int(status.Uid) != owner {
		t.Errorf("the owner is %d, %v; want %d", status.Uid, err, owner)
	}
}

func TestAFailedWriteChangesNothing(t *testing.T) {
	// The first fails before anything is written, and the second after a write in place.
	for _, bad := range []string{"/dev/null/below", "/dev/full"} {
		if _, err := os.Stat("/dev/full"); err != nil && bad == "/dev/full" {
			continue
		}
		path, listing := folder(t)
		before := listing()
		err := All([]File{{Path: path("plain"), Content: []byte("a")}, {Path: path("twin"), Content: []byte("b")}, {Name: "bad", Path: bad, Content: []byte("c")}})
		if diff := cmp.Diff(before, listing()); diff != "" || err == nil || !strings.HasPrefix(err.Error(), "bad cannot be written") {
			t.Errorf("%s gives %v\n%s", bad, err, diff)
		}
	}
}

func TestASignalLeavesAllOldOrAllNew(t *testing.T) {
	caught := make(chan os.Signal, 1) // So that one which comes between two writes does not end the test.
	signal.Notify(caught, syscall.SIGTERM)
	defer signal.Stop(caught)
	dir := t.TempDir()
	files := make([]File, 200)
	for i := range files {
		files[i] = File{Path: filepath.Join(dir, fmt.Sprint(i)), Content: []byte("new")}
	}
	done := make(chan error)
	go func() { done <- All(files) }()
	for entries, _ := os.ReadDir(dir); len(entries) == 0; entries, _ = os.ReadDir(dir) {
		runtime.Gosched()
	}
	if err := syscall.Kill(os.Getpid(), syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	<-caught
	want := len(files)
	if err := <-done; err != nil {
		want = 0
	}
	if entries, _ := os.ReadDir(dir); len(entries) != want {
		t.Errorf("%d files are left, want %d", len(entries), want)
	}
}
