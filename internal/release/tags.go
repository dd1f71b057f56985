package release

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// tagList is the tags that a run knows, by name.
type tagList struct {
	repo     *repo.Repo // nil where all are a remote's
	tags     []repo.Tag
	partial  bool // some may be missing, and no rule needs them
	warnings []gate.Problem
}

const waysToTags = `Fetch all tags (fetch-depth: 0 in a workflow, else "git fetch --unshallow --tags"), or set tag-source: local to take the clone's word for them`

// allTags returns a complete list, or says why it cannot. Only a hook makes do with less, and warns.
func (p *Project) allTags(ctx context.Context) (*tagList, error) {
	list := &tagList{repo: p.repo}
	remote, hasRemote := p.remote()
	gap := "has no git data"
	if p.repo != nil {
		var err error
		if list.tags, err = p.repo.Tags(); err != nil {
			return nil, err
		}
		gap = p.repo.Gap()
	} else if !hasRemote || !p.hasNoRepo() || p.TagSource == config.Local {
		return nil, p.needRepo()
	}
	mustAsk := gap != "" || p.TagSource == config.Remote
	switch {
	case p.TagSource == config.Local:
		return list, nil
	case p.options.Reach == Never && gap != "":
		list.warnings = append(list.warnings, gate.RuleOrder.Warnf("this clone %s, and hooks use no network, so releases may have gone unseen. %s", gap, waysToTags))
		return list, nil
	case p.options.Reach == Never, !mustAsk && (p.options.Reach != Always || !hasRemote):
		return list, nil
	}
	theirs, err := []repo.Tag(nil), errors.New("there is no remote to ask: add one called origin")
	if hasRemote {
		theirs, err = remote.Tags(ctx, p.options.Access)
	}
	switch {
	case err == nil:
		list.add(theirs)
	case gap != "":
		return nil, fmt.Errorf("the checkout %s, so it may lack releases, and %w. %s", gap, err, waysToTags)
	case mustAsk:
		return nil, fmt.Errorf("tag-source is remote, but %w. Mend that, or set tag-source: local", err)
	default:
		list.warnings = append(list.warnings, gate.RuleOrder.Warnf("the clone's own tags were used, since %v", err))
	}
	return list, nil
}

// tagsFor returns the tags that the policy needs. One that needs none gets what is at hand, to name the proposal.
func (p *Project) tagsFor(ctx context.Context, policy gate.Policy, v *version.Version) (*tagList, error) {
	if policy.NeedsTags() {
		return p.allTags(ctx)
	}
	// A workflow's checkout holds a floating tag such as v1 without the release that it is an alias of.
	if p.options.Reach == Always && v != nil && v.Len() <= 2 {
		if list, err := p.allTags(ctx); err == nil {
			return list, nil
		}
	}
	list := &tagList{repo: p.repo, partial: true}
	err := p.repoErr
	if p.repo != nil {
		list.tags, err = p.repo.Tags()
		list.partial = err != nil || p.repo.Gap() != "" && p.TagSource != config.Local
	}
	if v == nil && !p.hasNoRepo() {
		return list, err // The proposal may be among them.
	}
	list.tags = slices.DeleteFunc(list.tags, func(tag repo.Tag) bool { return tag.Object == "" })
	return list, nil
}

// remote returns the clone's remote. A workflow's own repository is asked over HTTP, where its token serves.
func (p *Project) remote() (repo.Remote, bool) {
	home := p.options.Home
	if p.repo != nil {
		remote, found := p.repo.Remote()
		steps := strings.Split(home, "/")
		name := strings.ToLower(strings.Join(steps[max(len(steps)-2, 0):], "/"))
		isHome := strings.HasSuffix(strings.TrimSuffix(strings.ToLower(strings.ReplaceAll(remote.URL, ":", "/")), ".git"), "/"+name)
		if found && (home == "" || remote.IsHTTP() || !isHome) {
			return remote, true
		}
	}
	return repo.Remote{URL: home}, home != ""
}

// add joins a remote's tags to the clone's. A name that is on two commits stays twice.
func (l *tagList) add(theirs []repo.Tag) {
	ours := l.tags
	l.tags = theirs
	for _, tag := range ours {
		i, shared := slices.BinarySearchFunc(theirs, tag.Name, func(t repo.Tag, name string) int { return strings.Compare(t.Name, name) })
		if shared && tag.Object != theirs[i].Object {
			tag.Peeled, _ = l.repo.Peel(tag) // One that cannot be read gives way to the remote's.
		}
		if !shared || tag.Peeled != "" && tag.Peeled != theirs[i].Peeled {
			l.tags = append(l.tags, tag)
		}
	}
}

// peel returns the commit of the tag at index.
func (l *tagList) peel(index int) (commit repo.ID, err error) {
	tag := &l.tags[index]
	switch {
	case tag.Object == "":
		return "", fmt.Errorf(`the tag %s is damaged; delete its file under refs/tags, and run "git fetch --tags"`, text.Quote(tag.Name))
	case tag.Peeled == "":
		if tag.Peeled, err = l.repo.Peel(*tag); err != nil {
			return "", fmt.Errorf("%w; fetch it again, or list it in tag-ignore", err)
		}
	}
	return tag.Peeled, nil
}

// history reads the tags' names, and only those objects that bear on a verdict about v, which may be nil.
func (l *tagList) history(naming gate.Naming, v *version.Version) (*gate.History, error) {
	candidates := make([]gate.Release, 0, len(l.tags))
	for i, tag := range l.tags {
		if read, ok := naming.Read(tag.Name); ok && tag.Object != "" {
			candidates = append(candidates, gate.Release{Tag: tag.Name, Version: read, Commit: tag.Peeled, Index: i})
		} else if ok {
			_, err := l.peel(i)
			return nil, err
		}
	}
	for r := range gate.CommitsNeeded(candidates, v) {
		var err error
		if r.Commit, err = l.peel(r.Index); err != nil {
			return nil, err
		}
	}
	history := gate.NewHistory(candidates)
	history.Partial = l.partial
	return history, nil
}

func (l *tagList) names() []string {
	names := make([]string, len(l.tags))
	for i, tag := range l.tags {
		names[i] = tag.Name
	}
	return names
}

// Releases returns the repository's releases.
func (p *Project) Releases(ctx context.Context) ([]*gate.Release, error) {
	_, releases, err := p.releases(ctx)
	return releases, err
}

func (p *Project) releases(ctx context.Context) (*tagList, []*gate.Release, error) {
	if p.Naming.IsOpen() {
		return nil, nil, gate.ErrOpenPrefix
	}
	tags, err := p.allTags(ctx)
	if err != nil {
		return nil, nil, err
	}
	history, err := tags.history(p.Naming, nil)
	if err != nil {
		return nil, nil, err
	}
	return tags, gate.Ascending(p.Policy.Layout, history.Releases()), nil
}
