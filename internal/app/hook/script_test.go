package hook

import (
	"strings"
	"testing"
)

// A script that gets the hook's line runs it, and keeps every line that it had.
func FuzzAddedTo(f *testing.F) {
	f.Add("#!/bin/sh\n. \"$(dirname \"$0\")/_/husky.sh\"\nnpm test", true)
	f.Add("exec lint", false)
	f.Fuzz(func(t *testing.T, content string, isPush bool) {
		s := script{name: map[bool]string{true: "pre-push", false: "pre-commit"}[isPush]}
		added := s.addedTo(content)
		if !s.isIn(added) || !s.isIn(s.chained(content)) {
			t.Errorf("%q does not run the hook", added)
		}
		for line := range strings.Lines(content) {
			if !strings.Contains(added, line) {
				t.Errorf("%q lacks %q", added, line)
			}
		}
	})
}
