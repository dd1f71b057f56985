package versionfile

import (
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

func modulePath(owned ownedValue, release Candidate) Refusal {
	v := release.Version
	stem, suffix, _ := module.SplitPathVersion(owned.value)
	major, wanted := "v"+v.Part(0).String(), stem
	switch {
	case module.CheckPathMajor(major+".0.0", suffix) == nil:
		return Refusal{}
	case strings.HasPrefix(owned.value, "gopkg.in/"):
		wanted += "." + major
	case num.Of(1).Less(v.Part(0)):
		wanted += "/" + major
	}
	return Mismatch.refusef("Go takes %s only from a module whose path is %s, and this one is %s; "+
		"change the path and its imports, or release another major", v, wanted, owned.value)
}

// moduleTag refuses a tag that Go would ignore. It only warns if recent tags have the same flaw, or are unknown.
func moduleTag(owned ownedValue, release Candidate) Refusal {
	tags, folder := release.Tags, tagFolder(owned.path, owned.value)
	hasFlaw := func(flaw tagFlaw) func(string) bool {
		return func(tag string) bool { return flawOf(tag, folder) == flaw }
	}
	if len(tags.Own) == 0 || slices.ContainsFunc(tags.Own, hasFlaw(noFlaw)) {
		return Refusal{}
	}
	wayOut := "release a version of three parts, with a SemVer label at most"
	if spelled, spellable := release.Version.SemVer(); spellable {
		wayOut = "name the tag " + folder + "v" + spelled.WithMetadata("").String()
	}
	isHabit := slices.ContainsFunc(tags.Recent, hasFlaw(flawOf(tags.Own[0], folder)))
	return Unseen.refusef("Go passes over the tag %s, since it is not spelled %svX.Y.Z[-label]; "+
		"%s or, if nobody fetches this module, take go.mod out of files", tags.Own[0], folder, wayOut).warnsIf(isHabit || tags.Partial)
}

// tagFolder returns the prefix of a module's tags: "tools/" for tools/go.mod, and also for tools/v2/go.mod of a /v2 module.
func tagFolder(file, modulePath string) string {
	dir := path.Dir(file)
	if _, suffix, _ := module.SplitPathVersion(modulePath); suffix == "/"+path.Base(dir) {
		dir = path.Dir(dir)
	}
	return strings.TrimPrefix(dir+"/", "./")
}

// tagFlaw is the first way in which a tag departs from Go's spelling.
type tagFlaw int

const (
	noFlaw tagFlaw = iota
	inLead
	inParts
	inBuild
	inLabel
)

func flawOf(tag, folder string) tagFlaw {
	spelled, hasLead := strings.CutPrefix(tag, folder+"v")
	parts := "v" + strings.TrimSuffix(spelled[:len(spelled)-len(strings.TrimLeft(spelled, "0123456789."))], ".")
	switch {
	case !hasLead || spelled == "" || !text.IsDigit(spelled[0]):
		return inLead
	case semver.Canonical(parts) != parts:
		return inParts
	case strings.Contains(spelled, "+"):
		return inBuild
	case semver.Canonical("v"+spelled) != "v"+spelled:
		return inLabel
	}
	return noFlaw
}

func locateGoModule(source string) ([]span, error) {
	for line := range contentLines(source, "/") {
		content, _, _ := strings.Cut(source[line.start:line.end], "//")
		if fields := strings.Fields(content); len(fields) == 2 && fields[0] == "module" {
			start := line.start + strings.LastIndex(content, fields[1])
			return []span{ownerMark(unquoted(source, span{start: start, end: start + len(fields[1])}), goModule)}, nil
		}
	}
	return nil, nil
}
