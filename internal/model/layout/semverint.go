package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// Semverint is the options of the npm package semverint, whose numbers this layout gives.
type Semverint struct {
	Encoding         int
	PartDigits       [3]int
	PrereleaseDigits int
	ComponentDigits  int
	Labels           []string
	Max              *num.Nat
	IgnorePart       [3]bool
	IgnorePrerelease bool
	IgnoreComponent  bool
}

func (s *Semverint) compile(spec Spec) *Layout {
	l := &Layout{spec: spec, max: s.Max, leadingParts: len(s.PartDigits)}
	weight := num.Of(1)
	add := func(f field, digits int) {
		f.weight = weight
		f.max = num.Pow(10, digits).Prev()
		f.bounded = true
		l.fields = slices.Insert(l.fields, 0, f)
		weight = weight.Mul(f.max.Next())
	}
	if s.PrereleaseDigits > 0 {
		add(field{name: preName, source: fromPre}, s.PrereleaseDigits)
		l.pre = &semverintCodec{s, l.fields[0].max}
	} else if s.IgnorePrerelease {
		l.lossy = []string{preName}
	}
	for index, digits := range slices.Backward(s.PartDigits[:]) {
		add(field{name: version.PartName(index), part: index, lossy: s.IgnorePart[index]}, digits)
	}
	return l
}

// semverintCodec packs a prerelease as semverint does, which can merge or misorder two.
type semverintCodec struct {
	options *Semverint
	release num.Nat
}

func (c *semverintCodec) limits() (lowest, release num.Nat) { return num.Nat{}, c.release }

func (*semverintCodec) decode(num.Nat) (string, bool) { return "", false }

func (c *semverintCodec) encode(v *version.Version) (num.Nat, []Issue) {
	digits, issues := c.write(strings.Split(v.Prerelease(), "."))
	width := c.options.PrereleaseDigits
	if len(digits) <= width {
		return num.FromDigits(digits + strings.Repeat("0", width-len(digits))), issues
	}
	value := num.FromDigits(digits[:width])
	if digits[width] >= '5' {
		value = num.Min(value.Next(), c.release)
	}
	return value, append(issues, Issue{kind: prereleaseRounded, Effect: allowedIf(c.options.IgnorePrerelease),
		limit: num.Of(uint64(width))})
}

// write encodes identifiers until the field is full. It also stops after a numeric identifier, or one that is cut.
func (c *semverintCodec) write(identifiers []string) (digits string, issues []Issue) {
	if len(c.options.Labels) > 0 {
		place := slices.Index(c.options.Labels, identifiers[0]) + 1
		if place == 0 {
			issues = append(issues, Issue{kind: labelUnlisted, Effect: Dropped, field: identifiers[0]})
		}
		digits, identifiers = strconv.Itoa(place), identifiers[1:]
	}
	for open := true; open && len(identifiers) > 0 && len(digits) < c.options.PrereleaseDigits; identifiers = identifiers[1:] {
		identifier := identifiers[0]
		if num.IsDigits(identifier) {
			value := num.FromDigits(identifier)
			limit := c.numericLimit()
			if limit.Less(value) {
				issues = append(issues, Issue{kind: identifierCapped, Effect: Dropped, value: value, limit: limit})
			}
			written := num.Min(value, limit).String()
			digits = digits + strings.Repeat("0", c.options.ComponentDigits-len(written)) + written
			open = false
			continue
		}
		code := c.code(identifier)
		if len(code) > c.options.ComponentDigits {
			digits += code[:c.options.ComponentDigits]
			cut := Issue{kind: identifierCut, Effect: allowedIf(c.options.IgnoreComponent), field: identifier,
				limit: num.Of(uint64(c.options.ComponentDigits))}
			return digits + strings.Repeat("9", max(c.options.PrereleaseDigits-len(digits), 0)), append(issues, cut)
		}
		digits += code
	}
	if len(identifiers) > 0 {
		issues = append(issues, Issue{kind: identifierDropped, Effect: Dropped, field: strings.Join(identifiers, ".")})
	}
	return digits, issues
}

func (c *semverintCodec) code(identifier string) string {
	const alphabet = "0123456789-ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	var code []byte
	for i := range len(identifier) {
		code = strconv.AppendInt(code, int64(38-c.options.Encoding+strings.IndexByte(alphabet, identifier[i])), 10)
	}
	return string(code)
}

// numericLimit keeps a numeric identifier below the text ones.
func (c *semverintCodec) numericLimit() num.Nat {
	zeros := c.code(strings.Repeat("0", max(c.options.ComponentDigits/2, 1)))
	return num.FromDigits(zeros[:min(len(zeros), c.options.ComponentDigits)]).Prev()
}

func (c *semverintCodec) above(cut *ranges.Cut) []span {
	first, _ := c.encode(&cut.Version)
	if cut.Side == ranges.After {
		first = first.Next()
	}
	return []span{{first, c.release}}
}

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
