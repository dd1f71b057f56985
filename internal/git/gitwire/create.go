package gitwire

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"
	"github.com/go-git/go-git/v5/storage/memory"
)

// ErrSHA256 is the error for a remote that Create cannot write to.
var ErrSHA256 = errors.New("it names objects by SHA-256, which takes the git program with credentials of its own")

// NewRef is a ref to make, with the one object that the remote lacks: an annotated tag, or a commit that has no parent
// and the empty tree.
type NewRef struct {
	Name string
	Kind string // of the object
	Data []byte
}

// Create asks for new refs, all or none. The server refuses if one exists. After an error, only a listing tells
// whether the refs were made.
func Create(ctx context.Context, client *http.Client, address string, refs []NewRef) error {
	s, err := dialService(ctx, client, address, receivePack)
	if err != nil {
		return err
	}
	if s.offer.objectFormat() == "sha256" {
		return ErrSHA256
	}
	if len(refs) > 1 && !s.offer.has("atomic") {
		return Refused("it cannot make several refs at once", "")
	}
	banded := s.offer.has("side-band-64k")
	request, err := creation(refs, banded)
	if err != nil {
		return err
	}
	response, err := s.send(ctx, http.MethodPost, s.base.JoinPath(receivePack), request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return readReport(response.Body, banded)
}

// readReport reads what became of the refs. A hook's words come on the side band.
func readReport(answer io.Reader, banded bool) error {
	var said strings.Builder
	if banded {
		bands := sideband.NewDemuxer(sideband.Sideband64k, answer)
		bands.Progress = &said
		answer = bands
	}
	content, err := io.ReadAll(answer)
	if last, gaveUp := lastWords(err); gaveUp {
		return Refused(last, said.String())
	}
	report := packp.NewReportStatus()
	switch err := report.Decode(bytes.NewReader(content)); {
	case err != nil || len(report.CommandStatuses) == 0:
		return CutShort()
	case report.UnpackStatus != "ok":
		return Refused(report.UnpackStatus, said.String())
	case report.Error() != nil:
		isCause := func(c *packp.CommandStatus) bool { return c.Status != "ok" && !strings.Contains(c.Status, "atomic") }
		return Refused(report.CommandStatuses[max(slices.IndexFunc(report.CommandStatuses, isCause), 0)].Status, said.String())
	}
	return nil
}

func creation(refs []NewRef, banded bool) ([]byte, error) {
	storage, request := memory.NewStorage(), packp.NewReferenceUpdateRequest()
	emptyTree, fault := keep(storage, "tree", nil)
	var ids []plumbing.Hash
	for _, ref := range refs {
		id, err := keep(storage, ref.Kind, ref.Data)
		ids, fault = append(ids, id), cmp.Or(fault, err)
		request.Commands = append(request.Commands, &packp.Command{Name: plumbing.ReferenceName(ref.Name), New: id})
	}
	if refs[0].Kind == "commit" {
		ids = append(ids, emptyTree)
	}
	var pack, out bytes.Buffer
	_, packErr := packfile.NewEncoder(&pack, storage, false).Encode(ids, 0)
	request.Packfile = io.NopCloser(&pack)
	if banded {
		fault = cmp.Or(fault, request.Capabilities.Set(capability.Sideband64k))
	}
	if len(refs) > 1 {
		fault = cmp.Or(fault, request.Capabilities.Set(capability.Atomic))
	}
	if err := cmp.Or(fault, packErr, request.Capabilities.Set(capability.ReportStatus)); err != nil {
		return nil, err
	}
	err := request.Encode(&out)
	return out.Bytes(), err
}

func keep(storage *memory.Storage, kindName string, data []byte) (plumbing.Hash, error) {
	kind, err := plumbing.ParseObjectType(kindName)
	if err != nil {
		return plumbing.ZeroHash, err
	}
	object := &plumbing.MemoryObject{}
	object.SetType(kind)
	if _, err := object.Write(data); err != nil {
		return plumbing.ZeroHash, err
	}
	return storage.SetEncodedObject(object)
}
