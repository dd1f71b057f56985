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

// gitRoute lets the git program reach a clone's remote.
type gitRoute struct {
	git    repo.Git
	remote Remote
	// isLastResort is true while git only repeats a request that has failed over HTTP. git then gets one try.
	isLastResort bool
	// onlyAdvertised is true for a server of protocol 0, which sends only what a ref names.
	onlyAdvertised bool
	asked          []repo.ID // the commits whose files were asked for
}

func (r *gitRoute) limit(policy web.Policy) web.Policy {
	policy.Tries = min(policy.Tries, 2)
	if r.isLastResort {
		policy.Tries = 1
	}
	return policy
}

func newGitRoute(remote Remote, unattended bool) (*gitRoute, error) {
	git, err := remote.clone.Git()
	git.Unattended = unattended
	return &gitRoute{git: git, remote: remote}, err
}

func (r *gitRoute) close() {}

func (r *gitRoute) list(ctx context.Context, policy web.Policy, prefixes []string) ([]Ref, error) {
	return web.Try(ctx, r.limit(policy), func(ctx context.Context) ([]Ref, error) {
		out, _, err := r.git.Run(ctx, r.listCommand(prefixes)...)
		if err == nil && len(out) == 0 && r.remote.IsHTTP() {
			return r.confirmEmpty(ctx, prefixes)
		}
		return parseListing(string(out)), err
	})
}

func (r *gitRoute) listCommand(prefixes []string) []string {
	if slices.Equal(prefixes, []string{gitdata.TagsPrefix}) {
		return []string{"ls-remote", "--tags", "--", r.remote.name}
	}
	args := []string{"ls-remote", "--", r.remote.name}
	for _, prefix := range prefixes {
		args = append(args, prefix+"*")
	}
	return args
}

// confirmEmpty checks that an empty list of refs came from a repository, since git reads any web page as an empty
// list. The proof is a branch, or git's protocol in git's trace.
func (r *gitRoute) confirmEmpty(ctx context.Context, prefixes []string) ([]Ref, error) {
	args := r.listCommand(append(slices.Clone(prefixes), "refs/heads/"))
	out, trace, err := r.git.With("GIT_TRACE_PACKET=2").Run(ctx, args...)
	speaksGit := strings.Contains(trace, "< # service=git-upload-pack") || strings.Contains(trace, "< version 2")
	if err == nil && len(out) == 0 && !speaksGit {
		return nil, gitwire.ErrNotGit
	}
	return parseListing(string(out)), err
}

// parseListing reads the output of git ls-remote.
func parseListing(listing string) (refs []Ref) {
	for line := range strings.Lines(listing) {
		id, name, _ := strings.Cut(strings.TrimSpace(line), "\t")
		name, isPeeled := strings.CutSuffix(name, "^{}")
		switch last := len(refs) - 1; {
		case !gitdata.IsID(id):
		case !isPeeled:
			refs = append(refs, Ref{Name: name, Object: id, Peeled: id})
		case last >= 0 && refs[last].Name == name:
			refs[last].Peeled = id
		}
	}
	return refs
}

func (r *gitRoute) fetch(ctx context.Context, policy web.Policy, request gitwire.Request) (gitdata.Store, error) {
	if request.Depth == 1 {
		r.asked = append(r.asked, request.Wants...)
	}
	like := request.Wants[0]
	if !r.onlyAdvertised {
		store, err := r.fetchInto(ctx, policy, like, request)
		if err == nil || !strings.Contains(err.Error(), "unadvertised object") {
			return store, err
		}
		r.onlyAdvertised = true
	}
	request, err := r.byRefs(ctx, policy, request)
	if err != nil {
		return nil, err
	}
	return r.fetchInto(ctx, policy, like, request)
}

// byRefs turns a request for ids into a request for refs, for a server that sends only what a ref names. Files cannot
// be asked for later, so they come with their commits.
func (r *gitRoute) byRefs(ctx context.Context, policy web.Policy, request gitwire.Request) (gitwire.Request, error) {
	everything := []string{"refs/heads/*:refs/heads/*", "refs/tags/*:refs/tags/*", "refs/pull/*/head:refs/pull/*/head"}
	if request.Depth > 1 {
		return gitwire.Request{Wants: everything, Filter: request.Filter}, nil
	}
	refs, err := r.list(ctx, policy, []string{"refs/"})
	var wants []string
	for _, ref := range refs {
		if slices.Contains(r.asked, ref.Peeled) {
			wants = append(wants, ref.Object)
		}
	}
	r.asked = nil
	if wants == nil {
		return gitwire.Request{Wants: everything}, err
	}
	return gitwire.Request{Wants: wants, Depth: 1}, err
}

// fetchInto fetches into memory. The ids are as long as like.
func (r *gitRoute) fetchInto(
	ctx context.Context, policy web.Policy, like repo.ID, request gitwire.Request,
) (gitdata.Store, error) {
	args := []string{"fetch", "--quiet", "--no-tags", "--keep", "--no-auto-gc", "--recurse-submodules=no"}
	if request.Depth > 0 {
		args = append(args, "--depth="+strconv.Itoa(request.Depth))
	}
	if request.Filter != gitwire.NoFilter {
		args = append(args, "--filter="+string(request.Filter))
	}
	args = slices.Concat(args, []string{"--", r.remote.name}, request.Wants)
	return web.Try(ctx, r.limit(policy), func(ctx context.Context) (gitdata.Store, error) {
		var pack []byte
		if err := r.withScratch(ctx, like, func(git repo.Git, dir string) (err error) {
			if _, _, err := git.Run(ctx, args...); err != nil {
				return err
			}
			pack, err = readFetchedPack(filepath.Join(dir, "objects", "pack"))
			return err
		}); err != nil {
			return nil, err
		}
		return gitdata.IndexPack(ctx, pack, len(like)/2)
	})
}

// withScratch runs work in a temporary, empty repository, since git cannot fetch into memory. Its ids are as long as
// like.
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
