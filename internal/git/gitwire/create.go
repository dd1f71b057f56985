package gitwire

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/storage/memory"

	"github.com/verpack/verpack/internal/model/text"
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
	request, err := creation(ref, commit)
	if err != nil {
		return err
	}
	response, err := s.send(ctx, http.MethodPost, s.base.JoinPath(receivePack), request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	status := packp.NewReportStatus()
	if err := status.Decode(response.Body); err != nil || len(status.CommandStatuses) != 1 {
		return CutShort()
	}
	if err := status.Error(); err != nil {
		return fmt.Errorf("%w: %s", ErrRefused, text.Safe(text.Clip(err.Error(), 300)))
	}
	return nil
}

func creation(ref string, commit []byte) ([]byte, error) {
	storage := memory.NewStorage()
	commitID, commitErr := keep(storage, plumbing.CommitObject, commit)
	treeID, treeErr := keep(storage, plumbing.TreeObject, nil)
	var pack, out bytes.Buffer
	_, packErr := packfile.NewEncoder(&pack, storage, false).Encode([]plumbing.Hash{commitID, treeID}, 0)

	request := packp.NewReferenceUpdateRequest()
	request.Commands = []*packp.Command{{Name: plumbing.ReferenceName(ref), Old: plumbing.ZeroHash, New: commitID}}
	request.Packfile = io.NopCloser(&pack)
	if err := cmp.Or(commitErr, treeErr, packErr, request.Capabilities.Set(capability.ReportStatus)); err != nil {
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

// ErrRefused is the error where the server took the request, and did not make the ref.
var ErrRefused = errors.New("the server refuses")
