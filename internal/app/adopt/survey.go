package adopt

import (
	"cmp"
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// survey is what a repository shows of a project. Releases that cannot be read are noted in lacking.
type survey struct {
	project  *project.Project
	ledger   *ledger.Ledger
	tracked  []string // today's paths
	progress audit.Progress

	ascending, newest []audit.Past
	moments           []*moment // the releases that places are learned from, newest first
	lacking           map[string]bool
	texts             map[repo.ID]string
}

// moment is a release, and its files.
type moment struct {
	release *gate.Release
	files   tree.Files
	blobs   map[string]repo.ID // of the paths that were asked for
	// gone is the paths that HEAD lacks, by their stem. It is nil until it is needed.
	gone map[string][]string
}

// trackedPaths returns the project's own files in and below a folder, sorted.
func trackedPaths(files tree.Files, dir string) []string {
	paths, _ := tree.Walk(files, dir, func(folder string) bool { return !role.IsForeign(folder + "/") })
	slices.Sort(paths)
	return paths
}

func (s *survey) isTracked(name string) bool {
	_, found := slices.BinarySearch(s.tracked, name)
	return found
}

func (s *survey) load(naming tagname.Naming) error {
	releases, err := s.ledger.Releases(naming, s.project.Settings.Policy.Layout)
	if err != nil {
		return err
	}
	s.lacking = map[string]bool{}
	s.texts = map[repo.ID]string{}
	s.ascending = nil
	s.moments = nil
	for _, r := range releases {
		r.Commit, _ = s.ledger.Peel(r.Index)
		if _, err := s.ledger.Objects.Commit(r.Commit); errors.Is(err, gitdata.ErrMissing) {
			s.lacking[r.Tag] = true
		}
		s.ascending = append(s.ascending, audit.Past{Release: r, Time: commitTime(s.ledger, r.Commit)})
	}
	s.newest = newestFirst(s.ascending)
	for _, past := range s.newest {
		if s.addsEvidence(past.Release) {
			s.addMoment(past.Release)
		}
	}
	return nil
}

// mostMoments bounds the releases that a check looks at for its moments.
const mostMoments = 30

// addsEvidence is true when r should become a moment. The newest eight releases do and, if they cover few versions, so
// do some older releases of other versions.
func (s *survey) addsEvidence(r *gate.Release) bool {
	const newestFew, leastVersions = 8, 5
	versions, repeats := map[string]bool{}, false
	for _, m := range s.moments {
		versions[m.release.Version.Core()] = true
		repeats = repeats || m.release.Commit == r.Commit || version.Compare(&m.release.Version, &r.Version) == 0
	}
	return !repeats && (len(s.moments) < newestFew || len(versions) < leastVersions && !versions[r.Version.Core()])
}

func (s *survey) addMoment(r *gate.Release) {
	if s.lacking[r.Tag] {
		return
	}
	files, err := s.ledger.FilesAt(r)
	if err == nil {
		_, _, err = files.List(".")
	}
	if err != nil {
		s.lacking[r.Tag] = true
		return
	}
	s.moments = append(s.moments, &moment{release: r, files: files, blobs: map[string]repo.ID{}})
}

// blob returns "" for a file that the release does not have.
func (m *moment) blob(name string) repo.ID {
	id, isKnown := m.blobs[name]
	if !isKnown && name != "" {
		file, _ := m.files.Stat(name)
		id, m.blobs[name] = file.Blob, file.Blob
	}
	return id
}

// pathOf returns where today's file stood at a moment, or "" if that cannot be told.
func (s *survey) pathOf(m *moment, name string) string {
	if m.blob(name) != "" {
		return name
	}
	if m.gone == nil {
		m.gone = map[string][]string{}
		head, _ := s.project.Head()
		for _, change := range s.diff(m.release.Commit, head) {
			if change.After == "" && !role.IsForeign(change.Path) {
				m.gone[role.Stem(change.Path)] = append(m.gone[role.Stem(change.Path)], change.Path)
			}
		}
	}
	if closest := role.Closest(name, m.gone[role.Stem(name)]); len(closest) == 1 {
		return closest[0]
	}
	return ""
}

func (s *survey) diff(before, after repo.ID) []repo.Change {
	changes, _ := s.ledger.Objects.Diff(before, after) // What cannot be read is no evidence.
	return slices.DeleteFunc(changes, func(c repo.Change) bool { return !c.HasNewContent() })
}

// text returns today's file as it was at a moment, decoded, or "".
func (s *survey) text(m *moment, name string) string {
	id := m.blob(s.pathOf(m, name))
	source, cached := s.texts[id]
	if cached || id == "" {
		return source
	}
	saved, err := s.ledger.Objects.Blob(id, scan.LargestText)
	if errors.Is(err, gitdata.ErrMissing) {
		s.lacking[m.release.Tag] = true
	}
	s.texts[id] = scan.Decode(saved)
	return s.texts[id]
}

// textToday returns a file of the working tree, decoded, or "".
func (s *survey) textToday(name string) string {
	file, err := s.project.Files.Stat(name)
	if err != nil || file.Foreign {
		return ""
	}
	saved, _ := file.Read(scan.LargestText) // A file that cannot be read holds nothing.
	return scan.Decode(saved)
}

// read reads files by their kind at a moment, wherever they stood then. What was not there has no values.
func (s *survey) read(m *moment, files ...versionfile.File) []versionfile.Contents {
	files = slices.Clone(files)
	for i := range files {
		files[i].Path = cmp.Or(s.pathOf(m, files[i].Path), files[i].Path)
	}
	at, err := s.ledger.FilesAt(m.release)
	if err != nil {
		return make([]versionfile.Contents, len(files))
	}
	contents, err := s.project.Reader.Read(at, files)
	if err != nil || len(contents) < len(files) {
		return make([]versionfile.Contents, len(files))
	}
	return contents[:len(files)]
}

func (s *survey) readToday(files ...versionfile.File) []versionfile.Contents {
	contents, err := s.project.Reader.Read(s.project.Files, files)
	if err != nil || len(contents) < len(files) {
		return make([]versionfile.Contents, len(files))
	}
	return contents[:len(files)]
}

// changedPaths returns today's files that changed with the latest releases. A file that holds the version is among
// them.
func (s *survey) changedPaths() (paths []string) {
	const looked = 3 // The latest may have slipped.
	latest := s.moments[0]
	movedStems := map[string]bool{}
	for _, m := range s.momentsBack(looked) {
		for _, change := range s.diff(m.release.Commit, latest.release.Commit) {
			m.blobs[change.Path], latest.blobs[change.Path] = change.Before, change.After
			switch {
			case change.After == "" || role.IsMedia(change.Path):
			case s.isTracked(change.Path):
				paths = append(paths, change.Path)
			default:
				movedStems[role.Stem(change.Path)] = true
			}
		}
	}
	for _, name := range s.tracked {
		if movedStems[role.Stem(name)] {
			paths = append(paths, name)
		}
	}
	slices.Sort(paths)
	return slices.DeleteFunc(slices.Compact(paths), func(name string) bool {
		now := latest.blob(s.pathOf(latest, name))
		differs := func(m *moment) bool { return m.blob(s.pathOf(m, name)) != now }
		return now == "" || !slices.ContainsFunc(s.momentsBack(looked), differs)
	})
}

// momentsBack returns the moments before the latest release, as far back as it takes to span so many versions.
func (s *survey) momentsBack(versions int) []*moment {
	for i, m := range s.moments[1:] {
		versions -= count(version.CompareParts(&m.release.Version, &s.moments[i].release.Version) != 0)
		if versions == 1 {
			return s.moments[1 : i+2]
		}
	}
	return s.moments[1:]
}
