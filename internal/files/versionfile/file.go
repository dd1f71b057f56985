package versionfile

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// MainCounter is the name of the layout's own number.
const MainCounter = "main"

// File is an entry of the setting "files": a version file, or a glob of them. Its direct fields are the entry's keys.
type File struct {
	Path           string // with slashes, from the repository's root
	VersionPattern *regexp.Regexp
	NumberPattern  *regexp.Regexp
	Holds          []*Template
	Lists          []*Template // of a file that gains an entry with each release
	Targets        []string    // of an Xcode project; a "!" before a name leaves that one out
	SkipVersion    bool
	SkipNumber     bool
	Counter        string // the name of the counter that it holds, if it is given one
	OwnNumber      bool   // it has a counter to itself, which is named after it
	Advisory       bool   // what is wrong with it only warns, and its numbers are no claims
	Except         string // the glob that an entry with "!" takes out again

	Reading
	links
}

// Reading says how a run found a file, which decides how strictly the file is read. The zero value is a file listed by path.
type Reading struct {
	Glob     string // the entry that it was found by, if that is a glob
	Unlisted bool   // it was found by its name alone
	Follows  bool   // the settings have follow: true
	Partial  bool   // places that are gone, or have become expressions, are passed over
}

// CounterName returns the name of the counter that the file's number belongs to.
func (f *File) CounterName() string {
	if f.Counter == "" && f.OwnNumber {
		return f.Path
	}
	return cmp.Or(f.Counter, MainCounter)
}

// CountsApart reports whether the file's number is not the layout's.
func (f *File) CountsApart() bool { return f.CounterName() != MainCounter }

// IsByKind reports whether the file's name says how its version is read.
func (f *File) IsByKind() bool { return f.Holds == nil && f.VersionPattern == nil }

// IsCompanion reports whether the entry is for what people write with each release: a list, or notes.
// A companion is never stamped, and supplies no value.
func (f *File) IsCompanion() bool { return f.Lists != nil || f.IsNamedForRelease() }

// IsNamedForRelease reports whether the path names the version or the number, as that of release notes does.
func (f *File) IsNamedForRelease() bool {
	return strings.Contains(f.Path, "{version}") || strings.Contains(f.Path, "{number}")
}

// Key is equal for two entries that would read the same values from the same bytes.
func (f *File) Key() string {
	key := []string{f.Path}
	for _, flag := range []bool{
		f.SkipVersion, f.SkipNumber, f.CountsApart(), f.Counter != "", f.Follows, f.Partial, f.Unlisted,
	} {
		key = append(key, strconv.FormatBool(flag))
	}
	for _, pattern := range []*regexp.Regexp{f.VersionPattern, f.NumberPattern} {
		source := ""
		if pattern != nil {
			source = "/" + pattern.String()
		}
		key = append(key, source)
	}
	for _, t := range f.Holds {
		key = append(key, t.source)
	}
	for _, t := range f.Lists {
		key = append(key, "lists", t.source)
	}
	return strings.Join(append(key, f.Targets...), "\x00")
}

// MayHoldNumber reports whether the entry can have a place for a number.
func (f File) MayHoldNumber() bool {
	switch {
	case f.SkipNumber || f.Except != "":
		return false
	case f.NumberPattern != nil:
		return true
	case !f.IsByKind():
		return slices.ContainsFunc(f.Holds, (*Template).HasNumber)
	}
	return f.isCountedChart() || strings.ContainsAny(path.Base(f.Path), "*?[{") ||
		slices.ContainsFunc(kindsOf(f), func(k kind) bool { return k.numbered })
}

// isCountedChart reports whether the file is a Helm chart whose own version is a counter.
func (f *File) isCountedChart() bool {
	return f.Counter != "" && f.CountsApart() && strings.EqualFold(path.Base(f.Path), "Chart.yaml")
}

// TellingNumbers returns the entries to read for a release's shipped number. It is nil if no entry can hold a number.
func TellingNumbers(list []File) []File {
	list = slices.DeleteFunc(slices.Clone(list), func(f File) bool {
		return f.Advisory || IsLock(f.Path) && !f.MayHoldNumber()
	})
	if !slices.ContainsFunc(list, File.MayHoldNumber) {
		return nil
	}
	return list
}

// Binding returns the files whose faults stop a release.
func Binding(files []Contents) []Contents {
	isAdvisory := func(c Contents) bool { return c.File.Advisory }
	if !slices.ContainsFunc(files, isAdvisory) {
		return files
	}
	return slices.DeleteFunc(slices.Clone(files), isAdvisory)
}
