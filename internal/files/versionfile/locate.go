package versionfile

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// locate finds a file's places. If some are lost, it returns the others together with the fault.
func (t *Text) locate(file File) (spans []span, err error) {
	switch {
	case file.Holds != nil:
		spans, err = locateTemplates(t.source, file.Holds, file.dialect())
	case file.VersionPattern != nil:
		spans, err = locatePattern(t.source, file.VersionPattern, asSpelled)
	default:
		spans, err = t.locateByKind(file)
	}
	if file.Partial && asFault(err).IsLost() {
		err = nil
	}
	spans = slices.DeleteFunc(spans, file.passesOver)
	if err != nil || file.NumberPattern == nil || file.SkipNumber {
		return spans, err
	}
	numbers, err := locatePattern(t.source, file.NumberPattern, asNumber)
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
	// With SkipVersion the package is not ours, so its name is left out too. Its pins on our packages stay.
	return f.SkipVersion && s.form != asPin && (!s.isVersion() || s.isOwnVersion())
}

func (t *Text) locateByKind(file File) (spans []span, err error) {
	kinds := kindsOf(file)
	if len(kinds) == 0 && file.NumberPattern == nil {
		return nil, &Fault{Absent: true, Reason: fmt.Sprintf("its kind is not known; list it with the line that holds "+
			`the version, as in {path: %s, holds: 'VERSION "{version}"'}, or with a pattern`, path.Base(file.Path))}
	}
	for i, k := range kinds {
		switch {
		case file.Targets != nil:
			k.locate = func(string) ([]span, error) { return t.locateTargets(file.Targets, file.Partial) }
		case file.isCountedChart():
			k.locate, k.wanted = locateCountedChart, "appVersion"
		}
		if spans, err = k.locate(t.source); err != nil {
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
		return spans, &Fault{Absent: true, isDynamic: slices.ContainsFunc(spans, func(s span) bool { return s.dynamic }),
			Reason: fmt.Sprintf("it holds no version (wanted: %s); add one, or list the line that has it in holds", k.wanted)}
	}
	return spans, nil
}

// complete fills in the details of a kind's spans that depend on the file's path and entry.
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
			s.form = asMark // Only with follow: true is a platform's own version a place.
		}
	}
	spans = slices.DeleteFunc(spans, func(s span) bool { return s.placeholder && !file.Unlisted })
	return settleFallbacks(spans, file.Unlisted)
}

const multiline = "(?m)"

// CompilePattern compiles a regular expression with one group. In it, ^ and $ match at each line.
func CompilePattern(source string) (*regexp.Regexp, error) {
	pattern, err := regexp.Compile(multiline + source)
	if err != nil {
		return nil, fmt.Errorf("%s is no regular expression in RE2's syntax: %s",
			text.Quote(source), text.Clip(err.Error(), 200))
	}
	if groups := pattern.NumSubexp(); groups != 1 {
		return nil, fmt.Errorf("%s has %s; put one around the value, and write any other as (?:…)",
			text.Quote(source), text.Count(groups, "group"))
	}
	return pattern, nil
}

// locatePattern matches as if lines ended in LF, so that one pattern serves every checkout.
func locatePattern(source string, pattern *regexp.Regexp, f form) ([]span, error) {
	original, unified := 0, 0
	toOriginal := func(offset int) int {
		for ; unified < offset; unified++ {
			if strings.HasPrefix(source[original:], "\r\n") {
				original++
			}
			original++
		}
		return original
	}
	shown := text.Quote(strings.TrimPrefix(pattern.String(), multiline))
	var spans []span
	matches := pattern.FindAllStringSubmatchIndex(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(source),
		mostMatches+1)
	if len(matches) > mostMatches {
		return nil, fmt.Errorf("the pattern %s matches more than %d times; narrow it", shown, mostMatches)
	}
	for _, match := range matches {
		if match[2] < 0 {
			continue
		}
		s := trimmed(source, toOriginal(match[2]), toOriginal(match[3]), f)
		spans = append(spans, s)
		if source[s.start:s.end] != source[spans[0].start:spans[0].end] {
			return nil, faultAt(source, s.start, "the pattern %s is ambiguous: it finds both %s and %s; narrow it",
				shown, text.Quote(source[spans[0].start:spans[0].end]), text.Quote(source[s.start:s.end]))
		}
	}
	if spans == nil {
		return nil, &Fault{Absent: true,
			Reason: fmt.Sprintf("the pattern %s matches nothing in it; correct the pattern", shown)}
	}
	return spans, nil
}
