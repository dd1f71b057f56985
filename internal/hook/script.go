package hook

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/text"
)

const (
	hookMark   = `# Written by "verpack hook install".`
	keptSuffix = ".chained"
	findsIt    = "verpack=$(command -v verpack) || verpack="
)

// script is the shell text that runs one hook.
type script struct{ name, flags, program string }

func (s script) arguments() string { return "hook " + s.name + s.flags }

func (s script) readsInput() bool { return s.name == "pre-push" }

func (s script) head() string {
	return "#!/bin/sh\n" + hookMark + "\n" + findsIt + text.ShellQuote(filepath.ToSlash(s.program)) + "\n"
}

func (s script) alone() string { return s.head() + `exec "$verpack" ` + s.arguments() + "\n" }

// chained also runs the hook that was set aside: before a commit is judged,
// since it may change files, and after a push is.
func (s script) chained(kept string) string {
	other := `"$0` + keptSuffix + `" "$@"`
	// A script that goes by its own name gets the one that it had.
	shell := regexp.MustCompile(`\A#!.*\b((?:ba|z)?sh(?: -[eux]+)?)\s*\n`).FindStringSubmatch(kept)
	if shell != nil && !strings.Contains(kept, hookMark) &&
		(strings.Contains(kept, "$0") || strings.Contains(kept, "${0")) {
		other = shell[1] + ` -c "$(cat "$0` + keptSuffix + `")" "$0" "$@"`
	}
	isOff := `[ ! -x "$0` + keptSuffix + `" ] || `
	if !s.readsInput() {
		return s.head() + isOff + other + " || exit\n" + `exec "$verpack" ` + s.arguments() + "\n"
	}
	const again = `printf %s "${refs%.}" | `
	return s.head() + "refs=$(cat; echo .)\n" + again + `"$verpack" ` + s.arguments() + " || exit\n" + isOff +
		again + other + "\n"
}

// isLike reports whether two scripts differ at most in where verpack was.
func (s script) isLike(a, b string) bool {
	return slices.EqualFunc(strings.Split(a, "\n"), strings.Split(b, "\n"), func(a, b string) bool {
		return a == b || strings.HasPrefix(a, findsIt) && strings.HasPrefix(b, findsIt)
	})
}

// isIn reports whether a script runs this hook already, in a line that is no comment.
func (s script) isIn(content string) bool {
	for line := range strings.Lines(content) {
		for _, call := range []string{"verpack ", `verpack" `} {
			before, rest, found := strings.Cut(line, call+s.arguments())
			isOthers := strings.HasPrefix(rest, " -C ") || strings.HasPrefix(rest, " --config ")
			if found && !isOthers && !strings.HasPrefix(strings.TrimSpace(before), "#") {
				return true
			}
		}
	}
	return false
}

// line runs the hook from the top of another script, and leaves that its standard input, which Git LFS needs too.
func (s script) line() string {
	if s.readsInput() {
		return `refs=$(mktemp) && cat >"$refs" && verpack ` + s.arguments() +
			` <"$refs" && exec <"$refs" && rm "$refs" || exit`
	}
	return "verpack " + s.arguments() + " || exit"
}

// addedTo appends the hook to a script. It goes first where the script could end early, or use up git's lines.
func (s script) addedTo(content string) string {
	if content != "" && !strings.HasSuffix(content, "\n") {
		content += "\n"
	}
	inTheWay := `(?m)(^|&&|;)\s*(exec|exit)\b`
	if s.readsInput() {
		inTheWay += `|\b(read|cat|xargs|lfs|ssh|stdin|verpack)\b`
	}
	if !regexp.MustCompile(inTheWay).MatchString(content) {
		return content + "verpack " + s.arguments() + " || exit\n"
	}
	top := regexp.MustCompile(`\A(#!.*\n)?(.*husky\.sh.*\n)?`).FindString(content)
	return top + s.line() + "\n" + content[len(top):]
}
