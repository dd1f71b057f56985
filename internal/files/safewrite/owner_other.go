//go:build !unix

package safewrite

import (
	"io/fs"
	"os"
)

// copyOwner refuses, so that the file is written in place and keeps its owner and access list.
func copyOwner(*os.File, fs.FileInfo) error { return fs.ErrPermission }

func hasOtherNames(fs.FileInfo) bool { return false }
