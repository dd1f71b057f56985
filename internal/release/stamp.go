package release

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// Stamps returns the version files as they are with a passed version in them, and writes nothing.
// A file that cannot take it withdraws the pass.
func (p *Project) Stamps(report *gate.Report) (outputs []Output, err error) {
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
		output, fault := p.load(file.Path)
		// Two entries can lead to one file, which then takes both stamps.
		i := slices.IndexFunc(outputs, func(o Output) bool { return o.Path == output.Path })
		if fault == nil && i < 0 {
			i, outputs = len(outputs), append(outputs, output)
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
	return slices.DeleteFunc(outputs, func(o Output) bool { return len(o.Changes) == 0 }), nil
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
func (p *Project) load(name string) (Output, *versionfile.Fault) {
	file, err := repo.Folder(p.Root, nil).Stat(name)
	output := Output{Name: name, Path: file.Path}
	if err == nil {
		output.Content, err = readOwn(file)
	}
	if err != nil {
		return Output{}, &versionfile.Fault{Reason: unreadable(err)}
	}
	return output, nil
}
