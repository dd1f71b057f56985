package adopt

import (
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// ignoreStrays adds to tag-ignore the tags that the gate warns of as skipped. That warning advises init --update.
func (u *update) ignoreStrays() error {
	strays, err := u.survey.strays(u.learned)
	if err != nil {
		return err
	}
	ignored := u.document.List("tag-ignore")
	for _, glob := range tagGlobs(strays) {
		ignored.Add(yamltree.Scalar(glob), "")
		u.learned.notes = append(u.learned.notes, text.Quote(glob)+" only looks like a version, and goes into tag-ignore; "+
			"if it is a release, tag it again with a version such as 1.2.3")
	}
	ignored.Save()
	return nil
}
