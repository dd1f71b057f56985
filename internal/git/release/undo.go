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
		if holds(edit.Path, edit.Content) {
			files = append(files, safewrite.File{Name: edit.Name, Path: edit.Path, Content: edit.Old})
		} else if !holds(edit.Path, edit.Old) {
			left = append(left, edit.Name+" keeps the new version, since it has been edited meanwhile")
		}
	}
	if err := safewrite.All(files); err != nil {
		left = append(left, err.Error())
	}
	return left
}

// undoCommit moves the branch and the index back. It touches no file, and nothing that has been staged since.
func (p *progress) undoCommit() error {
	current, _ := p.git.Output("symbolic-ref", "--quiet", "HEAD")
	if strings.TrimSpace(string(current)) != p.ref || p.resolve(p.ref) != p.commit {
		return errors.New("the branch has moved on or was left")
	}
	committed, err := p.changed(p.head, p.commit)
	if err != nil {
		return err
	}
	staged, err := p.changed("--cached", p.commit)
	if err != nil {
		return err
	}
	if _, err := p.git.Output("update-ref", "-m", "verpack: undo a release", p.ref, p.head, p.commit); err != nil {
		return err
	}
	var paths []string
	for _, name := range committed {
		if !slices.Contains(staged, name) {
			paths = append(paths, ":(literal)"+name)
		}
	}
	if paths == nil {
		return nil
	}
	_, err = p.git.Output(append([]string{"reset", "--quiet", p.head, "--"}, paths...)...)
	return err
}

// changed returns the paths that git diff shows for these arguments.
func (p *progress) changed(between ...string) ([]string, error) {
	out, err := p.git.Output(slices.Concat([]string{"diff", "--name-only", "--no-renames", "-z"}, between, []string{"--"})...)
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == 0 }), err
}
