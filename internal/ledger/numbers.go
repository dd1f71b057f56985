package ledger

import (
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// Numbering is what some settings say of numbers.
type Numbering struct {
	Path   string // of the settings file; empty if there is none
	Layout *layout.Layout
	Files  []versionfile.File
}

// Archive reads what a release's commit holds.
type Archive interface {
	Read(at repo.Files, list []versionfile.File) ([]versionfile.Contents, error)
	Numbering(at repo.Files) (then Numbering, found bool, err error)
}

// Shipped returns the number in a release's files, else the one by its settings. It is nil where its tag tells neither.
func (l *Ledger) Shipped(r *gate.Release, today Numbering, archive Archive) (*gate.Shipped, error) {
	at, err := l.FilesAt(r)
	if err != nil {
		return nil, err
	}
	contents, err := archive.Read(at, today.Files)
	if shipped := gate.ShippedIn(contents, &r.Version); shipped != nil || err != nil {
		return shipped, err
	}
	then, found, err := archive.Numbering(at)
	if err != nil || !found {
		return nil, err
	}
	contents, err = archive.Read(at, then.Files) // A file may have moved since.
	if shipped := gate.ShippedIn(contents, &r.Version); shipped != nil || err != nil {
		return shipped, err
	}
	if packed := then.Layout.Pack(&r.Version); packed.HasNumber {
		return &gate.Shipped{Number: packed.Number, Source: "by " + then.Path + " at its tag"}, nil
	}
	return nil, nil
}
