package simulation

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"
)

// action is something that a team may do next. One that cannot be done now skips itself.
type action struct {
	name   string
	weight int
	do     func(*rapid.T)
}

func (m *team) actions() []action {
	return []action{
		{"commit", 1, m.commitCode},
		{"release", 2, m.release},
		{"hotfix", 2, m.hotfix},
		{"edit by hand", 4, m.editByHand},
		{"change a number", 1, m.changeNumber},
		{"open branches", 2, m.openBranches},
		{"request a merge", 4, m.requestMerge},
		{"move a file", 2, m.moveFile},
		{"change the pool", 2, m.changePool},
		{"add a package", 1, m.addPackage},
		{"build a nightly", 2, m.buildNightly},
		{"run a job again", 2, m.runJobAgain},
		{"upload to a store", 2, m.uploadByHand},
	}
}

// found makes the first release of an app, which is at the root or in a folder.
func (m *team) found(t *rapid.T) {
	m.app = pkg{dir: drawFrom(t, []string{".", "android"}), settings: ".verpack.yml", isOnPlay: true}
	m.begin(t, m.app)
}

func (m *team) addPackage(t *rapid.T) {
	missing := slices.DeleteFunc([]pkg{
		{dir: "tv", settings: ".verpack.yml", prefix: "tv/"},
		{dir: "services/external", settings: ".verpack.yaml", prefix: "kiosk-"},
	}, func(p pkg) bool { return m.oracles[p] != nil })
	m.begin(t, drawFrom(t, missing))
}

func (m *team) begin(t *rapid.T, p pkg) {
	first := contents{version: version{1, 0, 0}, file: "app/build.gradle", listed: "app/build.gradle"}
	first.numbers = drawFrom(t, []numbers{{10, 0, 0}, {10, 11, 0}, {10, 11, 12}, {10, 11, 5}})
	m.oracles[p] = &oracle{}
	m.land(m.commit(m.main, p, first))
	m.ship(t, m.main, p)
}

func (m *team) commitCode(t *rapid.T) {
	p := m.drawPackage(t)
	m.repo.checkout(m.main)
	m.repo.writeFile(fmt.Sprintf("%s/%s/code.txt", m.repo.clone, p.dir), m.main.id)
	m.land(m.commit(m.main, p, m.main.tree[p]))
}

// release tags the version that main has brought, or else stamps a new one.
func (m *team) release(t *rapid.T) {
	p := m.drawPackage(t)
	if m.oracles[p].tagged(m.main.tree[p].version) < 0 && m.ship(t, m.main, p) {
		return
	}
	m.land(m.stamp(t, m.main, p, m.main.tree[p], m.drawVersion(t, p)))
	m.ship(t, m.main, p)
}

// hotfix releases a patch from the last release of any line. Main takes it by a cherry-pick, if that applies.
func (m *team) hotfix(t *rapid.T) {
	p := m.drawPackage(t)
	o := m.oracles[p]
	patched := func(v version) version { return version{v[0], v[1], v[2] + 1} }
	broken := drawFrom(t, slices.DeleteFunc(slices.Clone(o.releases), func(r build) bool {
		return slices.ContainsFunc(o.releases, func(other build) bool {
			return [2]int(other.version[:2]) == [2]int(r.version[:2]) && r.version.isBelow(other.version)
		})
	}))
	fix, _ := m.stamp(t, broken.commit, p, broken.commit.tree[p], patched(broken.version))
	if m.ship(t, fix, p) && m.main.tree[p] == broken.commit.tree[p] && rapid.Bool().Draw(t, "picks it") {
		m.merge(branch{m.main, m.repo.cherryPick(m.main, fix, m.main.tree.with(p, fix.tree[p])), p})
	}
}

// editByHand guesses a version and numbers. It tries to release them, even if the hook has refused the commit.
func (m *team) editByHand(t *rapid.T) {
	p := m.drawPackage(t)
	edited := m.guess(t, p)
	c, isTaken := m.commit(m.main, p, edited)
	if m.oracles[p].tagged(edited.version) < 0 || !isTaken {
		m.ship(t, c, p)
	}
	m.land(c, isTaken)
}

// changeNumber leaves the version as it is.
func (m *team) changeNumber(t *rapid.T) {
	p := m.drawPackage(t)
	m.land(m.commit(m.main, p, m.renumbered(t, p)))
}

// moveFile may leave the settings as they are, for follow to cope with.
func (m *team) moveFile(t *rapid.T) {
	p := m.drawPackage(t)
	after := m.main.tree[p]
	places := []string{"app/build.gradle", "app/build.gradle.kts", "mobile/build.gradle"}
	after.file = drawFrom(t, slices.DeleteFunc(places, func(place string) bool { return place == after.file }))
	if rapid.Bool().Draw(t, "updates the settings") {
		after.listed = after.file
	}
	m.land(m.commit(m.main, p, after))
}

// changePool drops the watch app, or adds one with a placeholder for stamp to replace.
func (m *team) changePool(t *rapid.T) {
	p := m.drawPackage(t)
	after := m.main.tree[p]
	if after.numbers[watch] != 0 {
		after.numbers[watch] = 0
		m.land(m.commit(m.main, p, after))
		return
	}
	after.numbers[watch] = 1
	m.land(m.stamp(t, m.main, p, after, m.drawVersion(t, p)))
}

