package ledger

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
)

// No message makes a commit vanish alone: a revert takes at least the commit that it undoes along.
func FuzzCommitMessages(f *testing.F) {
	f.Add("Revert \"feat: a\"", "feat: a")
	f.Add("This reverts commit bbbbbbb.", "fix!: b\n\nBREAKING CHANGE: c")
	f.Fuzz(func(t *testing.T, newer, older string) {
		log := []repo.Logged{{ID: strings.Repeat("a", 40), Message: newer}, {ID: strings.Repeat("b", 40), Message: older}}
		if left := withoutReverted(log); len(left) == 1 {
			t.Errorf("only %q is left", left[0].Message)
		}
		if demand, calls := version.Demanded(&version.Version{}, []string{newer, older}); calls && (demand.Part < 0 || demand.Part > 2) {
			t.Errorf("they call for the part %d", demand.Part)
		}
	})
}
