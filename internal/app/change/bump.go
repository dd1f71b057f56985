package change

import (
	"context"
	"fmt"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

// wayToBump advises the least bump that fits the layout, and leads above the last release and all that the files have held.
func wayToBump(ctx context.Context, p *project.Project, held []gate.Holding) string {
	var from *version.Version
	for _, h := range held {
		if h.Version != nil && (from == nil || version.Compare(&h.Version.Version, from) > 0) {
			from = &h.Version.Version
		}
	}
	if from == nil {
		return "list the file that holds the version in files, and raise it there"
	}
	start := " " + from.String()
	last, _ := run.LastRelease(ctx, p) // Without the tags, the command names its start.
	if released, err := version.Parse(last.Spelled); err == nil && version.Compare(&released, from) >= 0 {
		from, start = &released, ""
	}
	const patch = 2
	for part := patch; part >= 0; part-- {
		if next, err := from.Raise(part); err == nil && !gate.HasError(gate.Fit(p.Settings.Policy.Layout, &next)) {
			return run.Advise(p, fmt.Sprintf("bump %s%s --write", version.PartName(part), start))
		}
	}
	return "move to a layout with room for a higher version, and raise it"
}

// holdings returns what the files hold where the branch left its base, and at the base's tip.
func (s span) holdings(ctx context.Context, changes []*change) (held []gate.Holding) {
	for _, c := range changes {
		snapshots, _ := s.snapshots(ctx, c) // The verdict has told of what cannot be read.
		for _, snapshot := range snapshots {
			held = append(held, snapshot.Holding)
		}
	}
	return held
}
