package ledger

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
)

// MessagesSince returns the messages of the commits that heads have and base has not, except reverted commits. With
// paths, a commit that calls for a release counts only if it touches one of the paths.
func (l *Ledger) MessagesSince(base repo.ID, heads []repo.ID, paths []string) (messages []string, err error) {
	log, err := l.Objects.Since(base, heads...)
	if err != nil {
		return nil, err
	}
	for _, c := range withoutReverted(log) {
		counts := true
		if _, calls := version.Demanded(&version.Version{}, []string{c.Message}); calls && paths != nil {
			var fault error
			counts, fault = l.Objects.Touches(c, paths)
			err = cmp.Or(err, fault) // It goes on, so that all the trees that the clone lacks are asked for at once.
		}
		if counts {
			messages = append(messages, c.Message)
		}
	}
	return messages, err
}

// withoutReverted leaves out each commit and its revert. The newest come first, so a reverted revert undoes nothing.
func withoutReverted(log []repo.Logged) []repo.Logged {
	gone := map[repo.ID]bool{}
	for i, c := range log {
		if gone[c.ID] {
			continue
		}
		for _, undone := range undoneBy(c, log[i+1:]) {
			gone[c.ID], gone[undone.ID] = true, true
			for _, id := range broughtBy(undone, log) {
				gone[id] = true
			}
		}
	}
	return slices.DeleteFunc(log, func(c repo.Logged) bool { return gone[c.ID] })
}

// undoneBy returns the commits that a revert undoes, by the ids after "This reverts commit". A pull request's revert
// has no ids, so it goes by the quoted subject.
func undoneBy(revert repo.Logged, earlier []repo.Logged) (undone []repo.Logged) {
	const shortestID = 7
	claims := strings.Split(revert.Message, "This reverts commit ")[1:]
	for _, claim := range claims {
		id := claim[:len(claim)-len(strings.TrimLeft(claim, "0123456789abcdef"))]
		i := slices.IndexFunc(earlier, func(c repo.Logged) bool {
			return len(id) >= shortestID && strings.HasPrefix(c.ID, id)
		})
		if i >= 0 {
			undone = append(undone, earlier[i])
		}
	}
	quoted, isRevert := strings.CutPrefix(revert.Subject(), `Revert "`)
	if end := strings.LastIndexByte(quoted, '"'); len(claims) == 0 && isRevert && end >= 0 {
		if i := slices.IndexFunc(earlier, func(c repo.Logged) bool { return c.Subject() == quoted[:end] }); i >= 0 {
			return earlier[i : i+1]
		}
	}
	return undone
}

// broughtBy returns the commits of the log that a merge added to its first parent's.
func broughtBy(merge repo.Logged, log []repo.Logged) (brought []repo.ID) {
	if len(merge.Parents) < 2 {
		return nil
	}
	parents, seen := map[repo.ID][]repo.ID{}, map[repo.ID]bool{}
	for _, c := range log {
		parents[c.ID] = c.Parents
	}
	for i, parent := range merge.Parents {
		for queue := []repo.ID{parent}; len(queue) > 0; queue = queue[1:] {
			if id := queue[0]; !seen[id] {
				seen[id], queue = true, append(queue, parents[id]...)
				if i > 0 {
					brought = append(brought, id)
				}
			}
		}
	}
	return brought
}
