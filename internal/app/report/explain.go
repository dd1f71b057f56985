package report

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
)

type shownField struct {
	Name   string `json:"name"`
	Value  string `json:"value"`
	Max    string `json:"max"`
	Left   string `json:"left"`
	Weight string `json:"weight"`
}

func showField(f layout.Field) shownField {
	shown := shownField{Name: f.Name, Value: f.Value.String(), Weight: f.Weight.String()}
	if f.Bounded {
		shown.Max = f.Max.String()
		shown.Left = f.Left().String()
	}
	return shown
}

// ExplanationJSON returns a number's fields. e is nil for a version that does not fit.
func ExplanationJSON(version string, e *layout.Explanation, problems []gate.Problem) []byte {
	out := struct {
		Item
		Fields []shownField `json:"fields"`
	}{Item{OK: e != nil, Version: version, Problems: listed(problems)}, []shownField{}}
	if e != nil {
		out.Number, out.Hex = e.Number.String(), e.Number.Hex()
		for _, f := range e.Fields {
			out.Fields = append(out.Fields, showField(f))
		}
	}
	return indented(Line(out))
}

// Explanation draws which digits or bits of a number belong to which field, and the room left in each.
func Explanation(version string, e layout.Explanation) string {
	cells, joint, unit := cellsOf(e)
	picture, stems := "  ", []int{}
	for i, cell := range cells {
		if i > 0 {
			picture += joint
		}
		stems = append(stems, utf8.RuneCountInString(picture))
		picture += cell
	}
	if !e.Constant.IsZero() {
		unit += "  + " + e.Constant.String()
	}
	var rows [][]string
	for i := len(e.Fields) - 1; i >= 0; i-- {
		branch := []rune(strings.Repeat(" ", stems[i]) + "└" + strings.Repeat("─", stems[len(stems)-1]-stems[i]+1))
		for _, stem := range stems[:i] {
			branch[stem] = '│'
		}
		f := e.Fields[i]
		room := []string{"no limit"}
		if f.Bounded {
			room = []string{"of " + f.Max.String(), gauge(f), f.Left().String() + " left"}
		}
		rows = append(rows, append([]string{string(branch) + " " + f.Name, f.Value.String()}, room...))
	}
	return fmt.Sprintf("%s is %s (%s)\n\n%s%s\n%s", version, e.Number, e.Number.Hex(), picture, unit, table(rows))
}

// cellsOf writes each field in its own digits or bits where it has such, and else as a product.
func cellsOf(e layout.Explanation) (cells []string, joint, unit string) {
	for i, f := range e.Fields {
		if e.Base == 0 {
			cells = append(cells, f.Value.String()+"*"+f.Weight.String())
			continue
		}
		cell := string(f.Value.Append(nil, e.Base))
		if i > 0 {
			width, _ := e.Fields[i-1].Weight.Div(f.Weight).Log(e.Base)
			cell = strings.Repeat("0", max(width-len(cell), 0)) + cell
		}
		cells = append(cells, cell)
	}
	if e.Base == 0 {
		return cells, " + ", ""
	}
	if unused, _ := e.Fields[len(e.Fields)-1].Weight.Log(e.Base); unused > 0 {
		unit = " " + strings.Repeat("0", unused)
	}
	if e.Base == 2 {
		unit += "  (bits)"
	}
	return cells, " ", unit
}

func gauge(f layout.Field) string {
	const width = 10
	used := uint64(width)
	if !f.Max.IsZero() {
		used, _ = num.Min(f.Value, f.Max).Mul(num.Of(width)).Div(f.Max).Word()
	}
	return strings.Repeat("█", int(used)) + strings.Repeat("░", width-int(used))
}

// Preset is a row of the list of presets.
type Preset struct {
	Name    string      `json:"name"`
	About   string      `json:"about"`
	Example string      `json:"example"`
	Number  string      `json:"number"`
	Layout  layout.Spec `json:"layout"`
}

// Presets lists the presets.
func Presets(presets []Preset) string {
	rows := [][]string{{"PRESET", "FOR", "EXAMPLE"}}
	for _, p := range presets {
		rows = append(rows, []string{p.Name, p.About, p.Example + " = " + p.Number})
	}
	return table(rows)
}

// PresetsJSON is Presets as JSON, with each layout in full.
func PresetsJSON(presets []Preset) []byte { return indented(Line(presets)) }
