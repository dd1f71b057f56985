package gate

import (
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Proposal is a version that asks to be released from a commit.
type Proposal struct {
	Version version.Version
	Tag     string
	Commit  string   // empty for one that is not made yet
	Moved   string   // a tag that was on another commit before, if any
	Spelled string   // without the prefix and v
	From    Supplied // where it was read, if in a version file
	// development is the version in the files, where that only leads to Version.
	development *version.Version
}

// IsDevelopment reports whether the files hold a version that only leads to the proposal, as 1.3.0-SNAPSHOT does.
func (p *Proposal) IsDevelopment() bool { return p.development != nil }

// Supplied is the version that some files hold, where they hold it, and the project's number beside it.
type Supplied struct {
	Version version.Version
	File    string
	Line    int
	Number  *num.Nat
}

// AsUpcoming lets a development version stand for the release that it leads to. Its number need not have risen yet.
func (p Proposal) AsUpcoming() Proposal {
	if release, isDevelopment := p.Version.LeadsTo(); isDevelopment {
		p.development, p.Version = new(p.Version), release
	}
	return p
}

// Supplier returns the version that files hold. Where their format keeps out
// the prerelease or the build, a number beside it can tell them.
func Supplier(files []versionfile.Contents, l *layout.Layout) (supplied Supplied, found bool) {
	files = versionfile.Binding(files)
	best, path, found := versionfile.Supply(files)
	supplied = Supplied{Version: best.Version, File: path, Line: best.Line, Number: firstNumber(files, "")}
	telling := supplied.Number
	if pre := firstNumber(files, versionfile.PreField); telling == nil && pre != nil {
		telling = new(l.NumberWithPre(&best.Version, *pre))
	}
	if !found || telling == nil || best.Version.Metadata() != "" {
		return supplied, found
	}
	full, err := l.Unpack(*telling)
	if err != nil {
		return supplied, true
	}
	if best.Is(&full) && Compare(l, &full, &best.Version) != 0 {
		supplied.Version = full
	}
	return supplied, true
}

// firstNumber returns the project's whole number in the files, or a field of it, or nil.
func firstNumber(files []versionfile.Contents, field string) *num.Nat {
	for _, c := range files {
		for _, n := range c.Numbers {
			if !c.File.CountsApart() && !n.Absent && n.Field == field {
				return &n.Value.Whole
			}
		}
	}
	return nil
}
