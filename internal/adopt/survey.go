// Package adopt is all of init: it surveys a project, learns its settings, checks them, and writes them.
package adopt

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/audit"
	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Learn works out the settings for the working folder from its tags and files.
func Learn(ctx context.Context, p *project.Project) (Inference, error) {
	if p.IsBare() {
		return Inference{}, errors.New("a bare repository has no place for settings; run verpack init in a checkout")
	} else if path.Dir(p.SettingsFile) == p.Dir && p.SettingsFile != "" {
		return Inference{}, fmt.Errorf("%s exists, and is left as it is; edit it, or move it away and run verpack init again", p.SettingsFile)
	}
	// Settings further up are another project's.
	if err := p.Use(nil); err != nil {
		return Inference{}, err
	}
	tags, err := ledger.Open(ctx, p.Source())
	if err != nil {
		return Inference{}, err
	}
	s := &survey{p: p, tags: tags, paths: nearbyPaths(p, p.Files, p.Dir), lacking: map[string]bool{}}
	prefix := s.prefix()
	if err := s.findReleases(gate.Naming{Prefix: prefix.Value}); err != nil {
		return Inference{}, err
	}
	s.findFiles()
	s.findSamples()
	inferred := Infer(s.Survey)
	if inferred.Prefix = prefix; len(s.lacking) > 0 {
		inferred.Notes = append(inferred.Notes, fmt.Sprintf("the files and dates of %s were not checked, since this clone lacks their objects, so backports and numbers already shipped may have gone unseen; run verpack init in a full clone", text.Count(len(s.lacking), "release")))
	}
	return inferred, nil
}

// survey gathers the evidence for an inference. What cannot be read is no evidence, and is counted.
type survey struct {
	p       *project.Project
	tags    *ledger.Ledger
	paths   []string     // in the working tree
	newest  []audit.Past // first
	lacking map[string]bool
	Survey  Survey
}

func nearbyPaths(p *project.Project, files repo.Files, dir string) []string {
	paths, folders, _ := files.List(dir)
	for _, folder := range folders {
		if MayHoldVersions(strings.TrimPrefix(folder, p.Dir+"/")) {
			paths = append(paths, nearbyPaths(p, files, folder)...)
		}
	}
	return paths
}

func (s *survey) commitTime(index int) (repo.ID, int64) {
	id, _ := s.tags.Peel(index)
	if commit, err := s.tags.Objects.Commit(id); err == nil {
		return id, commit.Time
	}
	return id, 0
}

func (s *survey) prefix() Because[string] {
	if slices.ContainsFunc(s.p.Options.Given, func(g config.Given) bool { return g.Name == "tag-prefix" }) {
		return Because[string]{Value: s.p.Settings.Naming.Prefix, Reason: "As it was given."}
	}
	dated := make([]DatedTag, len(s.tags.Tags))
	for i, tag := range s.tags.Tags {
		dated[i].Name = tag.Name
		dated[i].Commit, dated[i].Time = s.commitTime(i)
	}
	var held []version.Version
	known, _ := s.p.VersionFiles()
	contents, _ := s.p.Reader.Read(s.p.Files, known)
	if h, found := gate.Supplier(contents, s.p.Settings.Policy.Layout); found {
		held = append(held, h.Version)
	}
	return InferPrefix(dated, s.p.Dir, held)
}

func (s *survey) findReleases(naming gate.Naming) error {
	if naming.IsOpen() {
		return gate.ErrOpenPrefix
	}
	all, err := s.tags.History(naming, nil)
	if err != nil {
		return err
	}
	for _, r := range gate.Ascending(s.p.Settings.Policy.Layout, all.Releases()) {
		id, time := s.commitTime(r.Index)
		if _, err := s.tags.Objects.Commit(id); errors.Is(err, repo.ErrMissing) {
			s.lacking[r.Tag] = true
		}
		s.Survey.Releases = append(s.Survey.Releases, audit.Past{Release: r, Time: time})
	}
	s.newest = NewestFirst(s.Survey.Releases)
	return nil
}

// readAt reads a file at a release or, with nil, in the working tree.
func (s *survey) readAt(r *gate.Release, file versionfile.File) versionfile.Contents {
	files, err := s.p.Files, error(nil)
	if r != nil {
		files, err = s.tags.FilesAt(r)
	}
	var contents []versionfile.Contents
	if err == nil {
		contents, err = s.p.Reader.Read(files, []versionfile.File{file})
	}
	if err != nil {
		if r != nil && errors.Is(err, repo.ErrMissing) {
			s.lacking[r.Tag] = true
		}
		return versionfile.Unreadable(file, project.Fault(err))
	}
	return contents[0]
}

