package gitwire

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"

	"github.com/verpack/verpack/internal/model/text"
)

// Filter says what a fetch leaves out, unless it is wanted by its id.
type Filter string

// The filters.
const (
	NoFilter    Filter = ""
	NoBlobs     Filter = "blob:none"
	CommitsOnly Filter = "tree:0"
)

// Request names the objects to fetch, and limits the history and files that come with them. A server that lacks such
// limits sends everything.
type Request struct {
	Wants  []string
	Depth  int // of each commit's history, itself included
	Filter Filter
}

// Fetch returns a packfile, whose content is still to be checked.
func (s *Server) Fetch(ctx context.Context, r Request) ([]byte, error) {
	if !s.offer.version2 {
		banded := s.offer.has("side-band-64k")
		return post(ctx, s, s.offer.oldRequest(r), func(answer io.Reader) ([]byte, error) {
			return readPack(answer, "NAK", banded)
		})
	}
	arguments := []string{"no-progress", "ofs-delta"}
	for _, id := range r.Wants {
		arguments = append(arguments, "want "+id)
	}
	arguments = append(append(arguments, s.offer.bounds(r)...), "done")
	return post(ctx, s, s.command("fetch", arguments...), func(answer io.Reader) ([]byte, error) {
		return readPack(answer, "packfile", true)
	})
}

func (o *offer) bounds(r Request) (lines []string) {
	if o.has("shallow") {
		lines = append(lines, "deepen "+strconv.Itoa(r.Depth))
	}
	// In version 0, what a filter has left out can be had later only from a server that takes any id.
	canFetchLater := o.version2 || r.Filter == CommitsOnly || o.has("allow-reachable-sha1-in-want")
	if r.Filter != NoFilter && o.has("filter") && canFetchLater {
		lines = append(lines, "filter "+string(r.Filter))
	}
	return lines
}

// oldRequest words a request in version 0.
func (o *offer) oldRequest(r Request) (lines []string) {
	for _, id := range r.Wants {
		// A server may refuse an id that it has not listed as a ref's own.
		if i := slices.IndexFunc(o.refs, func(tag Ref) bool { return tag.Peeled == id }); i >= 0 {
			id = o.refs[i].Object
		}
		lines = append(lines, "want "+id)
	}
	for _, feature := range []string{"multi_ack_detailed", "multi_ack", "side-band-64k", "ofs-delta",
		"no-progress", "shallow", "filter",
		"object-format=sha256"} {
		if o.has(feature) {
			lines[0] += " " + feature
		}
	}
	return append(append(lines, o.bounds(r)...), "", "done")
}

// readPack returns the pack that follows the opening line. It skips the lines before, since the pack itself shows
// where history is cut off.
func readPack(answer io.Reader, opening string, banded bool) ([]byte, error) {
	lines := newPackets(answer)
	for line := ""; line != opening; {
		var err error
		if line, err = lines.next(); err != nil {
			return nil, err
		}
	}
	var content io.Reader = lines.source
	if banded {
		content = sideband.NewDemuxer(sideband.Sideband64k, lines.source)
	}
	pack, err := io.ReadAll(content)
	if err == nil {
		return pack, nil
	}
	if said, gaveUp := lastWords(err); gaveUp {
		return nil, fmt.Errorf("the server gave up: %s", text.Quote(said))
	}
	if strings.HasPrefix(err.Error(), "unknown channel") {
		return nil, Malformed("its pack is not framed as git's is")
	}
	return nil, explainReading(err)
}

// lastWords returns what a server said on the band for fatal errors. go-git has no type for this error, so its text is
// matched.
func lastWords(err error) (said string, gaveUp bool) {
	if err == nil {
		return "", false
	}
	said, gaveUp = strings.CutPrefix(err.Error(), "unexpected error: ")
	return strings.TrimSpace(said), gaveUp
}
