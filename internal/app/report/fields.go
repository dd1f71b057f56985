// Package report shows results as text, JSON and Markdown, such as "ok: v1.3.0 passes with the number 10300, after
// v1.2.0". It escapes users' text in each, so that a tag's name cannot become markup or a runner's command.
package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
)

// Field is a value of the report: a member of its JSON, and an output of the Action.
type Field struct {
	Name, Value string
	isJSON      bool // else it is text
}

// Fields returns the report's values. What does not apply is empty.
func Fields(r run.Result) []Field {
	var version, tag, prerelease, hex string
	var parts [3]string
	if p := r.Proposal; p != nil {
		version = p.Version.String()
		tag = p.Tag
		prerelease = p.Version.Prerelease()
		for i := range parts {
			parts[i] = p.Version.Part(i).String()
		}
	}
	if n := r.Number(); n != nil {
		hex = n.Hex()
	}
	value := func(name, value string) Field { return Field{Name: name, Value: value} }
	flag := func(name string, value bool) Field { return Field{name, strconv.FormatBool(value), true} }
	store := func(setting gate.Subject) string {
		for _, record := range r.LeadingRecords() {
			if record.Subject == setting && record.Highest != nil {
				return record.Highest.String()
			}
		}
		return ""
	}
	directory := ""
	if len(r.Directories) == 1 {
		directory = r.Directories[0]
	}
	changed := value("changed", "")
	if r.Changed != nil {
		changed = flag("changed", *r.Changed)
	}
	return []Field{
		flag("ok", r.OK()), value("version", version), value("tag", tag), value("number", optional(r.Number())),
		value("hex", hex),
		value("major", parts[0]), value("minor", parts[1]), value("patch", parts[2]), value("prerelease", prerelease),
		value("previous", r.Previous), value("previous-number", optional(r.PreviousNumber)),
		value("highest", r.Highest), flag("latest", r.Latest), value("bump", r.Bump),
		flag("released", r.Released), flag("alias", r.Alias),
		{"counters", counters(r.Report), true},
		value("google-play-number", store("google-play")), value("app-store-number", store("app-store")),
		value("directory", directory), changed,
		flag("tagged", r.Tagged), {"releases", string(bytes.TrimSpace(Line(listed(r.Releases)))), true},
	}
}

// JSON returns the report with its problems and its evidence.
func JSON(r run.Result) []byte {
	out := []byte("{")
	for _, f := range Fields(r) {
		value := Line(f.Value)
		if f.isJSON {
			value = []byte(f.Value)
		}
		out = fmt.Appendf(out, "%q:%s,", f.Name, value)
	}
	return indented(fmt.Appendf(out, `"checked":%s,"problems":%s}`, Line(listed(r.Checked)), Line(listed(r.Problems))))
}

// Item is the result for one version or number of a list.
type Item struct {
	OK       bool           `json:"ok"`
	Version  string         `json:"version"`
	Number   string         `json:"number"`
	Hex      string         `json:"hex"`
	Problems []gate.Problem `json:"problems"`
}

// ItemJSON returns one line of JSON.
func ItemJSON(version string, number *num.Nat, problems []gate.Problem) []byte {
	item := Item{OK: !gate.HasError(problems), Version: version, Number: optional(number), Problems: listed(problems)}
	if number != nil {
		item.Hex = number.Hex()
	}
	return Line(item)
}

// Line returns a value of strings, booleans and numbers as one line of JSON.
func Line[T any](value T) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // Such values always encode.
	// In a workflow's log, the runner would take "##[" for a command.
	return bytes.ReplaceAll(out.Bytes(), []byte("##["), []byte(`##\u005b`))
}

func indented(compact []byte) []byte {
	var out bytes.Buffer
	_ = json.Indent(&out, bytes.TrimSpace(compact), "", "  ") // It was made here, and is valid.
	return append(out.Bytes(), '\n')
}

func optional(n *num.Nat) string {
	if n == nil {
		return ""
	}
	return n.String()
}

// listed makes an empty list [] in JSON, and not null.
func listed[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// counters returns a JSON object of each counter's number, which is empty unless the report is a pass.
func counters(r gate.Report) string {
	numbers := map[string]string{}
	for _, counter := range r.Counters {
		if r.Number() != nil && counter.Number != nil {
			numbers[counter.Name] = counter.Number.String()
		}
	}
	return string(bytes.TrimSpace(Line(numbers)))
}
