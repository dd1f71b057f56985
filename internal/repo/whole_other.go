//go:build !unix

package repo

import "os"

func wholeFile(file *os.File, size int64) (string, error) { return copyFile(file, size) }
