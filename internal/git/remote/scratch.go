package remote

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
)

// withScratch works in an empty repository of its own, whose ids are as long as like. git cannot work in memory.
func (r *gitRoute) withScratch(ctx context.Context, like repo.ID, work func(git repo.Git, dir string) error) (err error) {
	dir, err := os.MkdirTemp("", "verpack-")
	if err != nil {
		return fmt.Errorf("there is no temporary folder to work in: %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	git, err := r.inScratch(dir)
	if err != nil {
		return err
	}
	format := "sha1"
	if len(like) != 2*gitdata.IDSize {
		format = "sha256"
	}
	if _, _, err := git.Run(ctx, "init", "--quiet", "--bare", "--template=", "--object-format="+format); err != nil {
		return err
	}
	return work(git, dir)
}

// inScratch returns git for a repository in dir, with those of the clone's settings that lead to the remote.
// They go in variables, so that no secret is written down.
func (r *gitRoute) inScratch(dir string) (repo.Git, error) {
	settings, err := r.git.Config()
	if err != nil {
		return repo.Git{}, err
	}
	git, count := r.git.In(dir), 0
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		if !leadsToRemote(key) {
			continue
		}
		for _, value := range settings[key] {
			git = git.With(fmt.Sprintf("GIT_CONFIG_KEY_%d=%s", count, key), fmt.Sprintf("GIT_CONFIG_VALUE_%d=%s", count, value))
			count++
		}
	}
	return git.With("GIT_CONFIG_COUNT="+strconv.Itoa(count), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1"), nil
}

func leadsToRemote(key string) bool {
	section, _, _ := strings.Cut(key, ".")
	name := key[strings.LastIndexByte(key, '.')+1:]
	switch section {
	case "core":
		return name == "sshcommand" || name == "askpass" || name == "gitproxy"
	case "remote":
		return slices.Contains([]string{"url", "proxy", "proxyauthmethod", "uploadpack", "receivepack", "vcs"}, name)
	}
	return slices.Contains([]string{"http", "credential", "url", "ssh", "protocol", "safe"}, section)
}

func readFetchedPack(dir string) ([]byte, error) {
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		if filepath.Ext(file.Name()) != ".pack" {
			continue
		}
		info, err := file.Info()
		if err != nil {
			return nil, err
		}
		if info.Size() > web.LongestAnswer {
			return nil, gitwire.ErrTooLarge
		}
		return os.ReadFile(filepath.Join(dir, file.Name()))
	}
	return nil, errors.New("git fetched nothing")
}
