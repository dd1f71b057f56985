package adopt

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// habit is how many releases in a row show that a project keeps a file up, or has given it up.
const habit = 3

// list is a file that gains an entry with each release, as a changelog or an update feed does.
type list struct {
	entry          versionfile.File
	latest, before string // its text at the last two stable releases
	isSporadic     bool   // it has lapsed again and again, and so would warn of sound releases
}

type lists []list

// findLists returns the files to which each of the last stable releases added a match of one template.
func (s *survey) findLists() (found lists) {
	const lookedBack = 10
	stable := s.stableLine(lookedBack)
	if len(stable) < habit {
		return nil
	}
	for _, change := range s.diff(stable[1].Commit, stable[0].Commit) {
		name := change.Path
		if !s.isTracked(name) || role.IsMedia(name) || candidate.LooksLikeLock(name) || strings.ContainsAny(name, "*?[{") {
			continue
		}
		if l, isList := s.listIn(name, stable); isList {
			found = append(found, l)
		}
	}
	return found
}

// stableLine returns the newest stable release and those that led to it. A backport that came between is left out.
func (s *survey) stableLine(most int) (line []*gate.Release) {
	for _, past := range s.newest {
		r := past.Release
		isBelow := line == nil || version.Compare(&r.Version, &line[len(line)-1].Version) < 0 && r.Commit != line[len(line)-1].Commit
		if r.Version.IsStable() && isBelow && len(line) < most {
			line = append(line, r)
		}
	}
	return line
}

func (s *survey) textAt(r *gate.Release, name string) string {
	at, err := s.ledger.FilesAt(r)
	if err != nil {
		return ""
	}
	file, err := at.Stat(name)
	if err != nil {
		return ""
	}
	saved, _ := file.Read(scan.LargestText) // What cannot be read is no evidence.
	return scan.Decode(saved)
}

// listIn takes the template under which a file lists the most releases.
func (s *survey) listIn(name string, stable []*gate.Release) (best list, found bool) {
	latest := s.textAt(stable[0], name)
	if scan.VersionSeeds(latest, &stable[0].Version) == nil ||
		scan.VersionSeeds(latest, &stable[1].Version) == nil {
		return list{}, false
	}
	texts := []string{latest, s.textAt(stable[1], name), s.textAt(stable[2], name)}
	today, most := s.textToday(name), 0
	for _, source := range entryTemplates(name, latest, &stable[0].Version) {
		template, err := versionfile.ParseTemplate(source)
		if err != nil || found && source == bareVersion || !grows(template, texts, stable) {
			continue
		}
		listed := listedIn(today, template)
		var has []bool
		total := 0
		for _, r := range stable {
			has = append(has, listed.Has(&r.Version))
			total += count(listed.Has(&r.Version))
		}
		if total > most {
			entry := versionfile.File{Path: name, Lists: []*versionfile.Template{template}, Advisory: true}
			const runsOfOneLapse = 4 // kept up, left, kept up, and not yet begun
			best, most, found = list{entry, texts[0], texts[1], len(slices.Compact(has)) > runsOfOneLapse}, total, true
		}
	}
	return best, found
}

func listedIn(source string, template *versionfile.Template) versionfile.Listed {
	listed, fault := versionfile.Decode([]byte(source)).ReadList(versionfile.File{Lists: []*versionfile.Template{template}})
	if fault != nil {
		return versionfile.Listed{}
	}
	return listed[0]
}

// grows is true when each release added a match of the template, and kept the earlier releases' matches. A file that
// only names the previous version beside its own is no list.
func grows(template *versionfile.Template, texts []string, stable []*gate.Release) bool {
	for i, source := range texts {
		listed := listedIn(source, template)
		lacks := func(r *gate.Release) bool { return !listed.Has(&r.Version) }
		hasLater := i > 0 && !lacks(stable[i-1])
		if slices.ContainsFunc(stable[i:len(texts)], lacks) || hasLater {
			return false
		}
	}
	return true
}

const bareVersion = "{version}"

// entryTemplates returns what could mark the entry of v, the likeliest first. The version alone comes last.
func entryTemplates(name, source string, v *version.Version) (templates []string) {
	const mostSeeds = 4
	seeds := slices.DeleteFunc(scan.VersionSeeds(source, v), func(seed scan.Seed) bool {
		isCode := !role.IsProse(name) && path.Ext(name) != ""
		return !slices.Contains(seed.Names, bareVersion) || isCode && scan.IsComment(source, seed.Start) || scan.IsRemark(source, seed)
	})
	beginsLine := false
	for _, seed := range seeds[:min(len(seeds), mostSeeds)] {
		// {version} takes a "v" too, and people leave that out now and then.
		before := strings.TrimSuffix(source[text.LineStart(source, seed.Start):seed.Start], "v")
		beginsLine = beginsLine || before == ""
		for _, lead := range leads(before) {
			for _, tail := range []string{closing(source[seed.End:]), ""} {
				template := strings.Join(strings.Fields(lead+bareVersion+tail), " ")
				if template != bareVersion && !slices.Contains(templates, template) {
					templates = append(templates, template)
				}
			}
		}
	}
	if beginsLine {
		templates = append(templates, bareVersion)
	}
	return templates
}

