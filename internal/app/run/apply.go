package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/release"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
)

// drafts is the releases of one run, one for each package. They are written all or none.
type drafts []*draft

// apply does all the writing: first what others can refuse, and the files last.
func (all drafts) apply(ctx context.Context) error {
	for _, d := range all {
		for _, ref := range d.refs {
			if err := ref.create(ctx, d.Project); err != nil {
				return err
			}
		}
	}
	if all[0].tagsInClone() {
		return all.commitAndTag(ctx)
	}
	if err := all.createTags(ctx); err != nil {
		return err
	}
	var files []safewrite.File
	for _, d := range all {
		if err := d.applyUpload(ctx); err != nil || !d.planned.OK() {
			return err
		}
		files = append(files, d.artifact...)
	}
	for _, edit := range all.edits() {
		files = append(files, edit.File)
	}
	return safewrite.All(files)
}

// applyUpload attaches the artifact. A refusal replaces the plan's findings, since the rest of the plan is then not
// done.
func (d *draft) applyUpload(ctx context.Context) error {
	if d.asset == nil {
		return nil
	}
	uploaded, err := d.upload(ctx, *d.asset)
	if err == nil && uploaded.OK() {
		d.planned = gate.Join(uploaded, d.planned)
		return nil
	}
	d.planned = uploaded
	if !d.takesTag {
		return err
	}
	stays := fmt.Sprintf("the tag %s is made, and stays; run the job again once that is mended", d.asset.Tag)
	if err != nil {
		return fmt.Errorf("%w; %s", err, stays)
	}
	d.planned.Note(stays)
	return nil
}

// edits returns each stamped file once. Packages can share one, such as a lock file, and each builds on the one before.
func (all drafts) edits() (edits []release.Edit) {
	indexes := map[string]int{}
	for _, d := range all {
		for _, edit := range d.edits {
			if i, isShared := indexes[edit.Path]; isShared {
				edits[i].Content = edit.Content
			} else {
				indexes[edit.Path], edits = len(edits), append(edits, edit)
			}
		}
	}
	return edits
}

func contentsOf(edits []release.Edit) map[string][]byte {
	contents := map[string][]byte{}
	for _, edit := range edits {
		contents[edit.Path] = edit.Content
	}
	return contents
}

// tags returns the names of the tags that the run makes or finds. Packages without a prefix share theirs.
func (all drafts) tags() (names []string) {
	for _, d := range all {
		if d.takesTag && !slices.Contains(names, d.report.Proposal.Tag) {
			names = append(names, d.report.Proposal.Tag)
		}
	}
	return names
}

func (t *Tagging) message(tags ...string) string {
	return cmp.Or(t.Message, "Release "+strings.Join(tags, ", "))
}

func (all drafts) commitAndTag(ctx context.Context) error {
	tagging, names := all[0].Tagging, all.tags()
	if names == nil {
		return nil
	}
	steps := release.Steps{Edits: all.edits(), Message: tagging.message(names...), Verify: all.verify}
	for _, name := range names {
		steps.Tags = append(steps.Tags, release.Tag{Name: name, Message: tagging.message(name)})
	}
	err := tagging.Branch.Make(ctx, steps)
	if err != nil && all[0].Reserve != "" {
		return fmt.Errorf("%w. Only its number stays reserved, and this version will get it again", err)
	}
	return err
}

// verify fails if the release's commit does not hold the values that were judged.
func (all drafts) verify(commit repo.ID) error {
	for _, d := range all {
		files, err := tree.At(d.Project.Repo.Objects, commit)
		if err != nil {
			return err
		}
		problems, err := d.judgeStamped(files)
		if err != nil {
			return err
		}
		if problems != nil {
			return fmt.Errorf("a hook or an edit has changed the commit: %s", problems[0].Cause())
		}
	}
	return nil
}

// errTagTaken is the error where another job has made one of the tags on another commit.
var errTagTaken = errors.New("another job has just made the tag on another commit; run again")

// createTags makes the tags that the remote lacks.
func (all drafts) createTags(ctx context.Context) error {
	if all.tags() == nil {
		return nil
	}
	missing, err := all.missingTags(ctx)
	if err != nil {
		return err
	}
	return createRefs(ctx, all[0].Project, "the tag "+strings.Join(all.tags(), " and "), missing, all.missingTags)
}

func (all drafts) missingTags(ctx context.Context) (missing []remote.NewRef, err error) {
	first := all[0]
	list, err := first.Project.Remote().Tags(ctx, "")
	if err != nil {
		return nil, err
	}
	for _, name := range all.tags() {
		switch i := slices.IndexFunc(list.Tags, func(tag repo.Tag) bool { return tag.Name == name }); {
		case i < 0:
			missing = append(missing, remote.NewTag(name, first.Tagging.message(name), first.Proposal.Commit, time.Now()))
		case list.Tags[i].Peeled != first.Proposal.Commit:
			return nil, errTagTaken
		}
	}
	return missing, nil
}
