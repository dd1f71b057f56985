package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (a *app) styleOf(w io.Writer) report.Style {
	return report.Style{
		Colour: a.process.Env.Get("NO_COLOR") == "" && a.process.Env.Get("TERM") != "dumb" && isTerminal(w),
	}
}

// print writes to standard output. A failure is reported when the run ends.
func (a *app) print(answer string) { _, _ = a.out.WriteString(answer) }

func (a *app) write(answer []byte) { _, _ = a.out.Write(answer) }

func (a *app) println(answer string) {
	a.print(answer)
	a.print("\n")
}

// say writes text for people, after any answer that came before it.
func (a *app) say(words string) {
	if words != "" {
		_ = a.out.Flush()
		fmt.Fprint(a.process.Stderr, words)
	}
}

// input is one value of a list. Line is 0 for an argument.
type input struct {
	value string
	line  int
}

func (i input) place(message string) string {
	if i.line == 0 {
		return message
	}
	return fmt.Sprintf("line %d: %s", i.line, message)
}

// eachInput visits the arguments, and for "-" the lines of standard input.
func (a *app) eachInput(args []string, visit func(input) error) error {
	for _, arg := range args {
		var err error
		if arg == "-" {
			err = text.EachLine(flushingReader{a},
				func(value string, line int) error { return visit(input{unquoted(value), line}) })
		} else {
			err = visit(input{value: arg})
		}
		if errors.Is(err, text.ErrLongLine) {
			return fmt.Errorf("%w: a version has at most %d characters, and a number %d digits",
				err, version.MaxLength, num.MaxDigits)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// unquoted takes the quotes off a line, as jq and spreadsheets write them.
func unquoted(line string) string {
	if last := len(line) - 1; last > 0 && line[0] == line[last] && (line[0] == '"' || line[0] == '\'') {
		return line[1:last]
	}
	return line
}

// flushingReader hands over the answers so far before it waits for more input.
type flushingReader struct{ app *app }

func (r flushingReader) Read(buffer []byte) (int, error) {
	if err := r.app.out.Flush(); err != nil {
		return 0, err
	}
	return r.app.process.Stdin.Read(buffer)
}
