package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/services/gitlab"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// settingFlags gives a command the flags of the named settings, or of all.
func settingFlags(command *cobra.Command, names ...string) *cobra.Command {
	for _, s := range config.Declared() {
		if names != nil && !slices.Contains(names, s.Name) {
			continue
		}
		flag := command.Flags().VarPF(&settingFlag{kind: s.Kind, value: s.Default}, s.Name, "", s.Help)
		if s.Kind == config.Switch {
			flag.NoOptDefVal = "true"
		}
	}
	return command
}

// settingFlag keeps a flag's text, which package config reads as it reads the file's.
type settingFlag struct {
	kind  config.Kind
	value string
	set   bool
}

func (f *settingFlag) String() string { return f.value }

func (f *settingFlag) Set(value string) error {
	if f.set && f.kind == config.List {
		value = f.value + "\n" + value
	}
	f.value, f.set = value, true
	return nil
}

func (f *settingFlag) Type() string {
	switch f.kind {
	case config.Switch:
		return "bool"
	case config.List:
		return "list"
	default:
		return "string"
	}
}

// options is how the command line starts a run.
func (a *app) options(command *cobra.Command) project.Options {
	env := a.process.Env
	options := project.Options{
		Dir: a.dir, Env: env, Config: a.configFile, Access: github.ReadSite(env.Get).Access(env.Get("GITHUB_TOKEN")),
	}
	pipeline := gitlab.Read(env.Get)
	options.Parent = pipeline.Parent
	if env.Get("GITHUB_ACTIONS") == "true" || pipeline.IsRunning {
		options.Network = ledger.Briefly // The clone may be left from an earlier job, or hold only this job's refs.
	}
	for _, s := range config.Declared() {
		if flag := command.Flags().Lookup(s.Name); flag != nil && flag.Changed {
			options.Given = append(options.Given, config.Given{
				Name: s.Name, Value: flag.Value.String(), Origin: "--" + s.Name,
			})
		}
	}
	return options
}

// inProject makes a command's body that runs with the project open.
func (a *app) inProject(body func(*cobra.Command, *project.Project, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		p, err := project.Open(a.options(command))
		if err != nil {
			return err
		}
		defer p.Close()
		return body(command, p, args)
	}
}

// format is a way to show a result.
type format string

const (
	asText     format = "text"
	asJSON     format = "json"
	asMarkdown format = "markdown"
	asGitHub   format = "github"
)

// formatFlag is --format, which is text unless it is one of the others.
type formatFlag struct {
	chosen  format
	choices []string
}

func addFormat(command *cobra.Command, f *formatFlag, others ...format) {
	f.chosen, f.choices = asText, []string{string(asText)}
	for _, other := range others {
		f.choices = append(f.choices, string(other))
	}
	command.Flags().Var(f, "format", "how to show the result: "+text.Or(f.choices))
	choices := cobra.FixedCompletions(f.choices, cobra.ShellCompDirectiveNoFileComp)
	_ = command.RegisterFlagCompletionFunc("format", choices) // The flag exists.
}

func (f *formatFlag) String() string { return string(f.chosen) }
func (*formatFlag) Type() string     { return "string" }

func (f *formatFlag) Set(value string) error {
	if !slices.Contains(f.choices, value) {
		return errors.New("use " + text.Or(f.choices))
	}
	f.chosen = format(value)
	return nil
}

// takes checks the number of arguments. A most of -1 is no limit.
func takes(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usageError(command, fmt.Errorf("the usage is %q, and there %s",
				strings.TrimSuffix(command.UseLine(), " [flags]"), wereGiven(len(args))))
		}
		return nil
	}
}

func wereGiven(count int) string {
	if count == 1 {
		return "is 1 argument"
	}
	return fmt.Sprintf("are %d arguments", count)
}

func usageError(command *cobra.Command, err error) error {
	return fmt.Errorf(`%s; see "%s --help"`, text.Clip(err.Error(), 300), command.CommandPath())
}

// needCommand is the body of a command that only has subcommands. It fails, so that a script does not take the usage for a pass.
func (a *app) needCommand(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		a.say(command.UsageString())
		return exit{code: exitUndecided}
	}
	var names []string
	for _, sub := range command.Commands() {
		names = append(names, sub.Name())
	}
	return usageError(command, text.Unknown("command", args[0], names))
}

// optionalArgument refuses an argument that is given and empty: a script's unset variable must not select another version.
func optionalArgument(args []string, index int) (string, error) {
	if index >= len(args) {
		return "", nil
	} else if strings.TrimSpace(args[index]) == "" {
		return "", errors.New("the version is empty; give one, or leave the argument out")
	}
	return args[index], nil
}

func addReserve(command *cobra.Command, key *string) {
	command.Flags().StringVar(key, "reserve", "", "reserve the number on the remote under this `key`, such as the run's id")
}

// refuseEmpty refuses a flag that is given and empty: a script's unset variable must not turn a check off.
func refuseEmpty(command *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := command.Flags().Lookup(name); flag.Changed && strings.Trim(flag.Value.String(), `[]" `) == "" {
			return fmt.Errorf("--%s is empty; give it a value, or leave it out", name)
		}
	}
	return nil
}
