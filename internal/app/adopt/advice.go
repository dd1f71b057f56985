package adopt

import (
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/model/version"
)

const workflow = `name: version
on:
  pull_request:
  push:
    tags:%s
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: OWNER/verpack@main
        with:
          base: auto
`

// advice tells what to do after verpack init, and ends with the next command.
func (p *plan) advice(dir string, next *version.Version) string {
	steps := fmt.Sprintf(workflow, yamlList(p.tagFilters()))
	if dir != "." {
		steps += "          working-directory: " + yamlText(dir) + "\n"
	}
	command := "verpack check " + next.String()
	if p.versioned {
		command = "verpack stamp " + next.String() + " --dry-run"
	}
	return "To guard pull requests and tags on GitHub, save this as .github/workflows/version.yml, " +
		"with verpack's account for OWNER:\n\n" + steps +
		"\n\"verpack hook install\" stops a bad version at commit and at push.\n" +
		"Next, try your coming release: " + command + "\n"
}

// tagFilters returns the patterns for a workflow that runs on releases, and not on ignored tags.
func (p *plan) tagFilters() []string {
	// In a filter, "+" and "?" repeat what is before them, and only "**" matches a slash.
	prefix := strings.NewReplacer(`\`, `\\`, "+", `\+`, "!", `\!`, "?", `\?`, "[", `\[`).Replace(p.prefix.value)
	anything := "*"
	if strings.Contains(prefix, "/") {
		anything = "**"
	}
	asFilter := strings.NewReplacer("**", anything, "*", anything, "+", `\+`, "!", `\!`, "?", "[0-9A-Za-z]")
	filters := []string{prefix + "[vV][0-9]*", prefix + "[0-9]*"}
	for _, glob := range p.ignore.value {
		if !strings.Contains(glob, "[!") && !strings.Contains(glob, "[^") { // A filter cannot negate a character class.
			filters = append(filters, "!"+asFilter.Replace(glob))
		}
	}
	return filters
}
