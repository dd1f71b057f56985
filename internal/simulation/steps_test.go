package simulation

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

// team is the state of one simulation. Its actions are made of the steps below, which hold verpack to the oracle.
type team struct {
	t        *rapid.T
	repo     *repository
	verpack  verpack
	stores   *testbed.Stores
	counts   counts
	oracles  map[pkg]*oracle
	given    map[pkg][]build // every build that got numbers
	app      pkg             // the first package
	main     *commit
	branches []branch // not yet merged
	runs     int
}

// branch has changed one package since it left main.
type branch struct {
	fork, head *commit
	pkg        pkg
}

// ciSight is all that there is to ask about a package.
func ciSight(p pkg) sight { return sight{reservations: true, store: p.isOnPlay} }

func (c contents) holding(b build) contents {
	c.version, c.numbers = b.version, b.numbers
	return c
}

// demand fails unless a run gave the oracle's verdict. It reports whether the run passed.
func (m *team) demand(got answer, want verdict) bool { return demand(m.t, m.counts, got, want) }

func demand(t *rapid.T, seen counts, got answer, want verdict) bool {
	passed := got.code == 0 && got.broken == nil
	isWrong := func(rule string) bool { return !slices.Contains(want.broken, rule) }
	isRightRefusal := got.code == 1 && got.broken != nil && !slices.ContainsFunc(got.broken, isWrong)
	isRightPass := passed && (want.passes() || want.isOpen)
	if !isRightRefusal && !isRightPass {
		t.Fatalf("%s: exit %d, broken %v; the oracle finds broken %v\n%s", got.door, got.code, got.broken, want.broken, got.output)
	}
	seen.addAnswer(got)
	return passed
}

// demandBuild also holds a pass to a build's numbers.
func (m *team) demandBuild(got answer, want verdict, b build) bool {
	passed := m.demand(got, want)
	if passed && got.numbers != b.numbers {
		m.t.Fatalf("%s: the numbers are %v, want %v\n%s", got.door, got.numbers, b.numbers, got.output)
	}
	return passed
}

// commit changes a package, and asks the hook and --base. It commits in any case, and reports whether the hook took it.
func (m *team) commit(parent *commit, p pkg, after contents) (c *commit, isTaken bool) {
	m.t.Logf("in %s, commit %v after %v", p.dir, after, parent.tree[p])
	c = parent.child(parent.tree.with(p, after))
	want := m.oracles[p].ofChange(parent.build(p), c.build(p), sight{})
	m.repo.checkout(parent)
	m.repo.write(c.tree)
	m.repo.git("add", "-A")
	isTaken = m.demand(m.verpack.preCommit(), want)
	m.repo.commit(c)
	if got := m.verpack.checkBase(parent.id, sight{}); m.demand(got, want) != isTaken {
		m.t.Fatalf("--base and the hook disagree\n%s", got.output)
	}
	return c, isTaken
}

// land moves main to a commit that was taken.
func (m *team) land(c *commit, isTaken bool) {
	if isTaken {
		m.main = c
		m.repo.push(c, "main")
	}
}

// stamp writes a sound version into these files, and commits them.
func (m *team) stamp(t *rapid.T, parent *commit, p pkg, held contents, v version) (c *commit, isTaken bool) {
	o, sees := m.oracles[p], ciSight(p)
	reserves := rapid.Bool().Draw(t, "reserves")
	m.repo.checkout(parent)
	m.repo.write(parent.tree.with(p, held))
	first := m.verpack.stamp(p.tag(v), sees, reserves)
	m.demand(first, verdict{})
	stamped := build{v, first.numbers, parent.child(nil)}
	if !o.mayStamp(held.numbers, stamped, sees, reserves) || !o.ofRelease(stamped, sees).passes() {
		t.Fatalf("stamp: %v may not become %v\n%s", held, stamped.numbers, first.output)
	}
	if reserves {
		o.reserved = append(o.reserved, build{version: v, numbers: stamped.numbers})
	}
	after := parent.tree.with(p, held.holding(stamped))
	m.repo.demandFiles(m.repo.clone, after)
	m.demandBuild(m.verpack.stamp(p.tag(v), sees, reserves), verdict{}, stamped)
	m.repo.demandFiles(m.repo.clone, after)
	m.demandBuild(m.verpack.check(p.tag(v), sees), verdict{}, stamped)
	return m.commit(parent, p, after[p])
}

