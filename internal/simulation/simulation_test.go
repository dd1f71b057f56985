package simulation

import (
	"flag"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

//nolint:gochecknoglobals // A test's flag must exist before the test starts.
var duration = flag.Duration("simulation.for", 0, "simulate teams for this long, with fresh seeds")

func TestTeams(t *testing.T) {
	const quickTeams = 5
	stores := testbed.NewStores()
	defer stores.Close()
	seen := counts{}
	simulate := func(t *rapid.T) { newTeam(t, stores, seen).work(t) }
	if *duration == 0 {
		testbed.Check(t, quickTeams, simulate)
	} else if err := flag.Set("rapid.seed", "0"); err != nil { // That is a fresh seed for each check.
		t.Fatal(err)
	}
	for end := time.Now().Add(*duration); time.Now().Before(end); {
		testbed.Check(t, 1, simulate)
	}
	seen.report(t)
}

func newTeam(t *rapid.T, stores *testbed.Stores, seen counts) *team {
	repo := newRepository(t)
	hub := testbed.NewHub(repo.origin, testbed.Env())
	t.Cleanup(hub.Close)
	stores.Bundles, stores.Production = nil, nil
	env := slices.Concat(testbed.Env(), stores.Env(), []string{"GITHUB_SERVER_URL=" + hub.URL})
	return &team{
		t: t, repo: repo, verpack: verpack{repo, hub, env}, stores: stores, counts: seen,
		oracles: map[pkg]*oracle{}, given: map[pkg][]build{}, main: repo.head,
	}
}

func (m *team) work(t *rapid.T) {
	m.found(t)
	var lots []action
	for _, a := range m.actions() {
		lots = append(lots, slices.Repeat([]action{a}, a.weight)...)
		m.counts[a.name] += 0 // An action that never happens must show too.
	}
	t.Repeat(map[string]func(*rapid.T){"step": func(t *rapid.T) {
		a := drawFrom(t, lots)
		t.Logf("== %s", a.name)
		a.do(t)
		m.counts[a.name]++
	}})
}

// counts is how often each action happened, and how often each kind of run passed or broke a rule.
type counts map[string]int

func (c counts) addAnswer(a answer) {
	if a.code == 0 {
		c[a.door+": passes"]++
	}
	for _, rule := range slices.Compact(slices.Sorted(slices.Values(a.broken))) {
		c[a.door+": breaks "+rule]++
	}
}

// report fails where the default run leaves an action out. A run with flags may be too short for all.
func (c counts) report(t *testing.T) {
	isDefault := !testing.Short()
	flag.Visit(func(f *flag.Flag) { isDefault = isDefault && strings.HasPrefix(f.Name, "test.") })
	for _, name := range slices.Sorted(maps.Keys(c)) {
		t.Logf("%6d  %s", c[name], name)
		if c[name] == 0 && isDefault {
			t.Errorf("no team came to %q; simulate more teams", name)
		}
	}
}
