package adopt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

func prereleaseWords() []string {
	return []string{
		"alpha", "beta", "rc", "a", "b", "c", "cr", "m", "milestone", "pre", "prerelease", "preview", "dev",
		"next", "canary",
		"test", "testing", "experimental", "unstable", "insider", "insiders", "eap", "ea", "candidate", "wip",
	}
}

func nightlyWords() []string { return []string{"nightly", "daily", "snapshot", "weekly", "ci", "edge"} }

// namedTag is a tag under the chosen prefix.
type namedTag struct {
	tag     datedTag
	version version.Version
}

// learnNaming finds the suffixes that are no part of a version, and the tags that are no releases.
func learnNaming(learned *plan, p *project.Project, tags []datedTag) {
	learned.suffixes.value = p.Settings.Naming.Suffixes
	learned.ignore.value = p.Settings.Naming.Ignore
	if !p.IsGiven("tag-ignore") {
		learned.ignoreNightlies(learned.read(tags))
	}
	if suffix := buildSuffix(learned.read(tags), p.Objects()); suffix != "" && !p.IsGiven("tag-suffix") {
		learned.suffixes.value = []string{suffix}
		learned.suffixes.reason = "The number after the version counts its builds, and makes no prerelease."
	}
	named := learned.read(tags)
	for _, suffix := range flavours(stillCounting(named)) {
		switch isSuffix := isSuffix(suffix, named); {
		case isSuffix && suffix[0] == '+': // Metadata makes no prerelease anyway.
		case isSuffix && !p.IsGiven("tag-suffix"):
			learned.suffixes.value = append(learned.suffixes.value, suffix)
			learned.suffixes.reason = "It follows the version in your tags, and makes no prerelease."
		case !isSuffix && !p.IsGiven("tag-ignore"):
			learned.addIgnored("*"+suffix, "Flavours on other commits are no releases of their own.")
		}
	}
	if !p.IsGiven("tag-ignore") {
		learned.ignoreFarAbove(learned.read(tags))
	}
}

func (p *plan) read(tags []datedTag) (named []namedTag) {
	naming := p.naming()
	for _, tag := range tags {
		if v, isRelease := naming.Read(tag.name); isRelease && v.Written() > 1 {
			named = append(named, namedTag{tag, v})
		}
	}
	return named
}

func (p *plan) addIgnored(glob, reason string) {
	if !slices.Contains(p.ignore.value, glob) {
		p.ignore.value = append(p.ignore.value, glob)
	}
	if !strings.Contains(p.ignore.reason, reason) {
		p.ignore.reason = strings.TrimSpace(p.ignore.reason + " " + reason)
	}
}

// labelGlob returns a glob for the tags that have this word in their label, spelled as in t: "*[0-9]-nightly*" for
// v1.2.0-nightly.5.
func labelGlob(t namedTag, word string) string {
	name := t.tag.name
	start := strings.LastIndex(strings.ToLower(name), word)
	if start < 1 {
		return name
	}
	return "*[0-9]" + name[len(strings.TrimRight(name[:start], "-._")):start+len(word)] + "*"
}

func (p *plan) ignoreNightlies(tags []namedTag) {
	if !slices.ContainsFunc(tags, func(t namedTag) bool { return t.version.IsStable() }) {
		return
	}
	for _, t := range tags {
		words := text.Words(t.version.Prerelease())
		if len(words) > 0 && slices.Contains(nightlyWords(), words[0]) {
			p.addIgnored(labelGlob(t, words[0]), "Nightly builds are no releases.")
		}
	}
}

// stillCounting returns the recent tags, and the older tags that none of the latest releases is above.
func stillCounting(tags []namedTag) []namedTag {
	counting := slices.Clone(firstOf(tags, recentCount))
	for _, old := range tags[len(counting):] {
		passes := func(t namedTag) bool { return version.CompareParts(&t.version, &old.version) > 0 }
		if !slices.ContainsFunc(firstOf(tags, latestCount), passes) {
			counting = append(counting, old)
		}
	}
	return counting
}