// leads returns the ways to begin a template, given the text before a version, the longest first. "## " gives "## "
// and "# ", since a heading's level often varies with the size of the release.
func leads(before string) (all []string) {
	const longest, most = 44, 4
	for at := max(len(before)-longest, 0); at < len(before) && len(all) < most; at++ {
		isCut := at == 0 || strings.IndexByte(" \t#>", before[at-1]) >= 0 || before[at] == '<'
		if isCut && before[at] != ' ' && before[at] != '\t' {
			all = append(all, before[at:])
		}
	}
	if all == nil {
		return []string{before[len(strings.TrimRight(before, `"'[(>`)):]}
	}
	return all
}

// closing returns the text right after a version, up to a closing quote or bracket: "]" for "] - 2024". It is "" if a
// space comes first.
func closing(after string) string {
	const longest = 20
	end := strings.IndexAny(after[:min(len(after), longest)], "\"')]< \t\r\n")
	if end < 0 || strings.IndexByte(" \t\r\n", after[end]) >= 0 {
		return ""
	}
	return after[:end+1]
}

// entries returns only a few lists, since each can cause a warning. It takes the topmost file of each name, and a list
// among documentation or tests only if there is no other.
func (all lists) entries() (files []versionfile.File) {
	const most = 4
	all = slices.Clone(all)
	slices.SortStableFunc(all, func(a, b list) int {
		return cmp.Or(count(role.IsAside(a.entry.Path))-count(role.IsAside(b.entry.Path)),
			strings.Count(a.entry.Path, "/")-strings.Count(b.entry.Path, "/"))
	})
	for _, l := range all {
		name := l.entry.Path
		isRepeat := slices.ContainsFunc(files, func(f versionfile.File) bool { return path.Base(f.Path) == path.Base(name) })
		isSecondary := files != nil && (role.IsAside(name) || role.IsGenerated(name, l.latest))
		if !l.isSporadic && !isRepeat && !isSecondary && len(files) < most {
			files = append(files, l.entry)
		}
	}
	return files
}

// takeOutOf returns what was found, without the places in the lists' entries.
// A list that only grew has no line whose number rises, so it is not searched for one.
func (all lists) takeOutOf(found foundPlaces) foundPlaces {
	found.listed, found.offered, found.behind = all.outside(found.listed), all.outside(found.offered), all.outside(found.behind)
	found.paths = slices.DeleteFunc(slices.Clone(found.paths), func(name string) bool {
		return slices.ContainsFunc(all, func(l list) bool { return l.entry.Path == name && l.onlyGrew() })
	})
	return found
}

// outside returns the places that lie in no entry of a list.
func (all lists) outside(places []*place) []*place {
	return slices.DeleteFunc(slices.Clone(places), func(p *place) bool {
		return slices.ContainsFunc(all, func(l list) bool { return l.entry.Path == p.file.Path && l.hasInEntry(p.file) })
	})
}

func (l list) onlyGrew() bool {
	kept := map[string]bool{}
	for line := range strings.Lines(l.latest) {
		kept[strings.Trim(line, ", \t\r\n")] = true
	}
	for line := range strings.Lines(l.before) {
		if !kept[strings.Trim(line, ", \t\r\n")] {
			return false
		}
	}
	return true
}

// hasInEntry is true when a place is a match of the list, or lies in its newest entry. The sign of an entry is that
// the place's previous value is still in the file, further on.
func (l list) hasInEntry(place versionfile.File) bool {
	now := versionfile.Read(place, []byte(l.latest)).Spots
	for _, match := range listedIn(l.latest, l.entry.Lists[0]).Matches {
		if match.Spots != nil && match.Spots[0].Overlaps(now) {
			return true
		}
	}
	return slices.ContainsFunc(versionfile.Read(place, []byte(l.before)).Spots, func(then versionfile.Spot) bool {
		old := around(l.before, then)
		isUnchanged := slices.ContainsFunc(now, func(spot versionfile.Spot) bool { return around(l.latest, spot) == old })
		return !isUnchanged && strings.Count(l.latest, old) >= strings.Count(l.before, old)
	})
}

// around returns a value with up to 12 bytes before it on its line.
func around(source string, spot versionfile.Spot) string {
	const reach = 12
	return source[max(text.LineStart(source, spot.Start), spot.Start-reach):spot.End]
}
