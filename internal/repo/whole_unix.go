//go:build unix

package repo

import (
	"os"
	"syscall"
	"unsafe"
)

// wholeFile maps a file for the rest of the process, which costs far fewer page faults than a copy.
// git replaces such a file and never rewrites it, so the string cannot change.
func wholeFile(file *os.File, size int64) (string, error) {
	mapped, err := syscall.Mmap(int(file.Fd()), 0, int(size), syscall.PROT_READ, syscall.MAP_PRIVATE)
	if err != nil {
		return copyFile(file, size)
	}
	return unsafe.String(unsafe.SliceData(mapped), len(mapped)), nil
}
