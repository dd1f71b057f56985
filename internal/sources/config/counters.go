package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

func readCounters(d *draft, node *yamltree.Node) (err error) {
	if written, err := yamltree.Text(node); err == nil {
		if node, err = yamltree.Parse(written, MaxSize); err != nil {
			return err
		}
	}
	entries, err := yamltree.Entries(node)
	if err != nil {
		return err
	}
	rules := gate.CounterRules{}
	for _, entry := range entries {
		var rule gate.CounterRule
		if err := yamltree.ReadKeys(entry.Value, []yamltree.Key{
			{Name: "pool", Read: yamltree.Into(&rule.Pool, readCounterName)},
			{Name: "restarts", Read: yamltree.Into(&rule.Restarts, yamltree.Bool)},
		}); err != nil {
			return fmt.Errorf("%s: %w", text.Safe(entry.Name), err)
		}
		rules[entry.Name] = rule
	}
	d.settings.Policy.Counters = rules
	return nil
}

func readCounterName(node *yamltree.Node) (string, error) {
	name, err := yamltree.Text(node)
	if err == nil && !layout.IsName(strings.ReplaceAll(name, "-", "_")) {
		return "", fmt.Errorf("%s cannot name a counter; use a word such as ios or wear", text.Quote(name))
	}
	return name, err
}

// checkCounters refuses a name that is most likely mistyped, since its rule would do nothing.
func checkCounters(rules gate.CounterRules, files []versionfile.File) error {
	known, members := []string{gate.Main}, map[string]int{}
	for _, file := range files {
		if !slices.Contains(known, file.CounterName()) {
			known = append(known, file.CounterName())
		}
	}
	for _, name := range known {
		members[rules.Pool(name)]++
	}
	for _, name := range slices.Sorted(maps.Keys(rules)) {
		if !slices.Contains(known, name) {
			return fmt.Errorf("%w; give an entry of files that counter", text.Unknown("counter", name, known))
		}
		if pool := rules[name].Pool; pool != "" && pool != name && members[rules.Pool(name)] < 2 {
			return fmt.Errorf("no other counter is in the pool %s of %s; name a counter, such as main", text.Quote(pool), name)
		}
	}
	return nil
}
