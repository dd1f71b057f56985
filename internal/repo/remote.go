package repo

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/transport"
	githttp "github.com/go-git/go-git/v5/plumbing/transport/http"

	"github.com/verpack/verpack/internal/web"
)

// Remote is a repository whose tags can be listed.
type Remote struct {
	URL   string
	name  string
	clone *Repo // nil where it is no remote of a clone
}

// Remote returns origin, or the only remote.
func (r *Repo) Remote() (Remote, bool) {
	names := r.config.remotes()
	if len(names) != 1 {
		return Remote{}, false
	}
	name := names[0]
	return Remote{URL: r.config.rewrite(r.config["remote."+name+".url"][0]), name: name, clone: r}, true
}

// rewrite applies the longest insteadOf that matches.
func (c config) rewrite(address string) string {
	rewritten, longest := address, 0
	for key, prefixes := range c {
		base, isRule := strings.CutSuffix(key, ".insteadof")
		for _, prefix := range prefixes {
			if isRule && strings.HasPrefix(address, prefix) && len(prefix) > longest {
				rewritten, longest = strings.TrimPrefix(base, "url.")+address[len(prefix):], len(prefix)
			}
		}
	}
	return rewritten
}

// IsHTTP reports whether the remote is reached over HTTP or HTTPS.
func (r Remote) IsHTTP() bool {
	return strings.HasPrefix(r.URL, "https://") || strings.HasPrefix(r.URL, "http://")
}

// Tags lists the remote's tags by name, once, and fetches no object.
func (r Remote) Tags(ctx context.Context, access web.Access) (tags []Tag, err error) {
	path, isLocal := r.localPath()
	switch {
	case isLocal:
		tags, err = r.tagsOnDisk(path)
	case r.IsHTTP():
		err = access.Retry.Do(ctx, func(ctx context.Context) (err error) {
			tags, err = listOverHTTP(ctx, r.URL, access)
			return err
		})
	default:
		err = errNotHTTP
	}
	if err != nil && r.clone != nil && (!isLocal || strings.HasSuffix(path, ".bundle")) {
		tags, err = r.tagsByGit(ctx, access.Retry, err)
	}
	if err != nil {
		return nil, fmt.Errorf("the tags of %s cannot be listed: %s", web.WithoutCredentials(r.URL), access.Redact(err.Error(), r.URL))
	} else if len(tags) > MaxTags {
		return nil, tooManyTags()
	}
	return sortTags(tags), nil
}

var errNotHTTP = errors.New("it is not reached over HTTP")

// tagsByGit lets git try what failed: it knows SSH, bundles, credential helpers, its own proxy and SHA-256.
func (r Remote) tagsByGit(ctx context.Context, policy web.Policy, fault error) ([]Tag, error) {
	git, err := newGitProgram(r.clone.Location, r.clone.env)
	if web.IsPassing(fault) && (err != nil || !git.hasOwnRoute()) {
		return nil, fault // A server that is down would fail git too.
	} else if err != nil {
		return nil, fmt.Errorf("%w, and git is not installed to try its own ways", fault)
	}
	tags, err := git.listRemote(ctx, r.name, policy)
	if err != nil && !errors.Is(fault, errNotHTTP) {
		return nil, fault
	}
	return tags, err
}

// hasOwnRoute reports whether git's settings, the user's included, could lead it elsewhere than the address says.
func (g gitProgram) hasOwnRoute() bool {
	_, err := g.output("config", "--get-regexp", `^(http|remote)\..*proxy$|^url\..*\.insteadof$`)
	return err == nil
}

func (r Remote) localPath() (string, bool) {
	if address, err := url.Parse(r.URL); err == nil && address.Scheme == "file" {
		if filepath.VolumeName(strings.TrimPrefix(address.Path, "/")) != "" {
			return address.Path[1:], r.clone != nil
		}
		return address.Path, r.clone != nil
	}
	host, _, hasColon := strings.Cut(r.URL, ":")
	return r.URL, r.clone != nil && (!hasColon || strings.Contains(host, "/") || filepath.IsAbs(r.URL))
}

