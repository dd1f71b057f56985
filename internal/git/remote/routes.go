package remote

import (
	"errors"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/services/web"
)

var errNotHTTP = errors.New("it is not reached over HTTP")

func (l *Link) ownRoute() route {
	if path, isLocal := l.remote.localPath(); isLocal && !strings.HasSuffix(path, ".bundle") {
		return &diskRoute{from: l.remote.clone, path: path}
	}
	if l.remote.IsHTTP() {
		return newHTTPRoute(l.remote.URL, l.access)
	}
	return nil
}

// ask tries verpack's own route, and then git, which knows SSH, bundles, credential helpers and its own proxy.
func ask[T any](l *Link, question func(route) (T, error)) (answer T, fault error) {
	l.resolveAddress()
	if l.route == nil {
		l.route = l.ownRoute()
	}
	own, fault := l.route, errNotHTTP
	if own != nil {
		answer, fault = question(own)
		if fault == nil {
			return answer, nil
		}
	}
	if _, isHTTP := own.(*httpRoute); own != nil && !isHTTP || l.remote.clone == nil {
		return answer, fault
	}
	git, err := newGitRoute(l.remote, l.unattended)
	switch {
	case err != nil && own != nil && (web.IsRetryable(fault) || errors.Is(fault, gitwire.ErrBadAnswer)):
		return answer, fault
	case err != nil:
		return answer, fmt.Errorf("%w, and git is not installed to try its own ways", fault)
	}
	git.isLastResort = own != nil
	answer, err = question(git)
	if err != nil && own != nil {
		return answer, fault
	}
	l.route, git.isLastResort = git, false
	return answer, err
}

// resolveAddress lets git apply insteadOf from every scope. Without git, the clone's own settings must do.
func (l *Link) resolveAddress() {
	if l.isResolved || l.remote.clone == nil {
		return
	}
	l.isResolved = true
	git, err := l.remote.clone.Git()
	if err != nil {
		return
	}
	out, err := git.Output("ls-remote", "--get-url", "--", l.remote.name)
	if address := strings.TrimSpace(string(out)); err == nil && address != l.remote.name {
		l.remote.URL = address
	}
}
