package adopt

// How far back init looks at tags.
const (
	latestCount = 10 // these releases show where a project stands, and the settings are tried on them
	recentCount = 30 // these show its present habits
	longCount   = 40 // these show its schemes: which prefix is in use, and which formula gives its numbers

	recentSeconds = 3 * 365 * 24 * 60 * 60 // An older habit says little of today.
)

// firstOf returns at most so many items.
func firstOf[T any](items []T, most int) []T { return items[:min(len(items), most)] }
