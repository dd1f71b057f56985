package version

import "strings"

// Demand is the bump that commits call for.
type Demand struct {
	Part    int    // the index of the part to raise
	Subject string // of the first commit that calls for it
}

// Demanded reads Conventional Commits made since base. It fails if none calls for a release.
func Demanded(base *Version, messages []string) (Demand, bool) {
	var demand Demand
	found := false
	for _, message := range messages {
		subject, body, _ := strings.Cut(strings.TrimSpace(message), "\n")
		part, calls := partFor(subject, body)
		if part == 0 && base.Part(0).IsZero() {
			part = 1
		}
		if calls && (!found || part < demand.Part) {
			demand, found = Demand{part, strings.TrimSpace(subject)}, true
		}
	}
	return demand, found
}

func partFor(subject, body string) (part int, calls bool) {
	kind, breaking := commitType(subject)
	for line := range strings.Lines(body) {
		breaking = breaking || strings.HasPrefix(line, "BREAKING CHANGE:") ||
			strings.HasPrefix(line, "BREAKING-CHANGE:")
	}
	switch {
	case breaking:
		return 0, true
	case kind == "feat":
		return 1, true
	}
	return 2, kind == "fix" || kind == "perf"
}

// commitType reads "type(scope)!: description". Any other subject has no type.
func commitType(subject string) (kind string, breaking bool) {
	rest := strings.TrimLeftFunc(subject, func(r rune) bool { return r < 0x80 && isLetter(byte(r)) })
	kind = strings.ToLower(subject[:len(subject)-len(rest)])
	if strings.HasPrefix(rest, "(") {
		_, rest, _ = strings.Cut(rest, ")")
	}
	rest, breaking = strings.CutPrefix(rest, "!")
	if kind == "" || !strings.HasPrefix(rest, ":") {
		return "", false
	}
	return kind, breaking
}
