package gitwire

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"
	"github.com/go-git/go-git/v5/storage/memory"
)

// Create asks for a new ref at a commit, which has no parent and the empty tree. The server refuses if the ref exists.
// After an error, only a listing tells whether the ref was made.
func Create(ctx context.Context, client *http.Client, address, ref string, commit []byte) error {
	s, err := dialService(ctx, client, address, receivePack)
	if err != nil {
		return err
	}
	if s.offer.objectFormat() == "sha256" {
		return errors.New("it names objects by SHA-256, which takes the git program")
	}
	banded := s.offer.has("side-band-64k")
	request, err := creation(ref, commit, banded)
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

// readReport reads what became of the ref. A hook's words come on the side band.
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
	case err != nil || len(report.CommandStatuses) != 1:
		return CutShort()
	case report.UnpackStatus != "ok":
		return Refused(report.UnpackStatus, said.String())
	case report.Error() != nil:
		return Refused(report.CommandStatuses[0].Status, said.String())
	}
	return nil
}

func creation(ref string, commit []byte, banded bool) ([]byte, error) {
	storage := memory.NewStorage()
	commitID, commitErr := keep(storage, plumbing.CommitObject, commit)
	treeID, treeErr := keep(storage, plumbing.TreeObject, nil)
	var pack, out bytes.Buffer
	_, packErr := packfile.NewEncoder(&pack, storage, false).Encode([]plumbing.Hash{commitID, treeID}, 0)

	request := packp.NewReferenceUpdateRequest()
	request.Commands = []*packp.Command{{Name: plumbing.ReferenceName(ref), Old: plumbing.ZeroHash, New: commitID}}
	request.Packfile = io.NopCloser(&pack)
	var bandErr error
	if banded {
		bandErr = request.Capabilities.Set(capability.Sideband64k)
	}
	if err := cmp.Or(bandErr, commitErr, treeErr, packErr, request.Capabilities.Set(capability.ReportStatus)); err != nil {
		return nil, err
	}
	err := request.Encode(&out)
	return out.Bytes(), err
}

func keep(storage *memory.Storage, kind plumbing.ObjectType, content []byte) (plumbing.Hash, error) {
	object := &plumbing.MemoryObject{}
	object.SetType(kind)
	if _, err := object.Write(content); err != nil {
		return plumbing.ZeroHash, err
	}
	return storage.SetEncodedObject(object)
}
