package release

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/git/gitdata"
)

// undo takes back the tags, the commit and the files, and says what it had to leave.
// Each is taken back only while it is as this run left it.
func (p *progress) undo() (left []string) {
	for _, ref := range slices.Sorted(maps.Keys(p.tags)) {
		if _, err := p.git.Output("update-ref", "-d", ref, p.tags[ref]); err != nil {
			left = append(left, fmt.Sprintf("the tag %s stays", strings.TrimPrefix(ref, gitdata.TagsPrefix)))
		}
	}
	if p.commit != "" {
		if err := p.undoCommit(); err != nil {
			return append(left, fmt.Sprintf("the commit %.10s stays, since %v", p.commit, err))
		}
	}
	var files []safewrite.File
	for _, edit := range p.written {
		if holds(edit.Path, edit.Old) {
			continue
		}
		if use := p.useOf(edit); use != "" {
			left = append(left, fmt.Sprintf("%s stays as it is, since it has been %s meanwhile", edit.Name, use))
			continue
		}
		files = append(files, safewrite.File{Name: edit.Name, Path: edit.Path, Content: edit.Old})
	}
	if err := safewrite.All(files); err != nil {
		left = append(left, err.Error())
	}
	return left
}

// useOf returns "edited", "committed" or "staged" if somebody else has used a stamped file, and else "". Call it after
// the release's commit is undone.
func (p *progress) useOf(edit Edit) string {
	if !holds(edit.Path, edit.Content) {
		return "edited"
	}
	// Where git cannot tell, the file goes back: it holds nothing but the stamp.
	if committed, _ := p.changed(p.head, "HEAD", "--", literal(edit.Path)); len(committed) > 0 {
		return "committed"
	}
	if staged, _ := p.changed("--cached", p.head, "--", literal(edit.Path)); len(staged) > 0 {
		return "staged"
	}
	return ""
}

// undoCommit moves the index and the branch back, both or neither. It touches no file, and nothing that has been staged since.
func (p *progress) undoCommit() error {
	if !p.isAt(p.commit) {
		return errors.New("the branch has moved on or was left")
	}
	committed, err := p.changed(p.head, p.commit, "--")
	if err != nil {
		return err
	}
	staged, err := p.changed("--cached", p.commit, "--")
	if err != nil {
		return err
	}
	ours := slices.DeleteFunc(committed, func(name string) bool { return slices.Contains(staged, name) })
	if err := p.resetIndex(p.head, ours); err != nil {
		return err
	}
	if _, err := p.git.Output("update-ref", "-m", "verpack: undo a release", p.ref, p.head, p.commit); err != nil {
		return errors.Join(err, p.resetIndex(p.commit, ours))
	}
	return nil
}
