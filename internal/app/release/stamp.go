package release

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
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Stamp writes a job's version and its numbers into the version files. It checks syntax and fits alone.
func Stamp(ctx context.Context, p *project.Project, job Job, dryRun bool) (gate.Report, error) {
	head, err := p.Head()
	if err != nil {
		return gate.Report{}, err
	}
	if p, err = p.Owning(job.Argument); err != nil {
		return gate.Report{}, err
	}
	job.Stamp = true
	if job, err = job.begin(p); err != nil {
		return gate.Report{}, err
	}
	defer func() { _ = job.stores.wait() }() // A verdict that needed them has their error.
	reserving := job.reserving
	if dryRun {
		reserving = nil
	}
	var changed stamps
	report, err := untilReserved(ctx, p, reserving, func() (gate.Report, error) {
		report, err := check(ctx, p, job, head, stampPolicy(p.Settings))
		if err == nil && report.IsRelease() {
			changed, err = stampsFor(p, &report)
		}
		return report, err
	})
	switch {
	case err != nil || !report.IsRelease():
		return report, err
	case len(changed) == 0:
		report.Note(fmt.Sprintf("the files hold %s already", report.Proposal.Version))
		return report, nil
	case dryRun:
		report.Note(changed.notes("would hold")...)
		return report, nil
	}
	report.Note(changed.notes("now holds")...)
	return report, safewrite.All(changed.files())
}

// stampPolicy looks at the releases only where there is a counter.
func stampPolicy(s *config.Settings) gate.Policy {
	if s.Policy.Counts() {
		return s.Policy.Within(gate.Form)
	}
	return s.Policy.FormOnly()
}

func choosesCounter(policy gate.Policy) bool {
	return policy.NamesCounters || policy.Layout.HasCounter() && (policy.Counter == nil || policy.Counter.Next)
}

// stamp is a file as it is to be, and what changes in it.
type stamp struct {
	file    safewrite.File
	changes []versionfile.Change
}

type stamps []stamp

func (all stamps) files() (files []safewrite.File) {
	for _, s := range all {
		files = append(files, s.file)
	}
	return files
}

func (all stamps) notes(verb string) (notes []string) {
	const mostForOneFile = 20
	for _, s := range all {
		for _, change := range s.changes[:min(len(s.changes), mostForOneFile)] {
			notes = append(notes, fmt.Sprintf("%s:%d %s %s in place of %s",
				s.file.Name, change.Line, verb, cmp.Or(change.New, "nothing"), cmp.Or(change.Old, "nothing")))
		}
	}
	return notes
}

// stampsFor returns the version files as they are with a passed version in them, and writes nothing.
// A file that cannot take it withdraws the pass.
func stampsFor(p *project.Project, report *gate.Report) (all stamps, err error) {
	if p.IsBare() {
		return nil, errors.New("a bare repository has no files to stamp; run verpack in a checkout")
	}
	files, err := stampable(p, report)
	if err != nil || !report.OK {
		return nil, err
	}
	var faults []gate.Problem
	if len(files) == 0 {
		faults = append(faults, gate.RuleFiles.Errorf(
			"there is no version file with a literal version to stamp; list one in files"))
	}
	for _, c := range files {
		file := c.File
		if c.VersionFault != nil && file.Glob == file.Path {
			faults = append(faults, gate.FileFault(file.Path, c.VersionFault).Of(file))
			continue
		}
		loaded, err := load(p.Root, file.Path)
		if err != nil {
			faults = append(faults, gate.FileFault(file.Path, places.Fault(err)).Of(file))
			continue
		}
		// Two entries can lead to one file, which then takes both stamps.
		i := slices.IndexFunc(all, func(s stamp) bool { return s.file.Path == loaded.Path })
		if i < 0 {
			i, all = len(all), append(all, stamp{file: loaded})
		}
		content, changes, fault := versionfile.Stamp(file, all[i].file.Content, report.Values(file))
		if fault != nil {
			faults = append(faults, gate.FileFault(file.Path, fault).Of(file))
			continue
		}
		all[i].file.Content = content
		all[i].changes = append(all[i].changes, changes...)
	}
	report.Add(faults...)
	return slices.DeleteFunc(all, func(s stamp) bool { return len(s.changes) == 0 }), nil
}

// stampable returns the listed files, or else the known ones that have a literal version.
func stampable(p *project.Project, report *gate.Report) ([]versionfile.Contents, error) {
	if p.ListsFiles() {
		return report.Files, nil
	}
	files, err := p.ReadVersionFiles()
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(files, func(c versionfile.Contents) bool { return c.VersionFault != nil })
	var refusals []gate.Problem
	for i, c := range files {
		numbers := gate.Numbers{gate.Main: version.Whole(*report.Number)}
		if c.NumberFault != nil {
			files[i].File.SkipNumber, numbers = true, nil
			report.Note(fmt.Sprintf("the number in %s is no literal, and is left alone", c.File.Path))
		}
		refusals = append(refusals, gate.OwnersRule(files[i:i+1], &report.Proposal.Version, nil, numbers)...)
	}
	report.Add(refusals...)
	return files, nil
}

// load reads a file that is to be stamped, wherever its links lead within the repository.
func load(root, name string) (safewrite.File, error) {
	file, err := tree.Folder(root, nil).Stat(name)
	if err != nil {
		return safewrite.File{}, err
	}
	content, err := places.ReadOwn(file)
	return safewrite.File{Name: name, Path: file.Path, Content: content}, err
}
