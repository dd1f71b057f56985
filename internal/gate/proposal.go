package gate

import (
	"slices"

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
	Exists  bool     // its tag is known to exist, as an event's does
	Moved   string   // a tag that was on another commit before, if any
	Spelled string   // without the prefix and v
	From    Supplied // where it was read, if in a version file
	// Number is the project's number in the files that have this version, or nil.
	Number *num.Nat
	// development is the files' 1.3.0-SNAPSHOT where Version is 1.3.0. It is nil for any other proposal.
	development *version.Version
	isNumbered  bool // verpack has added its +N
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

// AsUpcoming turns a development version into its release: 1.3.0-SNAPSHOT becomes 1.3.0. Its number need not have risen yet.
func (p Proposal) AsUpcoming() Proposal {
	if release, isDevelopment := p.Version.LeadsTo(); isDevelopment {
		p.development, p.Version = new(p.Version), release
	}
	return p
}

// withNumber gives a version a counter's number as its +N, where that version's tags carry one.
// So 1.2.0 beside the number 41 is 1.2.0+41, and no repeat of v1.2.0+40.
func (p Proposal) withNumber(n *num.Nat, h *History, numbering Numbering) Proposal {
	carries := func(r Release) bool { return r.Version.HasBuild() && version.Alike(&r.Version, &p.Version) }
	if n != nil && numbering.Counts(Main) && p.Version.Metadata() == "" && slices.ContainsFunc(h.tags, carries) {
		p.Version = p.Version.WithMetadata(n.String())
		p.Tag += "+" + n.String()
		p.isNumbered = true
	}
	return p
}

// Supplier returns the version that files hold. If their format has no room for a prerelease or a build,
// the number can supply it: under the default layout, 1.2.3 beside 1020371 is 1.2.3-rc.1.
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
