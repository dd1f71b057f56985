package layout

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// MarshalJSON writes the spec as a mapping that ReadSpec reads back. The order of stages is kept.
func (s Spec) MarshalJSON() ([]byte, error) {
	var members []string
	if s.Semverint != nil {
		for _, o := range s.Semverint.options() {
			if o.json != "" {
				members = append(members, jsonText(o.Name)+":"+o.json)
			}
		}
		return []byte(`{"semverint":` + jsonObject(members) + "}"), nil
	}
	members = append(members, `"formula":`+jsonText(s.Formula))
	if s.TextPrerelease {
		members = append(members, `"prerelease":`+jsonText(s.Encoding()))
	} else if len(s.Stages) > 0 {
		var stages []string
		for _, stage := range s.Stages {
			stages = append(stages, jsonText(stage.Label)+":"+jsonText(stage.Base.String()))
		}
		members = append(members, `"stages":`+jsonObject(stages))
	}
	if s.Max != nil {
		members = append(members, `"max":`+jsonText(s.Max.String()))
	}
	if len(s.Lossy) > 0 {
		members = append(members, `"lossy":`+jsonList(s.Lossy))
	}
	return []byte(jsonObject(members)), nil
}

// Fingerprint is equal for layouts that differ only in spelling. Users store it, so its input is fixed.
func (l *Layout) Fingerprint() string {
	spec := l.Spec()
	facts := []string{"constant " + l.offset.String()}
	for _, f := range l.fields {
		name := f.name
		if f.source == fromVar {
			name = f.value.String()
		}
		facts = append(facts, fmt.Sprintf("field %s %s %s", name, f.weight, f.max))
	}
	for _, stage := range spec.Stages {
		facts = append(facts, fmt.Sprintf("stage %s %s", strings.ToLower(stage.Label), stage.Base))
	}
	for _, name := range l.lossy {
		facts = append(facts, "lossy "+name)
	}
	if l.max != nil {
		facts = append(facts, "max "+l.max.String())
	}
	if spec.TextPrerelease && l.pre != nil {
		facts = append(facts, "prerelease "+spec.Encoding())
	}
	if spec.Semverint != nil {
		for _, o := range spec.Semverint.options() {
			facts = append(facts, "semverint "+o.Name+" "+o.json)
		}
	}
	slices.Sort(facts)
	return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(strings.Join(slices.Compact(facts), "\n"))))
}

func jsonText(s string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // A string always encodes.
	return strings.TrimSuffix(out.String(), "\n")
}

func jsonList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = jsonText(item)
	}
	return "[" + strings.Join(quoted, ",") + "]"
}

func jsonObject(members []string) string { return "{" + strings.Join(members, ",") + "}" }
