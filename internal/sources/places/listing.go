package places

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
)

// Listing is the version files of a tree, once lost places have been followed.
type Listing struct {
	Files     []versionfile.Contents
	Losses    []Loss
	Newcomers []Newcomer
}

const updateAdvice = `run "verpack init --update"`

// Warnings tells of each place that has moved or gone, and of each newcomer.
func (listing *Listing) Warnings() (warnings []gate.Problem) {
	for _, l := range listing.Losses {
		var paths []string
		for _, successor := range l.Successors {
			if !slices.Contains(paths, successor.Path) {
				paths = append(paths, successor.Path)
			}
		}
		var warning gate.Problem
		switch {
		case len(paths) == 1 && paths[0] == l.Entry.Path:
			warning = gate.RuleSettings.Warnf("%s has changed its shape, and its values were found again; %s",
				l.Entry.Path, updateAdvice)
		case paths != nil:
			warning = gate.RuleSettings.Warnf("%s %s, so %s is read in its place; %s",
				l.Entry.Path, l.what(), text.Clip(strings.Join(paths, " and "), 300), updateAdvice)
		case l.Fault != nil:
			warning = gate.RuleSettings.Warnf("%s %s, and nothing has taken its place; %s",
				l.Entry.Path, l.what(), updateAdvice)
		default:
			continue
		}
		if !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	for _, n := range listing.Newcomers {
		warnings = append(warnings, gate.RuleSettings.Warnf(
			"%s has a version of its own, %s, and is left alone; %s to leave it out", n.Name(), n.Version, updateAdvice))
	}
	return warnings
}

func (l *Loss) what() string {
	switch {
	case l.fileGone:
		return "is gone"
	case l.computed:
		return "now computes a value that it held"
	}
	return "no longer has a place that is listed"
}

// Doubt returns an error if a lost place was the only one with the version, or with a number, and else nil. needs
// reports whether the files must give a counter's number. isSure tells it that the lost place did hold a number.
func (listing *Listing) Doubt(needs func(counter string, isSure bool) bool) error {
	for _, l := range listing.Losses {
		counter, lacking := l.Entry.CounterName(), ""
		switch {
		case l.Entry.Advisory || l.Fault == nil && counter == gate.Main && !needs(counter, false):
			continue
		case l.ofVersion() && !l.isCovered(listing.Files):
			lacking = "version"
		case l.number && !HasPlaceFor(listing.Files, counter) && needs(counter, l.sure):
			lacking = "number"
		default:
			continue
		}
		return fmt.Errorf("%s %s, and no other place was found that holds the %s; list the place that does, or %s",
			l.Entry.Path, l.what(), lacking, updateAdvice)
	}
	return nil
}

// AdviseUpdate returns the files, with the advice to run "verpack init --update" added to each lost place's fault.
func AdviseUpdate(files []versionfile.Contents) []versionfile.Contents {
	files = slices.Clone(files)
	for i := range files {
		for _, fault := range []**versionfile.Fault{&files[i].VersionFault, &files[i].NumberFault} {
			if (*fault).IsLost() {
				advised := **fault
				advised.Reason += ". If it has moved, " + updateAdvice
				*fault = &advised
			}
		}
	}
	return files
}
