package hook

import (
	"fmt"
	"io"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
)

// pushedTag is a tag in a push, and the object that the remote has under its name.
type pushedTag struct {
	repo.Tag
	replaces repo.ID
}

// readPush reads git's lines, "local-ref local-oid remote-ref remote-oid", and keeps the tags that are not deleted.
func readPush(lines io.Reader) (pushed []pushedTag, err error) {
	err = text.EachLine(lines, func(line string, number int) error {
		fields := strings.Fields(line)
		if len(fields) < 4 {
			return fmt.Errorf("line %d of the input, %s, is not what git gives a pre-push hook; "+
				"pass the hook's standard input on unchanged", number, text.Quote(line))
		}
		fields = fields[len(fields)-3:] // The local ref is as the user typed it, and can hold spaces.
		if name, isTag := strings.CutPrefix(fields[1], "refs/tags/"); isTag && !gitdata.IsZero(fields[0]) {
			pushed = append(pushed, pushedTag{repo.Tag{Name: name, Object: fields[0]}, fields[2]})
		}
		return nil
	})
	return pushed, err
}
