// Package reserve defines how a reserved number is stored: a ref, such as refs/verpack/v1/tags-/main/42 for the number
// 42, and the commit that the ref names. Neither form may change: both are data on users' remotes, and a job finds its
// own reservation by the commit's id. docs/nightly.md describes them.
package reserve

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Prefix begins the name of every reservation of schema 1.
const Prefix = "refs/verpack/v1/"

// ReleaseKey is the key for a number that will be committed and then tagged. Such a reservation names no commit.
const ReleaseKey = "release"

// Slot is what can be reserved once: a number of a counter.
type Slot struct {
	Series  string           // the tags' prefix, without a last v
	Counter string           // its name, or that of its pool
	Version *version.Version // where the counter restarts, and else nil
	Number  num.Nat          // with all vars at 0
}

// SeriesPrefix begins the names of one series' reservations.
func SeriesPrefix(series string) string { return Prefix + "tags-" + escape(series) + "/" }

// Ref returns the name of the slot's ref.
func (s Slot) Ref() string {
	name := SeriesPrefix(s.Series) + escape(s.Counter) + "/"
	if v := s.Version; v != nil {
		name += fmt.Sprintf("%s.%s.%s/", v.Part(0), v.Part(1), v.Part(2))
	}
	return name + s.Number.String()
}

// escape percent-encodes all but a-z, digits, "-" and "_", so that a name is valid in a ref and the same on every file
// system: "ui/" becomes "ui%2F".
func escape(s string) string {
	var out strings.Builder
	for _, c := range []byte(s) {
		if 'a' <= c && c <= 'z' || text.IsDigit(c) || c == '-' || c == '_' {
			out.WriteByte(c)
		} else {
			fmt.Fprintf(&out, "%%%02X", c)
		}
	}
	return out.String()
}

// ParseRef reads the name of a reservation of this series. It fails for any other ref.
func ParseRef(name, series string) (Slot, bool) {
	rest, isOurs := strings.CutPrefix(name, SeriesPrefix(series))
	steps := strings.Split(rest, "/")
	counter, err := url.PathUnescape(steps[0])
	last := steps[len(steps)-1]
	if !isOurs || err != nil || len(steps) < 2 || len(steps) > 3 || !num.IsDigits(last) || len(last) > num.MaxDigits {
		return Slot{}, false
	}
	slot := Slot{Series: series, Counter: counter, Number: num.FromDigits(last)}
	if len(steps) == 3 {
		v, err := version.Parse(steps[1])
		if err != nil {
			return Slot{}, false
		}
		slot.Version = &v
	}
	return slot, true
}

// Purpose is what a number is reserved for.
type Purpose struct {
	Counter string
	Version string // without a +N
	Commit  string // empty under ReleaseKey
	Key     string
}

// CheckKey refuses a key that would not read back from a commit.
func CheckKey(key string) error {
	const longest = 200
	if key == "" || len(key) > longest || key != strings.TrimSpace(key) || text.Safe(key) != key {
		return fmt.Errorf("%s cannot be the key of a reservation; give one line of up to %d characters, such as the run's id",
			text.Quote(key), longest)
	}
	return nil
}

// For returns the purpose of a job's reservation.
func For(counter string, v *version.Version, commit, key string) Purpose {
	if key == ReleaseKey {
		commit = ""
	}
	return Purpose{counter, v.WithMetadata("").String(), commit, key}
}

// Serves reports whether the number was reserved for this version on this commit, under any key.
func (p Purpose) Serves(v *version.Version, commit string) bool {
	reserved, err := version.Parse(p.Version)
	return err == nil && version.Alike(&reserved, v) && (p.Key == ReleaseKey || p.Commit == commit)
}

// Object returns the commit that records the purpose, in a repository whose ids are as long as like.
func (p Purpose) Object(like gitdata.ID) gitdata.Object {
	const who = "verpack <verpack@invalid> 946684800 +0000"
	return gitdata.Object{Kind: "commit", Data: fmt.Appendf(nil,
		"tree %s\nauthor %s\ncommitter %[2]s\n\nReserve a build number\n\n"+
			"schema: 1\ncounter: %s\nversion: %s\ncommit: %s\nkey: %s\n",
		gitdata.Hash(gitdata.Object{Kind: "tree"}, like), who, escape(p.Counter), p.Version, cmp.Or(p.Commit, "any"), p.Key)}
}

// ParsePurpose reads a reservation's commit. It fails for any other object.
func ParsePurpose(commit []byte) (Purpose, bool) {
	_, trailers, found := strings.Cut(string(commit), "\n\nschema: 1\n")
	var p Purpose
	for line := range strings.Lines(trailers) {
		switch name, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); name {
		case "counter":
			p.Counter, _ = url.PathUnescape(value) // It is only shown.
		case "version":
			p.Version = value
		case "commit":
			if value != "any" {
				p.Commit = value
			}
		case "key":
			p.Key = value
		}
	}
	return p, found && p.Version != "" && p.Key != ""
}
