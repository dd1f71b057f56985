package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// Stamp writes a version and its number into the version files. It checks syntax and fits alone.
func (p *Project) Stamp(ctx context.Context, argument string, dryRun bool) (report gate.Report, err error) {
	head, err := p.head()
	if err == nil {
		report, err = p.check(ctx, Job{Argument: argument, Stamp: true}, head, p.Policy.FormOnly())
	}
	var outputs []output
	if err == nil {
		outputs, err = p.stamps(&report)
	}
	switch {
	case err != nil || !report.IsRelease():
	case len(outputs) == 0:
		report.Notes = append(report.Notes, fmt.Sprintf("the files hold %s already", report.Proposal.Version))
	case dryRun:
		report.Notes = append(report.Notes, changeNotes(outputs, "would hold")...)
	default:
		report.Notes, err = append(report.Notes, changeNotes(outputs, "now holds")...), writeAll(outputs)
	}
	return report, err
}

func changeNotes(outputs []output, verb string) (notes []string) {
	const mostForOneFile = 20
	for _, o := range outputs {
		for _, change := range o.Changes[:min(len(o.Changes), mostForOneFile)] {
			notes = append(notes, fmt.Sprintf("%s:%d %s %s in place of %s", o.Name, change.Line, verb, cmp.Or(change.New, "nothing"), cmp.Or(change.Old, "nothing")))
		}
	}
	return notes
}

// stamps returns the version files as they are with a passed version in them, and writes nothing.
// A file that cannot take it withdraws the pass.
func (p *Project) stamps(report *gate.Report) (outputs []output, err error) {
	if !report.IsRelease() {
		return nil, nil
	} else if p.isBare() {
		return nil, errors.New("a bare repository has no files to stamp; run verpack in a checkout")
	}
	files, err := p.stampable(report)
	if err != nil {
		return nil, err
	} else if len(files) == 0 {
		report.Add(gate.RuleFiles.Errorf("there is no version file with a literal version to stamp; list one in files"))
	}
	var faults []gate.Problem
	for _, file := range files {
		loaded, fault := p.load(file.Path)
		// Two entries can lead to one file, which then takes both stamps.
		i := slices.IndexFunc(outputs, func(o output) bool { return o.Path == loaded.Path })
		if fault == nil && i < 0 {
			i, outputs = len(outputs), append(outputs, loaded)
		}
		if fault == nil {
			var changes []versionfile.Change
			outputs[i].Content, changes, fault = versionfile.Stamp(file, outputs[i].Content, &report.Proposal.Version, *report.Number)
			outputs[i].Changes = append(outputs[i].Changes, changes...)
		}
		if fault != nil {
			faults = append(faults, gate.FileFault(file.Path, fault))
		}
	}
	if report.Add(faults...); !report.OK {
		return nil, nil
	}
	return slices.DeleteFunc(outputs, func(o output) bool { return len(o.Changes) == 0 }), nil
}

// stampable returns the listed files, or else the known ones that have a literal version.
func (p *Project) stampable(report *gate.Report) (stampable []versionfile.File, err error) {
	files, err := p.versionFiles(p.files)
	if err != nil || len(p.Files) > 0 {
		return files, err
	}
	contents, err := readFiles(p.files, files, nil)
	for i, c := range contents {
		if c.VersionFault != nil {
			continue
		}
		if files[i].SkipNumber = c.NumberFault != nil; files[i].SkipNumber {
			report.Notes = append(report.Notes, fmt.Sprintf("the number in %s is no literal, and is left alone", c.Path))
		}
		stampable = append(stampable, files[i])
	}
	return stampable, err
}

// load reads a file that is to be stamped, wherever its links lead within the repository.
func (p *Project) load(name string) (output, *versionfile.Fault) {
	file, err := repo.Folder(p.Root, nil).Stat(name)
	loaded := output{Name: name, Path: file.Path}
	if err == nil {
		loaded.Content, err = readOwn(file)
	}
	if err != nil {
		return output{}, &versionfile.Fault{Reason: unreadable(err)}
	}
	return loaded, nil
}