func (r Remote) tagsOnDisk(path string) ([]Tag, error) {
	path = absolute(cmp.Or(r.clone.WorkTree, r.clone.GitDir), path)
	if !exists(path) {
		path += ".git"
	}
	// This clone's GIT_DIR and the like do not hold for that one.
	env := Environment{"PATH=" + r.clone.env.Get("PATH"), "GIT_CEILING_DIRECTORIES=" + filepath.Dir(path)}
	at, err := Locate(path, env)
	if err != nil {
		return nil, err
	}
	other, err := Open(at, env)
	if err != nil {
		return nil, err
	}
	defer other.Close()
	if gap := other.Gap(); gap != "" {
		return nil, fmt.Errorf("it %s itself", gap)
	}
	tags, err := other.Tags()
	for i, tag := range tags {
		if tags[i].Peeled, _ = other.Objects.Peel(tag); tags[i].Peeled == "" {
			tags[i].Object = "" // Damaged.
		}
	}
	return tags, err
}

func listOverHTTP(ctx context.Context, address string, access web.Access) ([]Tag, error) {
	endpoint, err := transport.NewEndpoint(strings.TrimSuffix(address, "/"))
	if err != nil {
		return nil, errors.New("its address is malformed")
	}
	client := access.Client(func(request *http.Request, token string) { request.SetBasicAuth("x-access-token", token) })
	session, err := githttp.NewClient(client).NewUploadPackSession(endpoint, nil)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	advertised, err := session.AdvertisedReferencesContext(ctx)
	if errors.Is(err, transport.ErrEmptyRemoteRepository) {
		return nil, nil
	} else if err != nil {
		return nil, explainHTTP(err)
	}
	var tags []Tag
	for ref, id := range advertised.References {
		if name, isTag := strings.CutPrefix(ref, tagsPrefix); isTag {
			tags = append(tags, Tag{name, id.String(), cmp.Or(advertised.Peeled[ref], id).String()})
		}
	}
	return tags, nil
}

// explainHTTP leaves out the server's own words, which can be a whole page.
func explainHTTP(err error) error {
	for _, refusal := range []error{transport.ErrAuthenticationRequired, transport.ErrAuthorizationFailed, transport.ErrRepositoryNotFound} {
		if errors.Is(err, refusal) {
			return fmt.Errorf("%w (is the token right, and may it read the repository?)", refusal)
		}
	}
	if unexpected, ok := errors.AsType[*plumbing.UnexpectedError](err); ok {
		if status, ok := errors.AsType[*githttp.Err](unexpected.Err); ok {
			return web.ByStatus(status.Response, fmt.Errorf("the server answers %s", status.Response.Status))
		}
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return err
	} else if _, unreachable := errors.AsType[*url.Error](err); unreachable {
		return web.Passing(err, 0)
	} else if strings.Contains(err.Error(), "EOF") || strings.Contains(err.Error(), "reset") {
		return web.Passing(errors.New("its answer was cut short"), 0)
	}
	return errors.New("its answer is cut short or no list of SHA-1 refs (is it a SHA-256 repository?)")
}

func (g gitProgram) listRemote(ctx context.Context, remote string, policy web.Policy) (tags []Tag, err error) {
	var out []byte
	policy.Tries = 2
	err = policy.Do(ctx, func(ctx context.Context) (err error) {
		out, _, err = g.run(ctx, "ls-remote", "--tags", "--", remote)
		return err
	})
	for line := range strings.Lines(string(out)) {
		id, name, isTag := strings.Cut(strings.TrimSpace(line), "\t"+tagsPrefix)
		if peeled, isPeeled := strings.CutSuffix(name, "^{}"); isPeeled && len(tags) > 0 && tags[len(tags)-1].Name == peeled {
			tags[len(tags)-1].Peeled = id
		} else if isTag {
			tags = append(tags, Tag{name, id, id})
		}
	}
	return tags, err
}
