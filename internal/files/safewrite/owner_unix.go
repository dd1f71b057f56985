//go:build unix

package safewrite

import (
	"io/fs"
	"os"
	"syscall"
)

func copyOwner(to *os.File, from fs.FileInfo) error {
	if status, ok := from.Sys().(*syscall.Stat_t); ok {
		return to.Chown(int(status.Uid), int(status.Gid))
	}
	return nil
}

// hasOtherNames reports whether the file has hard links, which a rename would leave behind.
func hasOtherNames(file fs.FileInfo) bool {
	status, ok := file.Sys().(*syscall.Stat_t)
	return ok && status.Nlink > 1
}