func (s *survey) findFiles() {
	const latestFew = 5
	for _, file := range append(Candidates(s.paths), s.headers()...) {
		var latest []Reading
		for _, past := range s.newest[:min(len(s.newest), latestFew)] {
			latest = append(latest, Reading{Release: &past.Version, Contents: s.readAt(past.Release, file)})
		}
		now := s.readAt(nil, file)
		if !Follows(now, latest) {
			continue
		}
		// Before the first release, the first file says what the version is.
		if len(s.Survey.Files) == 0 && len(now.Versions) > 0 {
			s.Survey.Unreleased = now.Versions[0].Version
		} else if latest == nil && !now.Holds(&s.Survey.Unreleased) {
			continue
		}
		file.SkipNumber = now.NumberFault != nil || len(now.Numbers) > 0 && now.Numbers[0].Absent
		s.Survey.Files = append(s.Survey.Files, file)
	}
	if s.Survey.Unreleased.Len() == 0 {
		s.Survey.Unreleased, _ = version.Parse("0.1.0")
	}
}

// headers returns the C headers that had the version or a number like it in a macro, at one of the latest releases.
func (s *survey) headers() (found []versionfile.File) {
	const largest, latestFew = 2 << 20, 2
	headers := NewHeaders()
	for _, name := range s.paths {
		for i := 0; IsHeader(name) && i < min(len(s.newest), latestFew); i++ {
			source := ""
			if files, err := s.tags.FilesAt(s.newest[i].Release); err == nil {
				source = textOf(files, name, largest)
			}
			if source == "" {
				source = textOf(s.p.Files, name, largest) // It has moved since.
			}
			if file, ok := headers.File(name, source, &s.newest[i].Version); ok {
				found = append(found, file)
				break
			}
		}
	}
	return found
}

func textOf(files repo.Files, name string, limit int64) string {
	file, err := files.Stat(name)
	if err != nil {
		return ""
	}
	saved, _ := file.Read(limit)
	source, _, _ := text.Decode(saved)
	return source
}

// findSamples takes the numbers of the file whose latest is the highest. Files that count otherwise keep their own.
func (s *survey) findSamples() {
	files := s.Survey.Files
	own := make([][]Sample, len(files))
	for i, file := range files {
		if len(s.readAt(nil, file).Numbers) > 0 {
			own[i] = s.samplesOf(file)
		}
		if _, solved := Solve(own[i]); file.NumberPattern != nil && !solved {
			files[i].NumberPattern, own[i] = nil, nil // The macro only looked like a packed version.
		}
		if len(own[i]) > 0 && (s.Survey.Samples == nil || s.Survey.Samples[0].Number.Less(own[i][0].Number)) {
			s.Survey.Samples = own[i]
		}
	}
	for i := range files {
		if len(own[i]) > 0 && !own[i][0].Number.Equal(s.Survey.Samples[0].Number) {
			files[i].SkipNumber, files[i].NumberPattern = files[i].NumberPattern == nil, nil
		}
	}
	s.Survey.Files = slices.DeleteFunc(files, func(f versionfile.File) bool {
		return IsHeader(f.Path) && f.VersionPattern == nil && f.NumberPattern == nil
	})
}

func (s *survey) samplesOf(file versionfile.File) (samples []Sample) {
	if now := s.readAt(nil, file); len(s.newest) == 0 {
		if shipped := gate.Real(gate.ShippedIn([]versionfile.Contents{now}, &gate.Release{Version: s.Survey.Unreleased}, s.p.Settings.Policy.Layout)); shipped != nil {
			samples = append(samples, Sample{Tag: file.Path, Version: s.Survey.Unreleased, Number: shipped.Number})
		}
	}
	for _, past := range s.newest {
		contents := []versionfile.Contents{s.readAt(past.Release, file)}
		if len(contents[0].Numbers) == 0 {
			contents = s.readMoved(past.Release, file)
		}
		if shipped := gate.Real(gate.ShippedIn(contents, past.Release, s.p.Settings.Policy.Layout)); shipped != nil {
			samples = append(samples, Sample{Tag: past.Tag, Version: past.Version, Number: shipped.Number})
		}
	}
	return samples
}

// readMoved reads the files that could have had a file's job at a release.
func (s *survey) readMoved(r *gate.Release, file versionfile.File) (contents []versionfile.Contents) {
	then, err := s.tags.FilesAt(r)
	if err != nil {
		return nil
	}
	paths := nearbyPaths(s.p, then, s.p.Dir)
	earlier := Candidates(paths)
	if IsHeader(file.Path) {
		earlier = nil
		for _, name := range paths {
			if moved := file; path.Base(name) == path.Base(file.Path) {
				moved.Path = name
				earlier = append(earlier, moved)
			}
		}
	}
	for _, other := range earlier {
		if !slices.ContainsFunc(s.Survey.Files, func(f versionfile.File) bool { return f.Path == other.Path && f.Path != file.Path }) {
			contents = append(contents, s.readAt(r, other))
		}
	}
	return contents
}
