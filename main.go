// Verpack decides whether a version may be released, and gives it an integer that sorts as the version does. For
// example, "verpack check 1.2.0" is refused if v1.3.0 is tagged already.
package main

import (
	"os"
	"runtime/debug"

	"github.com/verpack/verpack/internal/app/cli"
)

// release is set by the linker in a released binary, which is built before its tag exists.
var release string //nolint:gochecknoglobals // The linker can set only a variable.

func main() {
	// A run is short and keeps most of what it allocates, so Go's default rate of collection only costs time.
	debug.SetGCPercent(200)
	os.Exit(cli.Run(cli.Process{
		Program: os.Args[0], Args: os.Args[1:], Env: os.Environ(), Release: release,
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
	}))
}