// flavours returns the words that end tags, such as -ose or .fdroid, and that name no stage of a release.
func flavours(tags []namedTag) (suffixes []string) {
	for _, t := range tags {
		name := t.tag.name
		suffix := name[max(strings.LastIndexAny(name, "-_.+"), 0):]
		words := text.Words(suffix)
		isWord := len(words) > 0 && !strings.ContainsAny(suffix, "0123456789")
		marksTag := suffix[0] == '+' || !t.version.IsStable() && !t.version.IsPost()
		if isWord && marksTag && !text.HasWord(words, prereleaseWords()...) && !slices.Contains(suffixes, suffix) {
			suffixes = append(suffixes, suffix)
		}
	}
	return suffixes
}

// isSuffix is true when a suffix is just how the project tags its releases. It is false for a flavour, whose tags have
// a plain twin on another commit, lag behind the plain releases, or run ahead of them.
func isSuffix(suffix string, tags []namedTag) bool {
	balance := 0
	var highest version.Version
	for i, t := range slices.Backward(firstOf(tags, recentCount)) {
		_, v, _ := tagname.SplitTag(strings.TrimSuffix(t.tag.name, suffix))
		hasTwin := slices.ContainsFunc(tags, func(other namedTag) bool {
			plainer := !strings.HasSuffix(other.tag.name, suffix) && version.Compare(&other.version, &v) == 0
			return plainer && other.tag.commit != t.tag.commit
		})
		runsAhead := slices.ContainsFunc(tags[:i], func(later namedTag) bool {
			isPlain := later.version.IsStable() && !strings.HasSuffix(later.tag.name, suffix)
			return isPlain && version.CompareParts(&later.version, &v) < 0
		})
		if strings.HasSuffix(t.tag.name, suffix) {
			balance += 1 - 2*count(hasTwin || runsAhead || version.CompareParts(&v, &highest) < 0)
		}
		if version.Compare(&v, &highest) > 0 {
			highest = v
		}
	}
	return balance > 0
}

// ignoreFarAbove ignores the tags that are two or more majors above the latest releases. They are slips or an old
// scheme, and would block the next release.
func (p *plan) ignoreFarAbove(tags []namedTag) {
	if len(tags) == 0 {
		return
	}
	byVersion := func(a, b namedTag) int { return version.Compare(&a.version, &b.version) }
	latest := slices.MaxFunc(firstOf(tags, latestCount), byVersion).version
	for _, t := range slices.SortedFunc(slices.Values(tags), byVersion) {
		if !latest.Part(0).Next().Less(t.version.Part(0)) {
			continue
		}
		name := t.tag.name
		end := len(p.prefix.value) + strings.IndexAny(name[len(p.prefix.value):], "._") + 1
		p.addIgnored(name[:end]+"*", "Old tags far above today's versions would block the next; "+
			"drop a glob before you reach its major.")
	}
}

// newestFirst orders releases, which are ascending, by time. Those of one time stay in their versions' order.
func newestFirst(releases []audit.Past) []audit.Past {
	releases = slices.Clone(releases)
	slices.Reverse(releases)
	slices.SortStableFunc(releases, func(a, b audit.Past) int { return cmp.Compare(b.Time, a.Time) })
	return releases
}

func highestRecent(newest []audit.Past) *version.Version {
	byVersion := func(a, b audit.Past) int { return version.Compare(&a.Release.Version, &b.Release.Version) }
	return &slices.MaxFunc(firstOf(newest, latestCount), byVersion).Release.Version
}

// buildSuffix returns a suffix such as -{build} or -vc{build}, if the recent tags count their builds that way, or else
// "".
func buildSuffix(tags []namedTag, objects *repo.Objects) string {
	const least = 2
	counts := map[string]int{}
	for _, t := range firstOf(tags, recentCount) {
		label := t.version.Prerelease()
		word := strings.TrimRight(label, "0123456789")
		isRebuild := func(plain namedTag) bool {
			if plain.tag.name+"-"+label != t.tag.name || plain.tag.time > t.tag.time {
				return false
			}
			contains, _ := objects.Ancestry(t.tag.commit).Shows(plain.tag.commit) // What cannot be read is no evidence.
			return contains
		}
		isCode := slices.Contains([]string{"vc", "code", "build"}, strings.TrimRight(strings.ToLower(word), ".-"))
		if word == label || !isCode && (word != "" || !slices.ContainsFunc(tags, isRebuild)) {
			continue
		}
		counts[word]++
		if counts[word] == least {
			return "-" + word + tagname.BuildName
		}
	}
	return ""
}
