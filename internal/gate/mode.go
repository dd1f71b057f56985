package gate

// Occasion is why a run was started. It names a row of the table of modes.
type Occasion string

// The occasions.
const (
	ForCheck    Occasion = "check"           // verpack check
	ForJob      Occasion = "job"             // the Action
	ForJobStamp Occasion = "job that stamps" // the Action with stamp: all rules, and then the files are written
	ForRelease  Occasion = "release"         // verpack release: all rules, and then the files, a commit and the tag
	ForStamp    Occasion = "stamp"           // verpack stamp
	ForCommit   Occasion = "commit"          // the pre-commit hook
	ForPush     Occasion = "push"            // the pre-push hook
	ForBranch   Occasion = "branch"          // check --base
	ForReplay   Occasion = "replay"          // verpack audit
)

// Mode returns the occasion's row of the table of modes. A treatment that a row leaves out is Refuse.
func (o Occasion) Mode() Mode {
	mode := map[Occasion]Mode{
		ForCheck:    {Unrecorded: Warn, AdvisesDeletion: true},
		ForJob:      {AdvisesDeletion: true},
		ForJobStamp: {Pick: KeepOrRaise, Files: Skip, Companions: Warn, AdvisesDeletion: true},
		ForRelease:  {Pick: KeepOrRaise, Files: Skip, Unrecorded: Warn}, // JudgeStamped judges the files.
		ForStamp: {
			Pick: KeepOrRaise, Files: Skip, Companions: Warn,
			Unique: Skip, Order: Skip, Counters: Warn, Stores: Warn, Unrecorded: Warn,
		},
		ForCommit: {Pick: IfKnown, Companions: Warn, Risen: Skip, Stores: Skip, Doubt: Warn, Offline: true},
		ForPush:   {Pick: IfKnown, Stores: Skip, Doubt: Warn, Offline: true},
		ForBranch: {Pick: IfKnown, Companions: Warn, Risen: Warn, Stores: Skip},
		ForReplay: {Pick: AsShipped, Syntax: Skip, Order: Skip, Companions: Skip, Stores: Skip},
	}[o]
	mode.Occasion = o
	return mode
}

// Mode says which rules a run applies, and what it may do.
type Mode struct {
	Occasion Occasion
	Pick     Pick

	Syntax     Treatment // the version's spelling, and the room left in the layout
	Files      Treatment // the listed files agree with the version
	Companions Treatment // the release has its notes, and its entry in each list
	Unique     Treatment // no release has the version, and a formula's number is new and higher
	Order      Treatment // order, steps, range and conventional
	Counters   Treatment // a counter's number is new and higher; always Refuse for a number that the run picks or reserves
	Risen      Treatment // takes the place of Counters where a change only raises a counter
	Stores     Treatment // a store takes the version

	Doubt      Treatment // something cannot be found out. To refuse is exit 2
	Unrecorded Treatment // nothing will record a chosen number. To refuse is exit 2
	Offline    bool
	// AdvisesDeletion is true when a refusal advises deleting the tag. The pre-push hook decides this for each tag.
	AdvisesDeletion bool
}

// Stamps is true when the run writes the version files.
func (m Mode) Stamps() bool { return m.Pick == KeepOrRaise }

// JudgesVersion is false where the version is taken as it is, and only files and counters are judged.
func (m Mode) JudgesVersion() bool { return m.Unique != Skip }

// WithoutVersion returns the mode for a change that brings no new version.
func (m Mode) WithoutVersion() Mode {
	m.Unique, m.Order = Skip, Skip
	return m
}

// WithCounters returns the mode with another treatment of counters.
func (m Mode) WithCounters(t Treatment) Mode {
	m.Counters = t
	return m
}

// Treatment is what a mode does where a rule is broken.
type Treatment int

// The treatments.
const (
	Refuse Treatment = iota
	Warn
	Skip
)

// apply returns what is left of a rule's findings under this treatment.
func (t Treatment) apply(found Findings) Findings {
	switch t {
	case Skip:
		return Findings{}
	case Warn:
		found.Problems = AsWarnings(found.Problems)
	case Refuse:
	}
	return found
}

// Pick says how a counter gets its value.
type Pick int

// The ways to pick.
const (
	AsGiven     Pick = iota // from a setting, the version, the files or a built app
	IfKnown                 // the same, but CI may still give it, so it can be missing
	KeepOrRaise             // the files' number if that would pass, and else the next
	AsShipped               // the one that a past release had
)
