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

	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/gitwire"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/web"
)

// gitRoute lets the git program reach a clone's remote.
type gitRoute struct {
	git    repo.Git
	remote Remote
}

func newGitRoute(remote Remote, unattended bool) (gitRoute, error) {
	git, err := remote.clone.Git()
	git.Unattended = unattended
	return gitRoute{git, remote}, err
}

func (r gitRoute) close() {}

// leadsElsewhere reports whether git's settings, the user's included, could take it another way than the address says.
func (r gitRoute) leadsElsewhere() bool {
	_, err := r.git.Output("config", "--get-regexp", `^(http|remote)\..*proxy$|^url\..*\.insteadof$`)
	return err == nil
}

func (r gitRoute) tags(ctx context.Context, policy web.Policy) (tags []repo.Tag, err error) {
	policy.Tries = min(policy.Tries, 2)
	out, err := web.Try(ctx, policy, func(ctx context.Context) ([]byte, error) {
		out, _, err := r.git.Run(ctx, "ls-remote", "--tags", "--", r.remote.name)
		return out, err
	})
	for line := range strings.Lines(string(out)) {
		id, name, isTag := strings.Cut(strings.TrimSpace(line), "\t"+gitdata.TagsPrefix)
		if peeled, isPeeled := strings.CutSuffix(name, "^{}"); isPeeled && len(tags) > 0 &&
			tags[len(tags)-1].Name == peeled {
			tags[len(tags)-1].Peeled = id
		} else if isTag {
			tags = append(tags, repo.Tag{Name: name, Object: id, Peeled: id})
		}
	}
	return tags, err
}

func (r gitRoute) fetch(ctx context.Context, policy web.Policy, request gitwire.Request) (gitdata.Store, error) {
	policy.Tries = min(policy.Tries, 2)
	return web.Try(ctx, policy, func(ctx context.Context) (gitdata.Store, error) {
		content, err := r.fetchPack(ctx, request)
		if err != nil {
			return nil, err
		}
		return gitdata.IndexPack(ctx, content, len(request.Wants[0])/2)
	})
}

// fetchPack fetches into an empty repository of its own, since git cannot fetch into memory.
func (r gitRoute) fetchPack(ctx context.Context, request gitwire.Request) (content []byte, err error) {
	dir, err := os.MkdirTemp("", "verpack-")
	if err != nil {
		return nil, fmt.Errorf("there is no temporary folder to fetch into: %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	git, err := r.inScratch(dir)
	if err != nil {
		return nil, err
	}
	format := "sha1"
	if len(request.Wants[0]) != 2*gitdata.IDSize {
		format = "sha256"
	}
	if _, _, err := git.Run(ctx, "init", "--quiet", "--bare", "--template=", "--object-format="+format); err != nil {
		return nil, err
	}
	fetch := []string{
		"fetch", "--quiet", "--no-tags", "--keep", "--no-auto-gc", "--recurse-submodules=no",
		"--depth=" + strconv.Itoa(request.Depth), "--filter=" + string(request.Filter), "--", r.remote.name,
	}
	if _, _, err := git.Run(ctx, append(fetch, request.Wants...)...); err != nil {
		return nil, err
	}
	return readFetchedPack(filepath.Join(dir, "objects", "pack"))
}

// inScratch returns git for a repository in dir, with those of the clone's settings that lead to the remote.
// They go in variables, so that no secret is written down.
func (r gitRoute) inScratch(dir string) (repo.Git, error) {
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
		return slices.Contains([]string{"url", "proxy", "proxyauthmethod", "uploadpack", "vcs"}, name)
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
