package repo

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// UseGit makes the git program read the refs, the index and the objects.
func (r *Repo) UseGit() error {
	if err := r.useGit(); err != nil {
		return err
	}
	whole := r.Objects.Whole
	r.Objects = newObjects(r.store)
	r.Objects.Whole = whole
	return nil
}

func FuzzGitsOutput(f *testing.F) {
	f.Add("abc refs/tags/v1\n")
	f.Add("H 100644 abc 0\tpath\x00")
	f.Add("core.bare\nfalse\x00")
	f.Fuzz(func(t *testing.T, output string) {
		for _, tag := range parseRefs(output, gitdata.TagsPrefix) {
			if !strings.Contains(output, tag.Object+" refs/tags/"+tag.Name) {
				t.Errorf("the tag %v is not in the listing", tag)
			}
		}
		for _, entry := range parseStaged(output) {
			if !strings.Contains(output, entry.ID) || !strings.Contains(output, entry.Name) {
				t.Errorf("the entry %v is not in the listing", entry)
			}
		}
		if _, hasEmptyKey := gitdata.ParseConfigList(output)[""]; hasEmptyKey {
			t.Error("a setting has no name")
		}
	})
}
