package versionfile

import (
	"fmt"
	"path"
	"slices"
)

// locate finds a file's places. Beside a fault that IsLost, it returns those that there are.
func locate(file File, source string) (spans []span, err error) {
	switch {
	case file.Holds != nil:
		spans, err = locateTemplates(source, file.Holds, file.CountsApart())
	case file.VersionPattern != nil:
		spans, err = locatePattern(source, file.VersionPattern, asSpelled)
	default:
		spans, err = locateByKind(file, source)
	}
	if file.Partial && asFault(err).IsLost() {
		err = nil
	}
	spans = slices.DeleteFunc(spans, file.passesOver)
	if err != nil || file.NumberPattern == nil || file.SkipNumber {
		return spans, err
	}
	numbers, err := locatePattern(source, file.NumberPattern, asNumber)
	if fault := asFault(err); fault.IsLost() {
		fault.OfNumber = true
		if file.Partial {
			return spans, nil
		}
	}
	return append(spans, numbers...), err
}

// passesOver reports whether the entry leaves a place alone.
func (f *File) passesOver(s span) bool {
	switch {
	case s.computed && f.Partial:
		return true
	case s.isNumber():
		return f.SkipNumber || f.NumberPattern != nil
	}
	// A package with a version of its own is none of ours, so its name is left out too. Its pins on ours stay.
	return f.SkipVersion && s.form != asPin && (!s.isVersion() || s.isOwnVersion())
}

func locateByKind(file File, source string) (spans []span, err error) {
	kinds := kindsOf(file)
	if len(kinds) == 0 && file.NumberPattern == nil {
		return nil, &Fault{Absent: true, Reason: fmt.Sprintf("its kind is not known; list it with the line that holds "+
			`the version, as in {path: %s, holds: 'VERSION "{version}"'}, or with a pattern`, path.Base(file.Path))}
	}
	for i, k := range kinds {
		switch {
		case file.Targets != nil:
			k.locate = xcodeTargets(file.Targets, file.Partial)
		case file.isCountedChart():
			k.locate, k.wanted = locateCountedChart, "appVersion"
		}
		if spans, err = k.locate(source); err != nil {
			return nil, err
		}
		spans = k.complete(file, spans)
		if slices.ContainsFunc(spans, span.isOwnVersion) {
			return spans, nil
		}
		if k.tentative && i < len(kinds)-1 {
			continue
		}
		// One of an Xcode project's settings files can have the number alone, and go.mod has neither.
		if file.NumberPattern != nil || file.SkipVersion || (k.tentative || k.unversioned) && spans != nil {
			return spans, nil
		}
		return spans, &Fault{Absent: true, Reason: fmt.Sprintf(
			"it holds no version (wanted: %s); add one, or list the line that has it in holds", k.wanted)}
	}
	return spans, nil
}

// complete adds to a kind's spans what rests on the file's entry.
func (k kind) complete(file File, spans []span) []span {
	for i := range spans {
		s := &spans[i]
		if s.isOwnVersion() && s.owner == nobody {
			s.owner = k.owner
		}
		if s.of.ecosystem == npmFolder || s.of.ecosystem == cargoWorkspace {
			s.of.name = path.Join(path.Dir(file.Path), s.of.name)
		}
		if s.owner == expoPlatform && !file.Follows {
			s.form = asLimit // Settings from before follow did not count it as a place.
		}
	}
	return settleFallbacks(spans, file.Unlisted)
}
