//go:build unix

package repo

import (
	"os/exec"
	"syscall"
)

// detach runs a command without a terminal, so that ssh cannot prompt. Cancelling the command kills its children too.
func detach(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