// ship asks the command line, the push hook and the Action about one commit. A tag that they refuse is deleted again.
func (m *team) ship(t *rapid.T, c *commit, p pkg) (isReleased bool) {
	o, b, sees := m.oracles[p], c.build(p), ciSight(p)
	tag, want := p.tag(b.version), o.ofRelease(b, sees)
	m.repo.checkout(c)
	m.demandBuild(m.verpack.check(tag, sees), want, b)
	if o.tagged(b.version) >= 0 {
		return false // Git would not make the tag.
	}
	m.repo.git("tag", "-am", "Release", tag)
	m.demand(m.verpack.prePush(tag), o.ofRelease(b, sight{}))
	m.repo.git("push", "-q", "origin", tag)
	if !m.demandBuild(m.verpack.onTag(tag, c, sees), want, b) {
		m.repo.git("tag", "-d", tag)
		m.repo.git("-C", m.repo.origin, "tag", "-d", tag)
		return false
	}
	o.releases = append(o.releases, b)
	m.give(t, p, b)
	return true
}

// merge asks --base and the Action about a branch, and merges it if they pass.
func (m *team) merge(b branch) {
	fork, base, head := b.fork.build(b.pkg), m.main.build(b.pkg), b.head.build(b.pkg)
	m.t.Logf("in %s, merge %v into %v, from %v", b.pkg.dir, b.head.tree[b.pkg], m.main.tree[b.pkg], b.fork.tree[b.pkg])
	sees := sight{reservations: true}
	want := m.oracles[b.pkg].ofRequest(fork, base, head, sees)
	m.repo.checkout(b.head)
	passed := m.demand(m.verpack.checkBase("main", sees), want)
	// Where both sides changed the package in different ways, the job checks out the branch, and nobody merges it.
	ours, theirs := b.head.tree[b.pkg], m.main.tree[b.pkg]
	isClean := theirs == b.fork.tree[b.pkg] || theirs == ours
	if isClean {
		head.commit = m.repo.merge(m.main, b.head, m.main.tree.with(b.pkg, ours))
		want = m.oracles[b.pkg].ofRequest(fork, base, head, sees) // The merge has main's releases in its history.
	}
	passed = m.demand(m.verpack.onRequest(head.commit, b.head), want) && passed
	m.land(head.commit, passed && isClean)
}

// give records a build that verpack has passed. It may go to the store, and on to production.
func (m *team) give(t *rapid.T, p pkg, b build) {
	m.record(p, b)
	if p.isOnPlay && rapid.Bool().Draw(t, "uploads") {
		m.upload(p, b.numbers.ofPool(phone), rapid.Bool().Draw(t, "to production"))
	}
}

// record fails if a number is given twice. It does not rest on the oracle's rules, and so checks those too.
func (m *team) record(p pkg, b build) {
	if b.numbers[phone] == b.numbers[watch] {
		m.t.Fatalf("the phone and the watch both got %d", b.numbers[phone])
	}
	for _, earlier := range m.given[p] {
		if shareNumber(earlier.numbers, b.numbers) {
			m.t.Fatalf("%s got %v, and %s had %v", b.version, b.numbers, earlier.version, earlier.numbers)
		}
	}
	m.given[p] = append(m.given[p], b)
}

func (m *team) upload(p pkg, codes []int, isProduction bool) {
	o := m.oracles[p]
	o.uploaded = append(o.uploaded, codes...)
	if isProduction {
		o.production = codes
	}
	m.stores.Bundles, m.stores.Production = o.uploaded, o.production
}
