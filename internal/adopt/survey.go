package adopt

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/audit"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/tree"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// survey is what a repository shows of a project. What cannot be read is no evidence, and is counted.
type survey struct {
	project  *project.Project
	book     *ledger.Ledger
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
	blobs   map[string]repo.ID
	gone    map[string][]string // the paths that are not there today, by their name without ".kts"
}

func trackedPaths(files tree.Files, dir string) []string {
	paths, folders, _ := files.List(dir)
	for _, folder := range folders {
		if !project.IsForeign(folder + "/") {
			paths = append(paths, trackedPaths(files, folder)...)
		}
	}
	return paths
}

func (s *survey) load(naming gate.Naming) error {
	releases, err := s.book.Releases(naming, s.project.Settings.Policy.Layout)
	if err != nil {
		return err
	}
	s.lacking, s.texts, s.ascending, s.moments = map[string]bool{}, map[repo.ID]string{}, nil, nil
	for _, r := range releases {
		r.Commit, _ = s.book.Peel(r.Index)
		if _, err := s.book.Objects.Commit(r.Commit); errors.Is(err, gitdata.ErrMissing) {
			s.lacking[r.Tag] = true
		}
		s.ascending = append(s.ascending, audit.Past{Release: r, Time: commitTime(s.book, r.Commit)})
	}
	s.newest = newestFirst(s.ascending)
	for _, past := range s.newest {
		if s.isTelling(past.Release) {
			s.addMoment(past.Release)
		}
	}
	return nil
}

// isTelling takes the newest releases and then, if those are tries at one version, a few of other versions.
func (s *survey) isTelling(r *gate.Release) bool {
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
	blobs, err := s.book.Objects.Blobs(r.Commit)
	if err != nil {
		s.lacking[r.Tag] = true
		return
	}
	today := make(map[string]bool, len(s.tracked))
	for _, name := range s.tracked {
		today[name] = true
	}
	m := &moment{release: r, blobs: blobs, gone: map[string][]string{}}
	for name := range blobs {
		if !today[name] && !project.IsForeign(name) {
			m.gone[stem(name)] = append(m.gone[stem(name)], name)
		}
	}
	s.moments = append(s.moments, m)
}

func stem(name string) string { return strings.TrimSuffix(path.Base(name), ".kts") }

// pathOf returns where today's file stood, or "".
// Of several with its name, it takes the one with the most folders in common.
func (m *moment) pathOf(name string) string {
	if m.blobs[name] != "" {
		return name
	}
	best, most := "", -1
	for _, old := range m.gone[stem(name)] {
		shared := 0
		for step := range strings.SplitSeq(path.Dir(old), "/") {
			shared += count(slices.Contains(strings.Split(path.Dir(name), "/"), step))
		}
		if shared == most {
			best = "" // It cannot be told.
		} else if shared > most {
			best, most = old, shared
		}
	}
	return best
}

// largestText bounds the files that are searched line by line.
const largestText = 2 << 20

// text returns today's file as it was at a moment, decoded, or "".
func (s *survey) text(m *moment, name string) string {
	id := m.blobs[m.pathOf(name)]
	source, cached := s.texts[id]
	if cached || id == "" {
		return source
	}
	saved, err := s.book.Objects.Blob(id, largestText)
	if errors.Is(err, gitdata.ErrMissing) {
		s.lacking[m.release.Tag] = true
	}
	s.texts[id] = decoded(saved)
	return s.texts[id]
}

// textToday returns a file of the working tree, decoded, or "".
func (s *survey) textToday(name string) string {
	file, err := s.project.Files.Stat(name)
	if err != nil || file.Foreign {
		return ""
	}
	saved, _ := file.Read(largestText) // A file that cannot be read holds nothing.
	return decoded(saved)
}

func decoded(saved []byte) string {
	const looked = 1000
	if bytes.Contains(saved[:min(len(saved), looked)], []byte{0, 0, 0}) {
		return "" // It is no text, not even in UTF-16.
	}
	source, _, _ := text.Decode(saved)
	return source
}

func isMedia(name string) bool {
	const endings = " png jpg jpeg gif webp svg ico icns bmp mp3 mp4 mov wav ogg ttf otf woff woff2 zip gz xz jar aar so dylib " +
		"a dll exe bin pdf psd po pot xlf xliff xcstrings strings stringsdict arb snap map "
	return strings.Contains(endings, " "+strings.TrimPrefix(strings.ToLower(path.Ext(name)), ".")+" ") &&
		path.Ext(name) != ""
}

// read reads files by their kind at a moment, wherever they stood then. What was not there has no values.
func (s *survey) read(m *moment, files ...versionfile.File) []versionfile.Contents {
	files = slices.Clone(files)
	for i := range files {
		files[i].Path = cmp.Or(m.pathOf(files[i].Path), files[i].Path)
	}
	at, err := s.book.FilesAt(m.release)
	if err != nil {
		return make([]versionfile.Contents, len(files))
	}
	contents, err := s.project.Reader.Read(at, files)
	if err != nil || len(contents) != len(files) {
		return make([]versionfile.Contents, len(files))
	}
	return contents
}

func (s *survey) readToday(files ...versionfile.File) []versionfile.Contents {
	contents, err := s.project.Reader.Read(s.project.Files, files)
	if err != nil || len(contents) != len(files) {
		return make([]versionfile.Contents, len(files))
	}
	return contents
}

// changedPaths returns today's files that changed with the latest releases. One that holds the version must have.
func (s *survey) changedPaths() (paths []string) {
	const looked = 3 // The latest may have slipped.
	for _, name := range s.tracked {
		if isMedia(name) {
			continue
		}
		latest := s.moments[0].blobs[s.moments[0].pathOf(name)]
		differs := func(m *moment) bool { return m.blobs[m.pathOf(name)] != latest }
		if latest != "" && slices.ContainsFunc(s.telling(looked), differs) {
			paths = append(paths, name)
		}
	}
	return paths
}

// telling returns the moments after the latest, up to the one that is so many versions back.
func (s *survey) telling(versions int) []*moment {
	for i, m := range s.moments[1:] {
		if versions -= count(version.CompareParts(&m.release.Version, &s.moments[i].release.Version) != 0); versions == 1 {
			return s.moments[1 : i+2]
		}
	}
	return s.moments[1:]
}
