// Package github speaks to the Actions runner and to GitHub's releases API. It reads which tag started a workflow,
// sets the step's outputs, and attaches verpack.json to that tag's release.
package github

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// Runner is the Actions runner's protocol. All of it is in this file, so that a library can take its place.
type Runner struct {
	Getenv func(name string) string
	Log    io.Writer
}

// Input returns an input, trimmed. The runner keeps the hyphens in its name, and a shell needs underscores for them.
func (r Runner) Input(name string) string {
	variable := "INPUT_" + strings.ToUpper(name)
	return strings.TrimSpace(cmp.Or(r.Getenv(variable), r.Getenv(strings.ReplaceAll(variable, "-", "_"))))
}

// LaterPath returns a file's path from the workspace, for later steps. reachable is false if they cannot see the file:
// of a container, only the workspace and the runner's temporary folder remain.
func LaterPath(workspace, file string) (path string, reachable bool) {
	relative, err := filepath.Rel(workspace, file)
	if err != nil {
		return file, true // On another drive.
	}
	path = filepath.ToSlash(relative)
	if filepath.IsLocal(relative) || !strings.HasSuffix(filepath.ToSlash(workspace), "/github/workspace") {
		return path, true
	}
	if inTemp, found := strings.CutPrefix(path, "../runner_temp/"); found {
		return "../../_temp/" + inTemp, true // The runner keeps WORK/_temp beside WORK/NAME/NAME.
	}
	return "", false
}

// Output is a named result of a step.
type Output struct{ Name, Value string }

// SetOutputs hands values to later steps.
func (r Runner) SetOutputs(outputs []Output) error {
	var lines strings.Builder
	for _, o := range outputs {
		if strings.ContainsAny(o.Value, "\r\n") {
			fmt.Fprintf(&lines, "%s<<%s\n%s\n%[2]s\n", o.Name, rand.Text(), o.Value)
		} else {
			fmt.Fprintf(&lines, "%s=%s\n", o.Name, o.Value)
		}
	}
	return r.appendTo("GITHUB_OUTPUT", lines.String())
}

// AddSummary adds Markdown to the job's summary.
func (r Runner) AddSummary(markdown string) error { return r.appendTo("GITHUB_STEP_SUMMARY", markdown) }

func (r Runner) appendTo(variable, content string) error {
	path := r.Getenv(variable)
	if path == "" {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err == nil {
		_, err = file.WriteString(content)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("the file that %s names cannot be written: %w", variable, err)
	}
	return nil
}

// Annotation is a message that the runner shows beside the run, and at a line if File is set.
type Annotation struct {
	Level          string // error, warning or notice
	Title, Message string
	File           string // from the workspace
	Line           int
}

// Annotate logs an annotation. Its texts stay on its one line, and start no command of their own.
func (r Runner) Annotate(a Annotation) {
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	var properties []string
	if a.File != "" {
		properties = append(properties, "file="+property.Replace(text.Safe(a.File)))
	}
	if a.File != "" && a.Line > 0 {
		properties = append(properties, "line="+strconv.Itoa(a.Line))
	}
	properties = append(properties, "title="+property.Replace(text.Safe(a.Title)))
	fmt.Fprintf(r.Log, "::%s %s::%s\n",
		a.Level, strings.Join(properties, ","), strings.ReplaceAll(text.Safe(a.Message), "%", "%25"))
}
