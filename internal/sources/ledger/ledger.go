// Package ledger knows what has been released: the local and remote tags, and the numbers that they shipped with. To
// learn that v1.2.0 shipped with versionCode 41, it reads build.gradle at that tag. It takes plain values, and no
// project.
package ledger

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Ledger is the tags that a run knows, and the objects behind them.
type Ledger struct {
	Objects  *repo.Objects
	Tags     []repo.Tag
	Warnings []gate.Problem // of tags that may have gone unseen
	// Reservations is the refs that were listed with the remote's tags. It is nil where those were not listed.
	Reservations *[]remote.Ref
	partial      bool // tags may be missing, and no rule needs them
	// homes is where each tag was found, once the remote has been asked.
	homes   []home
	pushed  map[string]bool // the names of the tags that are being pushed
	answers map[question][]sighting
}

type home uint8

const (
	onRemote home = iota
	inBoth
	inClone
)

func (l *Ledger) warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, gate.RuleOrder.Warnf(format, args...))
}

func (l *Ledger) isAt(index int, h home) bool { return l.homes != nil && l.homes[index] == h }

// Damage turns an error in reading a release's objects into a report of a damaged repository. It returns nil if the
// objects are only out of reach, as in a shallow clone.
func (l *Ledger) Damage(r *gate.Release, err error) error {
	belongsHere := l.Objects.Whole && !l.isAt(r.Index, onRemote) && !errors.Is(err, gitdata.ErrInSubmodule)
	if errors.Is(err, gitdata.ErrMissing) && !belongsHere {
		return nil
	}
	return fmt.Errorf(`the files of %s cannot be read: %s; the repository is %w: repair it ("git fsck" shows more), `+
		`or clone it again`, r.Tag, err.Error(), gitdata.ErrDamaged)
}

// OutOfReach says why a release's files are missing, and what brings them.
func (l *Ledger) OutOfReach(err error) string {
	if errors.Is(err, gitdata.ErrInSubmodule) {
		return "its file lies in a submodule, whose history verpack does not read"
	}
	if failure := l.Objects.OutOfReach(); failure != nil {
		return fmt.Sprintf("that tag's files are not in this clone, and %v; mend that, or use a full clone", failure)
	}
	return "that tag's files are not in this clone, and no remote is asked; to have it checked, use a full clone"
}

// join adds a remote's tags to the clone's. A name that is on two commits stays twice.
func (l *Ledger) join(theirs []repo.Tag) {
	ours := l.Tags
	l.Tags, l.homes = theirs, make([]home, len(theirs))
	byName := func(t repo.Tag, name string) int { return strings.Compare(t.Name, name) }
	for _, tag := range ours {
		i, shared := slices.BinarySearchFunc(theirs, tag.Name, byName)
		if shared && tag.Object != theirs[i].Object {
			tag.Peeled, _ = l.Objects.Peel(tag) // One that cannot be read gives way to the remote's.
		}
		if !shared || tag.Peeled != "" && tag.Peeled != theirs[i].Peeled {
			l.Tags = append(l.Tags, tag)
			l.homes = append(l.homes, inClone)
		} else if tag.Object == theirs[i].Object || tag.Peeled != "" {
			l.homes[i] = inBoth
		}
	}
}

// AddPushed puts the tags of a push in place of the clone's own of those names.
func (l *Ledger) AddPushed(tags []repo.Tag) {
	l.pushed = map[string]bool{}
	for _, tag := range tags {
		l.pushed[tag.Name] = true
	}
	l.Tags = append(slices.DeleteFunc(l.Tags, func(tag repo.Tag) bool { return l.pushed[tag.Name] }), tags...)
}

// IsPushed is true of a tag that AddPushed has added.
func (l *Ledger) IsPushed(tag string) bool { return l.pushed[tag] }

