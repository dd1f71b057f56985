package simulation

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/app/cli"
	"github.com/verpack/verpack/internal/testbed"
)

// verpack runs the program as its users do. It knows only arguments, variables and outputs.
type verpack struct {
	repo *repository
	hub  *testbed.Hub
	env  []string
}

// answer is what one run said.
type answer struct {
	door    string // the kind of run
	code    int
	broken  []string // rules
	numbers numbers
	output  string
}

var brokenRule = regexp.MustCompile(`(?m)^error\[(\w+)\]|^::error .*?title=verpack%3A (\w+)|"rule": "(\w+)",\s*"severity": "error"`)

func (v verpack) run(door, dir, input string, env []string, args ...string) answer {
	var stdout, stderr strings.Builder
	a := answer{door: door}
	a.code = cli.Run(cli.Process{
		Program: "verpack", Args: append([]string{"-C", dir}, args...), Env: slices.Concat(v.env, env),
		Stdin: strings.NewReader(input), Stdout: &stdout, Stderr: &stderr,
	})
	a.output = stderr.String() + strings.Join(strings.Fields(stdout.String()), " ")
	for _, match := range brokenRule.FindAllStringSubmatch(a.output, -1) {
		a.broken = append(a.broken, strings.Join(match[1:], ""))
	}
	var report struct{ Counters json.RawMessage }
	if json.Unmarshal([]byte(stdout.String()), &report) == nil {
		a.numbers = numbersIn(report.Counters)
	}
	v.repo.t.Logf("%s: verpack %s: exit %d %v", door, strings.Join(args, " "), a.code, a.broken)
	return a
}

// numbersIn reads the report's counters. What it cannot read stays 0, which no caller expects.
func numbersIn(counters []byte) (n numbers) {
	var byName map[string]string
	_ = json.Unmarshal(counters, &byName)
	for c := range counter(len(n)) {
		n[c], _ = strconv.Atoi(byName[c.String()])
	}
	return n
}

// command runs at the clone's root, so a tag's name must lead to its package.
func (v verpack) command(door string, sees sight, args ...string) answer {
	if sees.reservations {
		args = append(args, "--tag-source", "remote")
	}
	if sees.store {
		args = append(args, "--google-play", testbed.StoreApp)
	}
	return v.run(door, v.repo.clone, "", nil, append(args, "--format", "json")...)
}

func (v verpack) check(tag string, sees sight) answer { return v.command("check", sees, "check", tag) }

func (v verpack) checkBase(base string, sees sight) answer {
	return v.command("--base", sees, "check", "--base", base)
}

func (v verpack) stamp(tag string, sees sight, reserves bool) answer {
	if reserves {
		return v.command("stamp", sees, "stamp", tag, "--reserve", "release")
	}
	return v.command("stamp", sees, "stamp", tag)
}

func (v verpack) allow(door string, args ...string) answer {
	return v.run(door, v.repo.clone, "", nil, append([]string{"allow"}, args...)...)
}

// checkAsText gives the words that a person reads.
func (v verpack) checkAsText(tag string) answer {
	return v.run("check", v.repo.clone, "", nil, "check", tag)
}

func (v verpack) preCommit() answer {
	return v.run("pre-commit", v.repo.clone, "", nil, "hook", "pre-commit", "--all")
}

func (v verpack) prePush(tag string) answer {
	line := fmt.Sprintf("refs/tags/%s %s refs/tags/%[1]s %040[3]d\n", tag, v.repo.git("rev-parse", tag), 0)
	return v.run("pre-push", v.repo.clone, line, nil, "hook", "pre-push", "--all", "origin")
}

// job is a workflow's run, in a shallow checkout.
type job struct {
	event, payload, ref string
	commit              *commit
	workspace           string
}

// start checks out a ref that the origin has, as a push of it would.
func (v verpack) start(ref string, c *commit) job {
	name := strings.SplitN(ref, "/", 3)[2]
	return job{"push", `{"created": true}`, ref, c, v.repo.shallowClone(name, v.hub.URL+"/"+testbed.HubRepository)}
}

func (v verpack) onTag(tag string, c *commit, sees sight) answer {
	return v.action("Action on a tag", v.start("refs/tags/"+tag, c), sees, "INPUT_BASE=auto")
}

func (v verpack) onRequest(checkout, branch *commit) answer {
	v.repo.push(checkout, "request")
	j := v.start("refs/heads/request", checkout)
	j.event = "pull_request"
	j.payload = fmt.Sprintf(`{"pull_request": {"base": {"ref": "main"}, "head": {"sha": %q}}}`, branch.id)
	return v.action("Action on a request", j, sight{}, "INPUT_BASE=auto")
}

// nightly is the job of docs/nightly.md.
func (v verpack) nightly(j job, p pkg, run int, sees sight) answer {
	return v.action("nightly", j, sees, "GITHUB_RUN_ID="+strconv.Itoa(run), "INPUT_WORKING-DIRECTORY="+p.dir,
		"INPUT_COUNTER=next", "INPUT_RESERVE=true", "INPUT_STAMP=true", "INPUT_ALLOW-RELEASED=true")
}

func (v verpack) action(door string, j job, sees sight, env ...string) answer {
	outputs, event := filepath.Join(v.repo.root, "outputs"), filepath.Join(v.repo.root, "event")
	v.repo.writeFile(outputs, "")
	v.repo.writeFile(event, j.payload)
	env = append(env, "GITHUB_ACTIONS=true", "GITHUB_REPOSITORY="+testbed.HubRepository, "INPUT_TOKEN="+testbed.HubToken,
		"GITHUB_EVENT_NAME="+j.event, "GITHUB_EVENT_PATH="+event, "GITHUB_REF="+j.ref, "GITHUB_SHA="+j.commit.id,
		"GITHUB_WORKSPACE="+j.workspace, "GITHUB_OUTPUT="+outputs)
	if sees.store {
		env = append(env, "INPUT_GOOGLE-PLAY="+testbed.StoreApp)
	}
	a := v.run(door, j.workspace, "", env, "action")
	for line := range strings.Lines(string(testbed.Must(os.ReadFile(outputs)))) {
		if counters, found := strings.CutPrefix(line, "counters="); found {
			a.numbers = numbersIn([]byte(counters))
		}
	}
	return a
}
