package release

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/github"
	"github.com/verpack/verpack/internal/num"
)

const defaultArtifact = "verpack.json"

// Uploads is the artifacts that earlier runs attached to releases.
type Uploads struct {
	releases *github.Releases
	name     string // of this run's
}

// numbers returns those in the releases' artifacts, and the one that an earlier run gave this very proposal.
func (u *Uploads) numbers(ctx context.Context, releases []*gate.Release, proposal *gate.Proposal) (
	attached []gate.Shipped, recorded *num.Nat, err error,
) {
	wanted := []github.Wanted{{Tag: proposal.Tag, Names: []string{u.name}}}
	for _, r := range releases {
		// An artifact's name can hold its version, and can have been the default before.
		renamed := strings.ReplaceAll(u.name, proposal.Version.String(), r.Version.String())
		wanted = append(wanted, github.Wanted{Tag: r.Tag, Names: slices.Compact([]string{u.name, renamed, defaultArtifact})})
	}
	contents, err := u.releases.Download(ctx, wanted)
	if err != nil {
		return nil, nil, err
	}
	if n, commit, sound := readArtifact(contents[0]); sound && commit == proposal.Commit {
		recorded = &n
	}
	for i, r := range releases {
		if n, _, sound := readArtifact(contents[i+1]); sound {
			attached = append(attached, gate.Shipped{Release: r, Number: n, Source: "in its artifact"})
		}
	}
	return attached, recorded, nil
}

func readArtifact(content []byte) (n num.Nat, commit string, sound bool) {
	var stored struct {
		Schema         int
		Number, Commit string
	}
	if err := json.Unmarshal(content, &stored); err != nil || stored.Schema < 1 || !num.IsDigits(stored.Number) {
		return num.Nat{}, "", false
	}
	return num.FromDigits(stored.Number), stored.Commit, true
}
