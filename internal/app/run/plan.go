package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/places"
)

// plan is all that a passed release writes. It is data, and making it changes nothing.
type plan struct {
	// Findings has what stands in the way of a write, and else what will have been done.
	gate.Findings
	refs   []pendingRef
	upload *github.Asset
	files  []safewrite.File
}

func (c *Case) plan(report *gate.Report, f facts) (planned plan, err error) {
	if c.stamps() {
		if c.Project.IsBare() {
			return plan{}, errors.New("a bare repository has no files to stamp; run verpack in a checkout")
		}
		planned = c.planStamp(report, slices.Concat(f.Files, f.Unlisted), tree.Folder(c.Project.Root, nil))
		f.deletionFor(planned.Problems).AddTo(planned.Problems)
	}
	if c.Reserve != "" {
		refs, found := c.planReservations(report, f.reserved)
		planned.refs, planned.Findings = refs, gate.Join(planned.Findings, found)
	}
	artifact, err := artifactOf(report)
	if err != nil {
		return plan{}, err
	}
	if c.Artifact != "" {
		planned.files = append(planned.files, safewrite.File{Name: c.Artifact, Path: c.Project.OnDisk(c.Artifact), Content: artifact})
		planned.Show(gate.RuleFiles.Checkf("%s records the number %s", c.Artifact, report.Number()).For("artifact"))
	}
	if c.Upload != nil && report.Released {
		planned.Note(fmt.Sprintf("nothing is uploaded, since %s was released from another commit", report.Proposal.Tag))
		planned.Show(gate.RuleUnique.Skipf("upload, since the release is of another commit").For("upload"))
	} else if c.Upload != nil {
		proposal := report.Proposal
		planned.upload = &github.Asset{
			Name: c.artifactName(), Content: artifact, Tag: proposal.Tag, Commit: proposal.Commit,
			Prerelease: !proposal.Version.IsStable(),
		}
	}
	return planned, nil
}

// apply does all the writing: first what others can refuse, and the files last.
// It returns what the plan and the writes have to say.
func (p plan) apply(ctx context.Context, c *Case) (gate.Findings, error) {
	if !p.OK() {
		return gate.Found(p.Problems...), nil
	}
	if c.DryRun {
		return p.Findings, nil
	}
	for _, ref := range p.refs {
		if err := ref.create(ctx, c.Project); err != nil {
			return gate.Findings{}, err
		}
	}
	var uploaded gate.Findings
	if p.upload != nil {
		var err error
		if uploaded, err = c.upload(ctx, *p.upload); err != nil || !uploaded.OK() {
			return uploaded, err
		}
	}
	return gate.Join(uploaded, p.Findings), safewrite.All(p.files)
}

// stamp is a file as it is to be, and what changes in it.
type stamp struct {
	file    safewrite.File
	changes []versionfile.Change
}

// planStamp puts a passed version into the version files. A file that cannot take it is a problem.
func (c *Case) planStamp(report *gate.Report, files []versionfile.Contents, in tree.Files) (planned plan) {
	if len(files) == 0 {
		planned.Add(gate.RuleFiles.Errorf("there is no version file with a literal version to stamp; list one in files"))
	}
	var stamps []*stamp
	byPath := map[string]*stamp{} // Two entries can lead to one file, which then takes both stamps.
	for _, contents := range files {
		file := contents.File
		loaded, fault := load(in, contents)
		if fault == nil && byPath[loaded.Path] == nil {
			byPath[loaded.Path] = &stamp{file: loaded}
			stamps = append(stamps, byPath[loaded.Path])
		}
		values := report.Values(file)
		if fault == nil {
			fault = byPath[loaded.Path].add(file, values, c.listsIn(file.Path))
		}
		check := gate.RuleFiles.Checkf("%s takes the values of %s", file.Path, values.Version)
		if fault != nil {
			planned.Add(gate.FileFault(file.Path, fault).Of(file))
			check = gate.RuleFiles.Skipf("%s, since it cannot be stamped", file.Path)
		}
		planned.Show(check.In(file.Path).For(gate.FileSubject(file)))
	}
	for _, s := range stamps {
		if len(s.changes) > 0 {
			planned.files = append(planned.files, s.file)
			planned.Note(s.notes(c.DryRun)...)
		}
	}
	if planned.files == nil && c.Occasion == gate.ForStamp {
		planned.Note(fmt.Sprintf("the files hold %s already", report.Proposal.Version))
	}
	planned.Show(gate.RuleFiles.Checkf("the stamp changes %s", text.Count(len(planned.files), "file")).For("stamp"))
	return planned
}

// load reads a file that is to be stamped, wherever its links lead within the repository.
func load(in tree.Files, contents versionfile.Contents) (safewrite.File, *versionfile.Fault) {
	name := contents.File.Path
	if contents.VersionFault != nil && contents.File.Glob == name {
		return safewrite.File{}, contents.VersionFault // The glob matches nothing.
	}
	file, err := in.Stat(name)
	if err != nil {
		return safewrite.File{}, places.Fault(err)
	}
	content, err := places.ReadOwn(file)
	if err != nil {
		return safewrite.File{}, places.Fault(err)
	}
	return safewrite.File{Name: name, Path: cmp.Or(file.Path, name), Content: content}, nil
}

func (s *stamp) add(entry versionfile.File, values versionfile.Values, lists []versionfile.File) *versionfile.Fault {
	content, changes, fault := versionfile.Stamp(entry, s.file.Content, values)
	if fault == nil {
		fault = versionfile.KeepsLists(lists, s.file.Content, content)
	}
	if fault == nil {
		s.file.Content, s.changes = content, append(s.changes, changes...)
	}
	return fault
}

func (s *stamp) notes(isDryRun bool) (notes []string) {
	const most = 20
	verb := "now holds"
	if isDryRun {
		verb = "would hold"
	}
	for _, change := range s.changes[:min(len(s.changes), most)] {
		notes = append(notes, fmt.Sprintf("%s:%d %s %s in place of %s",
			s.file.Name, change.Line, verb, cmp.Or(change.New, "nothing"), cmp.Or(change.Old, "nothing")))
	}
	return notes
}
