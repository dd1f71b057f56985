//go:build unix

package repo

import (
	"os/exec"
	"syscall"
)

// detach takes the terminal from a command, so that ssh cannot ask on it, and ends its children with it.
func detach(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
