package release

import (
	"errors"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// missingCompanions looks for each file that is named for the version or the number, as release notes are.
func missingCompanions(p *project.Project, report *gate.Report, onlyWarns bool) (problems []gate.Problem) {
	if !report.IsRelease() || report.Proposal.IsDevelopment() {
		return nil
	}
	for _, file := range p.Settings.Companions {
		values := report.Values(file)
		spelled := values.Version.WithMetadata("").String()
		file.Path = strings.NewReplacer("{version}", spelled, "{number}", values.Number.String()).Replace(file.Path)
		if hasContent(p.Files, file) {
			continue
		}
		file.Advisory = file.Advisory || onlyWarns
		problem := gate.RuleFiles.Errorf("%s is missing or empty; write it for %s", file.Path, spelled)
		problems = append(problems, problem.At(file.Path, 0).Of(file))
	}
	return problems
}

// hasContent takes any match of a glob, and a file that cannot be read here.
func hasContent(in tree.Files, entry versionfile.File) bool {
	matches, err := places.Expand(in, []versionfile.File{entry})
	return err != nil || slices.ContainsFunc(matches, func(match versionfile.File) bool {
		file, err := in.Stat(match.Path)
		if err != nil {
			return errors.Is(err, gitdata.ErrMissing)
		}
		saved, err := places.ReadOwn(file)
		return err != nil || strings.TrimSpace(scan.Decode(saved)) != ""
	})
}
