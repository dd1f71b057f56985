package simulation

import (
	"flag"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

//nolint:gochecknoglobals // A test's flag must exist before the test starts.
var duration = flag.Duration("simulation.for", 0, "simulate teams for this long, with fresh seeds")

func TestTeams(t *testing.T) {
	const quickTeams, quickSteps = 5, 35
	stores := testbed.NewStores()
	defer stores.Close()
	play(t, quickTeams, quickSteps, func(t *rapid.T, seen counts) []action {
		m := newTeam(t, stores, seen)
		m.found(t)
		return m.actions()
	})
}

func TestHabits(t *testing.T) {
	const quickTeams, quickSteps = 5, 12
	play(t, quickTeams, quickSteps, func(t *rapid.T, seen counts) []action {
		return newDrifter(t, seen).actions()
	})
}

func TestFormFactors(t *testing.T) {
	const quickTeams, quickSteps = 4, 12
	stores := testbed.NewStores()
	defer stores.Close()
	play(t, quickTeams, quickSteps, func(t *rapid.T, seen counts) []action {
		return newWatchmaker(t, stores, seen).actions()
	})
}

// play runs one sort of team, for as long as the flags say. found makes a team, and returns what it may do.
func play(t *testing.T, quickTeams, quickSteps int, found func(*rapid.T, counts) []action) {
	const sorts = 3 // They share the time of a long run.
	seen := counts{}
	simulate := func(teams, mostSteps int) {
		testbed.Check(t, teams, func(t *rapid.T) { work(t, found(t, seen), mostSteps, seen) })
	}
	switch {
	case *duration > 0:
		// With the seed 0, rapid takes a fresh one for each check.
		if err := flag.Set("rapid.seed", "0"); err != nil {
			t.Fatal(err)
		}
		for end := time.Now().Add(*duration / sorts); time.Now().Before(end); {
			simulate(1, math.MaxInt)
		}
	case isSeedGiven():
		simulate(1, math.MaxInt)
	default:
		simulate(quickTeams, quickSteps)
		seen.demandEveryAction(t)
	}
	for _, name := range slices.Sorted(maps.Keys(seen)) {
		t.Logf("%6d  %s", seen[name], name)
	}
}

func isSeedGiven() (found bool) {
	flag.Visit(func(f *flag.Flag) { found = found || f.Name == "rapid.seed" })
	return found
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

func work(t *rapid.T, actions []action, mostSteps int, seen counts) {
	var lots []action
	for _, a := range actions {
		lots = append(lots, slices.Repeat([]action{a}, a.weight)...)
		seen[a.name] += 0 // An action that never happens must show too.
	}
	t.Repeat(map[string]func(*rapid.T){"step": func(t *rapid.T) {
		if mostSteps == 0 {
			return
		}
		a := drawFrom(t, lots)
		t.Logf("== %s", a.name)
		a.do(t)
		seen[a.name]++
		mostSteps--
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

// demandEveryAction keeps the quick run honest. A run under -short is too short for that.
func (c counts) demandEveryAction(t *testing.T) {
	for name, count := range c {
		if count == 0 && !testing.Short() {
			t.Errorf("no team came to %q; give it more weight, or simulate more teams", name)
		}
	}
}
