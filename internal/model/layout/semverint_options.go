package layout

import (
	"fmt"
	"strconv"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// option is one of semverint's options: how it is read, and its value as JSON.
type option struct {
	yamltree.Key
	json string // empty where it is unset
}

func (s *Semverint) options() []option {
	labels := option{Key: yamltree.Key{Name: "firstPrereleaseComponentToDigit", Read: s.readLabels}}
	if len(s.Labels) > 0 {
		labels.json = jsonList(s.Labels)
	}
	limit := option{Key: yamltree.Key{Name: "maxSemverInt", Read: yamltree.Into(&s.Max, readMax)}}
	if s.Max != nil {
		limit.json = jsonText(s.Max.String())
	}
	return []option{
		countOption("encoding", &s.Encoding, 1, 2),
		countOption("numMajorDigits", &s.PartDigits[0], 1, num.MaxDigits),
		countOption("numMinorDigits", &s.PartDigits[1], 1, num.MaxDigits),
		countOption("numPatchDigits", &s.PartDigits[2], 1, num.MaxDigits),
		countOption("numPrereleaseDigits", &s.PrereleaseDigits, 0, num.MaxDigits),
		countOption("numPrereleaseComponentDigits", &s.ComponentDigits, 1, num.MaxDigits),
		labels,
		limit,
		errorsOption("majorVersionErrors", &s.IgnorePart[0]),
		errorsOption("minorVersionErrors", &s.IgnorePart[1]),
		errorsOption("patchVersionErrors", &s.IgnorePart[2]),
		errorsOption("prereleaseErrors", &s.IgnorePrerelease),
		errorsOption("prereleaseNumericComponentErrors", &s.IgnoreComponent),
	}
}

// readSemverint reads options on top of base, or of the package's defaults.
func readSemverint(node *yamltree.Node, base *Semverint) (*Semverint, error) {
	s := Semverint{Encoding: 1, PartDigits: [3]int{2, 2, 2}, PrereleaseDigits: 10, ComponentDigits: 6}
	if base != nil {
		s = *base
	}
	var keys []yamltree.Key
	for _, o := range s.options() {
		keys = append(keys, o.Key)
	}
	if err := yamltree.ReadKeys(node, keys); err != nil {
		return nil, err
	}
	if total := s.PartDigits[0] + s.PartDigits[1] + s.PartDigits[2] + s.PrereleaseDigits; total > num.MaxDigits {
		return nil, fmt.Errorf("the fields add up to %d digits, past the limit of %d; make them narrower",
			total, num.MaxDigits)
	}
	return &s, nil
}

func (s *Semverint) readLabels(node *yamltree.Node) error {
	s.Labels = nil
	for _, item := range yamltree.Items(node) {
		label, err := yamltree.Text(item)
		if err != nil {
			return err
		}
		s.Labels = append(s.Labels, label)
	}
	if len(s.Labels) > 9 {
		return fmt.Errorf("%d labels do not fit one digit; list nine at most", len(s.Labels))
	}
	return nil
}

func countOption(name string, target *int, least, most uint64) option {
	read := func(node *yamltree.Node) (int, error) {
		n, err := yamltree.Number(node)
		count, small := n.Word()
		if err == nil && (!small || count < least || count > most) {
			return 0, fmt.Errorf("%s is out of range; use %d to %d", n, least, most)
		}
		return int(count), err
	}
	return option{yamltree.Key{Name: name, Read: yamltree.Into(target, read)}, strconv.Itoa(*target)}
}

func errorsOption(name string, ignore *bool) option {
	read := func(node *yamltree.Node) (bool, error) {
		choice, err := yamltree.Choice(node, "error", "ignore")
		return choice == "ignore", err
	}
	o := option{yamltree.Key{Name: name, Read: yamltree.Into(ignore, read)}, `"error"`}
	if *ignore {
		o.json = `"ignore"`
	}
	return o
}
