// Verpack decides whether a version may be released, and gives it an integer that sorts as the version does.
package main

import (
	"os"

	"github.com/verpack/verpack/internal/cli"
)

// release is set by the linker in a released binary, which is built before its tag exists.
var release string

func main() {
	os.Exit(cli.Run(cli.Process{
		Args: os.Args[1:], Env: os.Environ(), Release: release,
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
	}))
}