// Peel returns the commit of the tag at index.
func (l *Ledger) Peel(index int) (commit repo.ID, err error) {
	tag := &l.Tags[index]
	switch {
	case tag.Object == "":
		return "", fmt.Errorf(`the tag %s is damaged; delete its file under refs/tags, and run "git fetch --tags"`,
			text.Quote(tag.Name))
	case tag.Peeled == "":
		if tag.Peeled, err = l.Objects.Peel(*tag); err != nil {
			return "", fmt.Errorf("%w; fetch it again, or list it in tag-ignore", err)
		}
	}
	return tag.Peeled, nil
}

// CommitOf returns the commit if id is an annotated tag's object, as an event's may be. Any other id is returned as it
// is.
func (l *Ledger) CommitOf(id repo.ID) repo.ID {
	for _, tag := range l.Tags {
		if tag.Object == id && tag.Peeled != "" {
			return tag.Peeled
		}
	}
	return id
}

// History reads the tags' names, and only those objects that bear on a verdict about v, which may be nil.
func (l *Ledger) History(naming tagname.Naming, v *version.Version) (history *gate.History, err error) {
	candidates := make([]gate.Release, 0, l.countWith(naming.Prefix))
	var misses []gate.Release
	for i, tag := range l.Tags {
		if !strings.HasPrefix(tag.Name, naming.Prefix) {
			continue
		}
		read, isVersion := naming.Read(tag.Name)
		if !isVersion {
			if leading, begins := naming.Leading(tag.Name); begins {
				misses = append(misses, gate.Release{Tag: tag.Name, Version: leading})
			}
			continue
		}
		if tag.Object == "" {
			_, err := l.Peel(i)
			return nil, err
		}
		candidates = append(candidates, gate.Release{
			Tag: tag.Name, Version: read, Commit: tag.Peeled, Index: i, Unpushed: l.isAt(i, inClone),
		})
	}
	for r := range gate.CommitsNeeded(candidates, v) {
		if r.Commit, err = l.Peel(r.Index); err != nil {
			return nil, err
		}
	}
	history = gate.NewHistory(candidates)
	history.Partial, history.Misses = l.partial, misses
	return history, nil
}

func (l *Ledger) countWith(prefix string) (count int) {
	for i := range l.Tags {
		if strings.HasPrefix(l.Tags[i].Name, prefix) {
			count++
		}
	}
	return count
}

// FindCommits fills in the commits of the releases that have v's parts, in a history that was read for no version.
func (l *Ledger) FindCommits(history *gate.History, v *version.Version) (err error) {
	for _, r := range history.Releases() {
		if version.CompareParts(&r.Version, v) != 0 {
			continue
		}
		if r.Commit, err = l.Peel(r.Index); err != nil {
			return err
		}
	}
	return nil
}

// Releases returns the releases, ascending.
func (l *Ledger) Releases(naming tagname.Naming, by *layout.Layout) ([]*gate.Release, error) {
	if naming.IsOpen() {
		return nil, tagname.ErrOpenPrefix
	}
	history, err := l.History(naming, nil)
	if err != nil {
		return nil, err
	}
	return gate.Ascending(by, history.Releases()), nil
}

// Names returns the names of all tags.
func (l *Ledger) Names() []string {
	names := make([]string, len(l.Tags))
	for i, tag := range l.Tags {
		names[i] = tag.Name
	}
	return names
}

// FilesAt returns a release's files.
func (l *Ledger) FilesAt(r *gate.Release) (files tree.Files, err error) {
	if r.Commit, err = l.Peel(r.Index); err != nil {
		return nil, err
	}
	return tree.At(l.Objects, r.Commit)
}

// FirstIn returns the first of releases that is in the history, or nil.
func (l *Ledger) FirstIn(history *repo.Ancestry, releases []*gate.Release) (first *gate.Release, err error) {
	for _, r := range releases {
		if r.Commit, err = l.Peel(r.Index); err != nil {
			return nil, err
		}
		if contains, err := history.Contains(r.Commit); contains || err != nil {
			return r, err
		}
	}
	return first, nil
}

// IsPartial reports whether tags may be missing, since the run's rules need none.
func (l *Ledger) IsPartial() bool { return l.partial }