// openBranches makes two rivals. Each brings a stamped version, a guessed one, or only a number.
// Main moves on until their merges are requested.
func (m *team) openBranches(t *rapid.T) {
	p := m.drawPackage(t)
	for range 2 {
		var head *commit
		switch drawFrom(t, []string{"a stamp", "a number", "a guess"}) {
		case "a stamp":
			head, _ = m.stamp(t, m.main, p, m.main.tree[p], m.drawVersion(t, p))
		case "a number":
			head, _ = m.commit(m.main, p, m.renumbered(t, p))
		default:
			head, _ = m.commit(m.main, p, m.guess(t, p))
		}
		m.branches = append(m.branches, branch{m.main, head, p})
	}
}

func (m *team) requestMerge(t *rapid.T) {
	b := drawFrom(t, m.branches)
	m.branches = slices.DeleteFunc(m.branches, func(other branch) bool { return other == b })
	m.merge(b)
}

// buildNightly runs the job twice, as a matrix does. Both runs must get the next numbers.
func (m *team) buildNightly(t *rapid.T) {
	p := m.drawPackage(t)
	o, sees := m.oracles[p], ciSight(p)
	nightly := m.main.build(p)
	want := o.ofNightly(nightly)
	for _, c := range nightly.numbers.counters() {
		nightly.numbers[c] = o.next(c, m.main.tree[p].numbers, nightly.numbers, sees, true)
	}
	m.runs++
	for range 2 {
		j := m.verpack.start("refs/heads/main", m.main)
		if !m.demandBuild(m.verpack.nightly(j, p, m.runs, sees), want, nightly) {
			return
		}
		m.repo.demandFiles(j.workspace, m.main.tree.with(p, m.main.tree[p].holding(nightly)))
	}
	o.reserved = append(o.reserved, nightly)
	m.give(t, p, nightly)
}

// runJobAgain judges an old release. It does not ask the store, which may have that release by now.
func (m *team) runJobAgain(t *rapid.T) {
	p := m.drawPackage(t)
	r := drawFrom(t, m.oracles[p].releases)
	sees := sight{reservations: true}
	want := m.oracles[p].ofRelease(r, sees)
	m.repo.checkout(r.commit)
	m.demandBuild(m.verpack.check(p.tag(r.version), sees), want, r)
	m.demandBuild(m.verpack.onTag(p.tag(r.version), r.commit, sees), want, r)
}

// uploadByHand sends Google Play a build that has no tag and no reservation.
func (m *team) uploadByHand(t *rapid.T) {
	code := m.oracles[m.app].highest(phone, ciSight(m.app)) + drawFrom(t, []int{1, 2})
	m.record(m.app, build{numbers: numbers{phone: code}})
	m.upload(m.app, []int{code}, rapid.Bool().Draw(t, "to production"))
}

// drawPackage favours the app, so that actions meet.
func (m *team) drawPackage(t *rapid.T) pkg {
	return drawFrom(t, append([]pkg{m.app, m.app}, m.main.tree.packages()...))
}

// drawVersion returns one that is above main's, and above every release.
func (m *team) drawVersion(t *rapid.T, p pkg) version {
	v := m.main.tree[p].version
	for _, r := range m.oracles[p].releases {
		if v.isBelow(r.version) {
			v = r.version
		}
	}
	return drawFrom(t, []version{{v[0], v[1] + 1, 0}, {v[0], v[1], v[2] + 1}, {v[0] + 1, 0, 0}})
}

// guess returns main's files with another version, and with numbers near the highest known.
func (m *team) guess(t *rapid.T, p pkg) contents {
	guessed := m.main.tree[p]
	old := drawFrom(t, m.oracles[p].releases).version
	versions := []version{m.drawVersion(t, p), {old[0], old[1], old[2] + 1}, old}
	guessed.version = drawFrom(t, slices.DeleteFunc(versions, func(v version) bool { return v == guessed.version }))
	sees := drawFrom(t, []sight{ciSight(p), {}})
	for _, c := range guessed.numbers.counters() {
		guessed.numbers[c] = max(1, m.oracles[p].highest(c, sees)+drawFrom(t, []int{1, 2, 0, 3, -3}))
	}
	return guessed
}

// renumbered returns main's files with one counter moved: mostly above the others of its pool, and at times down.
func (m *team) renumbered(t *rapid.T, p pkg) contents {
	after := m.main.tree[p]
	c := drawFrom(t, after.numbers.counters())
	highest := slices.Max(after.numbers.ofPool(c))
	after.numbers[c] = drawFrom(t, []int{highest + 1, highest + 2, max(1, after.numbers[c]-1)})
	return after
}

// drawFrom skips the action if there is no choice.
func drawFrom[T any](t *rapid.T, choices []T) T {
	if len(choices) == 0 {
		t.Skip("there is nothing to choose from")
	}
	// rapid's integers lean to their bounds, which would starve the choices between. Its coins are fair.
	fair := rapid.Custom(func(t *rapid.T) (n int) {
		for bit := range 8 {
			if rapid.Bool().Draw(t, "bit") {
				n |= 1 << bit
			}
		}
		return n % len(choices)
	})
	return choices[fair.Draw(t, "choice")]
}
