package run

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/release"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/places"
)

// draft is a judged case, with all that it writes if it has passed. Making one writes nothing.
type draft struct {
	*Case
	report gate.Report
	facts  facts

	// planned has the problems that block a write or, if there are none, the notes and checks for the writes.
	planned  gate.Findings
	refs     []pendingRef
	takesTag bool
	asset    *github.Asset
	edits    []release.Edit
	artifact []safewrite.File // none or one
}

func (d *draft) isRefused() bool { return !d.report.OK() || !d.planned.OK() }

// plan works out each write. The stamp goes on from the files as the run's earlier packages leave them.
func (d *draft) plan(earlier []release.Edit) error {
	if d.stamps() {
		if d.Project.IsBare() {
			return errors.New("a bare repository has no files to stamp; run verpack in a checkout")
		}
		onDisk := tree.Folder(d.Project.Root, nil)
		files := slices.Concat(d.facts.Files, d.facts.Unlisted)
		d.edits, d.planned = d.planStamp(&d.report, files, tree.Overlay(onDisk, onDisk, contentsOf(earlier)))
	}
	if err := d.nameTag(); err != nil {
		return err
	}
	if d.Reserve != "" {
		refs, found := d.planReservations(&d.report, d.facts.reserved)
		d.refs, d.planned = refs, gate.Join(d.planned, found)
	}
	return d.planArtifact()
}

func (d *draft) planArtifact() error {
	if d.Artifact == "" && d.Upload == nil {
		return nil
	}
	content, err := artifactOf(&d.report)
	if err != nil {
		return err
	}
	if d.Artifact != "" {
		d.artifact = []safewrite.File{{Name: d.Artifact, Path: d.Project.OnDisk(d.Artifact), Content: content}}
		d.planned.Show(gate.RuleFiles.Checkf("%s records the number %s", d.Artifact, d.report.Number()).For("artifact"))
	}
	switch proposal := d.report.Proposal; {
	case d.Upload == nil:
	case d.report.Released:
		d.planned.Note(fmt.Sprintf("nothing is uploaded, since %s was released from another commit", proposal.Tag))
		d.planned.Show(gate.RuleUnique.Skipf("upload, since the release is of another commit").For("upload"))
	default:
		d.asset = &github.Asset{
			Name: d.artifactName(), Content: content, Tag: proposal.Tag, Commit: proposal.Commit,
			Prerelease: !proposal.Version.IsStable(),
		}
	}
	return nil
}

// stamp is a file as it is to be, and what changes in it.
type stamp struct {
	file    release.Edit
	changes []versionfile.Change
}

// planStamp puts a passed version into the version files. A file that cannot take it is a problem.
func (c *Case) planStamp(report *gate.Report, files []versionfile.Contents, in tree.Files) (edits []release.Edit, planned gate.Findings) {
	if len(files) == 0 && !c.tagsInClone() {
		planned.Add(gate.RuleFiles.Errorf("there is no version file with a literal version to stamp; list one in files"))
	}
	var stamps []*stamp
	byPath := map[string]*stamp{} // Two entries can lead to one file, which then takes both stamps.
	for _, contents := range files {
		file := contents.File
		loaded, fault := load(in, contents)
		if fault == nil && byPath[loaded.Path] == nil {
			byPath[loaded.Path] = &stamp{file: release.Edit{File: loaded, Old: slices.Clone(loaded.Content)}}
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
			edits = append(edits, s.file)
			planned.Note(s.notes(c.DryRun)...)
			planned.Add(s.halfStamped()...)
		}
	}
	if edits == nil && c.Occasion == gate.ForStamp {
		planned.Note(fmt.Sprintf("the files hold %s already", report.Proposal.Version))
	}
	planned.Show(gate.RuleFiles.Checkf("the stamp changes %s", text.Count(len(edits), "file")).For("stamp"))
	return edits, planned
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

// halfStamped warns of each address of which a template reads only one of two versions.
func (s *stamp) halfStamped() (warnings []gate.Problem) {
	lines := strings.Split(scan.Decode(s.file.Content), "\n")
	for _, change := range slices.Compact(slices.Clone(s.changes)) {
		if change.Line <= len(lines) && scan.IsHalfStamped(lines[change.Line-1], change.Old, change.New) {
			warning := gate.RuleFiles.Warnf("%s keeps %s in the word that gets %s; if both are the version, widen that file's template",
				s.file.Name, change.Old, change.New)
			warnings = append(warnings, warning.At(s.file.Name, change.Line))
		}
	}
	return warnings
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
