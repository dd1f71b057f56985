package release

import (
	"bytes"
	"encoding/json"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
)

// artifact is schema 1. Users store it, and an upload compares its bytes, so its form is fixed.
type artifact struct {
	Schema      int               `json:"schema"`
	Version     string            `json:"version"`
	Tag         string            `json:"tag"`
	Commit      string            `json:"commit"`
	Number      string            `json:"number"`
	Hex         string            `json:"hex"`
	Layout      layout.Spec       `json:"layout"`
	Vars        map[string]string `json:"vars,omitempty"`
	Fingerprint string            `json:"fingerprint"`
}

// artifactOf returns the file that records a passed release.
func artifactOf(report *gate.Report) ([]byte, error) {
	l, proposal := report.Layout, report.Proposal
	a := artifact{
		Schema: 1, Version: proposal.Version.String(), Tag: proposal.Tag, Commit: proposal.Commit,
		Number: report.Number.String(), Hex: report.Number.Hex(),
		Layout: l.Spec(), Vars: map[string]string{}, Fingerprint: l.Fingerprint(),
	}
	for _, v := range l.Vars() {
		a.Vars[v.Name] = v.Value.String()
	}
	var content bytes.Buffer
	encoder := json.NewEncoder(&content)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(a)
	return content.Bytes(), err
}
