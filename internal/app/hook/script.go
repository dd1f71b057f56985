package hook

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

const (
	hookMark = `# Written by "verpack hook install".`
	// shebang lets the pre-commit framework find sh on Windows too.
	shebang    = "#!/usr/bin/env sh\n"
	keptSuffix = ".chained"
	findsIt    = "verpack=$(command -v verpack) || verpack="
)

// script is the shell text that runs one hook.
type script struct {
	name, flags, program string
	oneFolder            string // the flags that judge only this project, as earlier releases wrote them
}

func (s script) arguments() string { return "hook " + s.name + s.flags }

func (s script) readsInput() bool { return s.name == "pre-push" }

func (s script) head() string {
	return shebang + hookMark + "\n" + findsIt + text.ShellQuote(filepath.ToSlash(s.program)) + "\n"
}

func (s script) alone() string { return s.head() + `exec "$verpack" ` + s.arguments() + "\n" }

// chained returns a script that also runs the hook that was set aside. In pre-commit that hook runs first, since it
// may change files. In pre-push it runs after verpack.
func (s script) chained(kept string) string {
	other := `"$0` + keptSuffix + `" "$@"`
	// A script that reads $0 gets its original name there.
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

// isLike is true when two scripts differ only in verpack's path, the shebang and the flags that choose the packages.
func (s script) isLike(a, b string) bool {
	folder := regexp.MustCompile(`(" hook pre-\w+)(?: --all| -C '.*')?( \|\| exit)?$`)
	plain := func(line string) string {
		if strings.HasPrefix(line, findsIt) || line == "#!/bin/sh" || line+"\n" == shebang {
			return ""
		}
		return folder.ReplaceAllString(line, "$1$2")
	}
	isSame := func(a, b string) bool { return plain(a) == plain(b) }
	return slices.EqualFunc(strings.Split(a, "\n"), strings.Split(b, "\n"), isSame)
}

// withoutEarlier takes out the line that an earlier release added to a script for this project.
func (s script) withoutEarlier(content string) string {
	earlier := script{name: s.name, flags: s.oneFolder}
	return strings.Join(slices.DeleteFunc(slices.Collect(strings.Lines(content)), func(line string) bool {
		line = strings.TrimRight(line, "\r\n")
		return line != s.line() && (line == earlier.line() || line == "verpack "+earlier.arguments()+" || exit")
	}), "")
}

// isIn reports whether a script runs this hook already, for all packages or for this one, in a line that is no comment.
func (s script) isIn(content string) bool {
	for line := range strings.Lines(content) {
		for _, call := range []string{"verpack hook ", `verpack" hook `} {
			before, rest, found := strings.Cut(line, call+s.name)
			isIt := func(flags string) bool {
				more, hasFlags := strings.CutPrefix(rest, flags)
				return hasFlags && !strings.HasPrefix(more, " -C ") && !strings.HasPrefix(more, " --config ")
			}
			if found && (isIt(s.flags) || isIt(s.oneFolder)) && !strings.HasPrefix(strings.TrimSpace(before), "#") {
				return true
			}
		}
	}
	return false
}

// line returns the call to put at the top of another script. It leaves that script its standard input, which Git LFS
// needs.
func (s script) line() string {
	if s.readsInput() {
		return `refs=$(mktemp) && cat >"$refs" && verpack ` + s.arguments() +
			` <"$refs" && exec <"$refs" && rm "$refs" || exit`
	}
	return "verpack " + s.arguments() + " || exit"
}

// addedTo adds the hook's line to a script, usually at the end. The line goes first if the script could exit early,
// and in pre-push, where any command may use up git's input.
func (s script) addedTo(content string) string {
	if content != "" && !strings.HasSuffix(content, "\n") {
		content += "\n"
	}
	if !s.readsInput() && !regexp.MustCompile(`(?m)(^|&&|;)\s*(exec|exit)\b`).MatchString(content) {
		return content + s.line() + "\n"
	}
	top := regexp.MustCompile(`\A(#!.*\n)?(.*husky\.sh.*\n)?`).FindString(content)
	return top + s.line() + "\n" + content[len(top):]
}
