package ledger

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/store"
)

func TestShareOf(t *testing.T) {
	// A code is TRACK=CODE. A counter is POOL=LAST, and its share is its form factor with its codes.
	for _, c := range []struct{ name, codes, counters, want string }{
		{"no code", "", "a=5", "[]"},
		{"no track", "=4 =900", "a=5", "[4 900]"},
		{"ranges", "production=113 wear:production=2113 =114 =2114", "a=113 b=2113", "[113 114] wear[2113 2114]"},
		{"the watch is lower", "production=5000 tv:production=20 =21", "a=20", "tv[20 21]"},
		{"closed tracks", "qa=10 automotive:Dealers=500 tv:qa=900 =520", "a=9 b=480 c=800", "[10] automotive[500 520] tv[900]"},
		{"a track outweighs nearness", "production=10 beta=99 wear:beta=100", "a=10", "[10 99]"},
		{"no shipped number", "production=10 wear:production=500", "a=", "[10]"},
		{"no shipped number, and no phone", "wear:production=500 =501", "a=", "[]"},
		{"a counter in a tie", "production=1 tv:beta=100 wear:beta=200", "a=150", "[1]"},
		{"a code in a tie", "production=10 wear:beta=20 =15", "a=10 b=20", "[10 15] wear[20 15]"},
		{"a code in two form factors", "production=10 tv:production=10 =11", "a=10", "[10 11]"},
		{"a pool", "production=10 wear:production=11 =12", "a=10 a=11", "[10] wear[11 12]"},
		{"near counters in one form factor", "production=10 production=11 =20", "a=10 b=11", "[10 11 20] [10 11 20]"},
		{"ranges in one form factor", "production=113 production=1000113 =114", "a=113 b=1000113", "[113 114] [1000113]"},
		{"ranges with no track", "=114 =1000114", "a=113 b=1000113", "[114] [1000114]"},
		{"a phone with no track", "wear:beta=1000113 =120", "a=113 b=1000113", "[120] wear[1000113]"},
		{"a pool has one range", "=114 =1000114", "a=113 a=1000113", "[114 1000114] [114 1000114]"},
		{"a phone's code in the watch's range", "beta=1000200 qa=113 wear:beta=1000113", "a=113 b=1000113", "[1000200 113] wear[1000113]"},
	} {
		var builds []store.Build
		for code := range strings.FieldsSeq(c.codes) {
			track, n, _ := strings.Cut(code, "=")
			builds = append(builds, store.Build{Number: version.Whole(num.FromDigits(n)), Track: store.Track{Name: track}})
		}
		var counters []PlayCounter
		for spelled := range strings.FieldsSeq(c.counters) {
			pool, last, _ := strings.Cut(spelled, "=")
			counter := PlayCounter{Pool: pool}
			if last != "" {
				counter.Last = new(num.FromDigits(last))
			}
			counters = append(counters, counter)
		}
		var shares []string
		for _, counter := range counters {
			s := shareOf(counter, counters, builds)
			var codes []string
			for _, build := range s.own {
				codes = append(codes, build.Number.String())
			}
			shares = append(shares, fmt.Sprintf("%s%v", s.formFactor, codes))
			if len(s.own)+len(s.others) != len(builds) {
				t.Errorf("%s: a code is lost", c.name)
			}
		}
		if diff := cmp.Diff(c.want, strings.Join(shares, " ")); diff != "" {
			t.Errorf("%s: %s", c.name, diff)
		}
	}
}

func TestOnPlay(t *testing.T) {
	// An app is COUNTER=ID,ID. The first is the usual one, and the store is asked for "x".
	for _, c := range []struct{ apps, want string }{
		{"main= wear= ios=", "main"},
		{"main=x wear=x admin=y", "main wear"},
		{"main= wear=y,x", "main wear"},
		{"main=y admin=x", "admin"},
		{"main=y admin=z", "main"},
		{"android=y wear=x", "android wear"},
		{"main=${id} wear=${id} tv=${id}.tv admin=${other}", "main wear"},
		{"main=${id} wear=x", "main wear"},
		{"main=x,${demo} demo=${demo}", "main"},
		{"main=x pooled=y", "main pooled"},
	} {
		var apps Apps
		for spelled := range strings.FieldsSeq(c.apps) {
			counter, ids, _ := strings.Cut(spelled, "=")
			app := App{Counter: counter}
			for id := range strings.FieldsSeq(strings.ReplaceAll(ids, ",", " ")) {
				app.IDs = append(app.IDs, versionfile.ApplicationID(id))
			}
			apps = append(apps, app)
		}
		var names []string
		for _, app := range apps.OnPlay("x", apps[0].Counter, gate.CounterRules{"pooled": {Pool: gate.Main}}) {
			names = append(names, app.Counter)
		}
		if diff := cmp.Diff(c.want, strings.Join(names, " ")); diff != "" {
			t.Errorf("%s: %s", c.apps, diff)
		}
	}
}
