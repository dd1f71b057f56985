// Package adopt is verpack init. It learns a project's settings from its tags and files, tries them on the recent
// releases, and writes them. If v1.2.0, v1.3.0 and v1.4.0 each had their version in package.json, init lists that
// file.
package adopt

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// Result is the settings that a project calls for, and what its maintainer should know of them.
type Result struct {
	Settings   string // the file's text
	Warnings   []string
	Notes      []string
	Diff, Path string // of an update: the change to the file, and the file's path from the root
	Advice     string // what to do next
}

// because is a learned value, and the evidence for it in a sentence.
type because[T any] struct {
	value  T
	reason string
}

// plan is the settings while they are learned.
type plan struct {
	prefix    because[string]
	suffixes  because[[]string]
	ignore    because[[]string]
	layout    because[layout.Spec]
	order     because[gate.Order]
	baseline  because[string]
	counters  gate.CounterRules
	isUnused  bool // nothing takes the layout's number
	versioned bool // a listed file holds the version or a number
	places    []*place
	files     []versionfile.File
	lists     []versionfile.File
	offered   []versionfile.File // prose that follows the version; the settings name it in a comment
	behind    []*place           // places that once followed the version, and have fallen behind
	warnings  []string
	notes     []string
}

func (p *plan) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func (p *plan) naming() tagname.Naming {
	return tagname.Naming{Prefix: p.prefix.value, Ignore: p.ignore.value, Suffixes: p.suffixes.value}
}

// Learn works out the settings for the working folder from its tags and files, whether or not it has settings already.
// It writes nothing.
func Learn(ctx context.Context, p *project.Project, progress audit.Progress) (Result, error) {
	s, learned, err := learn(ctx, p, progress)
	if err != nil {
		return Result{}, err
	}
	s.warnOfBehind(learned, nil)
	s.warnOfPackages(learned)
	if err := (trial{s, learned}).try(ctx); err != nil {
		return Result{}, err
	}
	return Result{
		Settings: learned.render(p.Dir, p.Options.Given), Warnings: learned.warnings, Notes: learned.notes,
		Advice: learned.advice(p.Dir, new(s.nextVersion())),
	}, nil
}

// CheckIsNew refuses a folder that has settings. Settings further up are another project's.
func CheckIsNew(p *project.Project) error {
	if file, _ := p.Reader.SettingsIn(p.Files); file != nil && path.Dir(file.Path) == p.Dir {
		return fmt.Errorf(`%s exists, and is left as it is; run "verpack init --update" to bring it up to date`, file.Path)
	}
	return nil
}

func learn(ctx context.Context, p *project.Project, progress audit.Progress) (*survey, *plan, error) {
	if p.IsBare() {
		return nil, nil, errors.New("a bare repository has no place for settings; run verpack init in a checkout")
	}
	if err := p.Use(nil); err != nil {
		return nil, nil, err
	}
	if p.Settings.Naming.IsOpen() {
		return nil, nil, tagname.ErrOpenPrefix
	}
	known, err := ledger.Open(ctx, p.Source())
	if err != nil {
		return nil, nil, err
	}
	s, learned, found, err := surveyBestPrefix(p, known, progress)
	if err != nil {
		return nil, nil, err
	}
	lists := s.findLists()
	learned.lists = lists.entries()
	found = lists.takeOutOf(found)
	numbers := numberPlaces(s, learned, found)
	numbers.places = lists.outside(numbers.places)
	if err := numbers.chooseLayout(learned); err != nil {
		return nil, nil, err
	}
	learned.versioned = len(numbers.places) > 0
	learned.places = slices.Concat(numbers.places, s.workspaceFiles(numbers.places), s.ruleFiles())
	learned.files = append(s.entriesOf(learned.places), numbers.companions()...)
	learned.offered, learned.behind = entries(found.offered), found.behind
	s.chooseOrder(learned)
	if err := s.ignoreOldStrays(learned); err != nil {
		return nil, nil, err
	}
	warnOfGaps(s, learned)
	return s, learned, nil
}

func (s *survey) entriesOf(places []*place) []versionfile.File {
	return withGlobs(s.project, s.withOpenTargets(entries(places)))
}

// Write makes the settings file, and never replaces one.
func Write(p *project.Project, result Result) error {
	if err := safewrite.Create(p.OnDisk(config.FileName), result.Settings); err != nil {
		return fmt.Errorf("%s cannot be written: %w", config.FileName, err)
	}
	return nil
}

// surveyBestPrefix takes the first of the likely prefixes whose tags the files follow, or else the likeliest.
func surveyBestPrefix(p *project.Project, known *ledger.Ledger, progress audit.Progress) (
	best *survey, learned *plan, places foundPlaces, err error,
) {
	const mostTried = 3
	tags := datedTags(known)
	tracked := trackedPaths(p.Files.Tracked(), p.Dir)
	prefixes := []because[string]{{value: p.Settings.Naming.Prefix}}
	if !p.IsGiven("tag-prefix") {
		prefixes = siblingsPattern(rankPrefixes(upToHead(tags, p, known), p.Dir, heldAtTop(p, tracked)), p)
	}
	for _, prefix := range prefixes[:min(len(prefixes), mostTried)] {
		s := &survey{project: p, ledger: known, tracked: tracked, progress: progress}
		tried := &plan{prefix: prefix, counters: gate.CounterRules{}}
		learnNaming(tried, p, tags)
		if err := s.load(tried.naming()); err != nil {
			return nil, nil, foundPlaces{}, err
		}
		found := finder{s}.findPlaces()
		followed := len(found.listed) > 0 && len(s.moments) > 1
		if best == nil || followed {
			best, learned, places = s, tried, found
		}
		if followed || len(found.listed) > 0 || namesFolder(prefix.value, p.Dir) {
			break
		}
	}
	return best, learned, places, nil
}

func warnOfGaps(s *survey, learned *plan) {
	if len(s.newest) == 0 {
		for _, problem := range s.ledger.Warnings {
			learned.warn("%s", problem.Message)
		}
	}
	if !learned.versioned && !s.project.IsGiven("files") {
		learned.warn("no version file was found, so only the tags are judged; " +
			"if a file holds the version, list it in files")
	}
	if _, _, hasVersion := tagname.SplitTag(strings.TrimRight(learned.prefix.value, "/-_@+")); hasVersion {
		learned.warn("your tags hold two versions, and the prefix %s is a guess; name the right one with --tag-prefix",
			text.Quote(learned.prefix.value))
	}
	if len(s.moments) < 2 && learned.versioned {
		learned.warn("with fewer than two releases there is little to learn from, " +
			"so the files are a guess by their names")
	}
	if len(s.lacking) > 0 {
		learned.warn("the files or dates of %s were not checked, since this clone lacks their objects; "+
			"run verpack init in a full clone", text.Count(len(s.lacking), "release"))
	}
}

// nextVersion is the next ordinary release.
func (s *survey) nextVersion() version.Version {
	if len(s.newest) == 0 {
		if held := heldAtTop(s.project, s.tracked); held != nil {
			return held[0]
		}
		return version.New([]num.Nat{{}, num.Of(1), {}}, "")
	}
	return following(*highestRecent(s.newest))
}

func following(latest version.Version) version.Version {
	next, err := latest.Raise(min(max(latest.Written(), 1), 3) - 1)
	if !latest.IsStable() {
		next, err = latest.Release()
	}
	if err != nil {
		return latest
	}
	return next
}
