package text

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const lineLimit = 64 << 10

// ErrLongLine ends EachLine at a line that is far too long to hold a value.
var ErrLongLine = errors.New("the line is too long")

// EachLine streams the lines of r that are not blank, trimmed, with their numbers.
// It stops at visit's first error. Lines end in LF, CRLF or CR.
func EachLine(r io.Reader, visit func(line string, number int) error) error {
	raw := bufio.NewReaderSize(r, lineLimit)
	// Wait for four bytes only if a byte-order mark may have begun, so that a short first line is answered at once.
	head, err := raw.Peek(2)
	if err == nil && (head[0] == 0 || head[0] >= utf8.RuneSelf) {
		head, err = raw.Peek(4)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	form := sniff(head)
	if _, err := raw.Discard(len(form.mark)); err != nil {
		return err
	}
	var decoded io.Reader = raw
	if form.encoding != nil {
		decoded = form.encoding.NewDecoder().Reader(raw)
	}
	lines := bufio.NewScanner(decoded)
	lines.Buffer(make([]byte, lineLimit), lineLimit)
	lines.Split(splitLine)
	number := 1
	for ; lines.Scan(); number++ {
		if line := strings.TrimSpace(lines.Text()); line != "" {
			if err := visit(line, number); err != nil {
				return err
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d: %w", number, ErrLongLine)
	}
	return lines.Err()
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := 0
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	switch {
	case end == len(data) || end == len(data)-1 && data[end] == '\r':
		return bufio.ScanLines(data, atEOF)
	case data[end] == '\r' && data[end+1] == '\n':
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// LineAt returns the number, from 1, of the line of s that holds offset.
func LineAt(s string, offset int) int {
	return 1 + LineBreaks(s[:min(offset, len(s))])
}

// LineBreaks counts the LF, CRLF and CR in s.
func LineBreaks(s string) int {
	return strings.Count(s, "\n") + strings.Count(s, "\r") - strings.Count(s, "\r\n")
}
