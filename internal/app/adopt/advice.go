package adopt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/version"
)

const workflow = `name: version
on:
  pull_request:
  push:
    tags: [%s, %s]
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
	// In a workflow's filter, these marks have a meaning.
	prefix := strings.NewReplacer(`\`, `\\`, "+", `\+`, "!", `\!`, "?", `\?`, "[", `\[`).Replace(p.prefix.value)
	steps := fmt.Sprintf(workflow, yamlText(prefix+"[vV][0-9]*"), yamlText(prefix+"[0-9]*"))
	if dir != "." {
		steps += "          working-directory: " + yamlText(dir) + "\n"
	}
	command := "verpack check " + next.String()
	if slices.ContainsFunc(p.files, holdsVersion) {
		command = "verpack stamp " + next.String() + " --dry-run"
	}
	return "To guard pull requests and tags on GitHub, save this as .github/workflows/version.yml, " +
		"with verpack's account for OWNER:\n\n" + steps +
		"\n\"verpack hook install\" stops a bad version at commit and at push.\n" +
		"Next, try your coming release: " + command + "\n"
}
