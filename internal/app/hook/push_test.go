package hook

import (
	"strings"
	"testing"
)

func FuzzReadPush(f *testing.F) {
	f.Add("HEAD@{1 day ago} 12 refs/tags/v1 00\n(delete) 00 refs/tags/v2 12\n")
	f.Fuzz(func(t *testing.T, lines string) {
		pushed, _ := readPush(strings.NewReader(lines))
		for _, tag := range pushed {
			if strings.Trim(tag.Object, "0") == "" || tag.replaces == "" {
				t.Errorf("%q pushes %+v", lines, tag)
			}
		}
	})
}
