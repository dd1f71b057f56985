package gitdata

import (
	"bytes"
	"strconv"
	"strings"
)

// Headers returns the values of a header of a commit or tag.
func Headers(data []byte, name string) (values []string) {
	for line := range bytes.Lines(data) {
		if line[0] == '\n' {
			break
		}
		if value, found := bytes.CutPrefix(line, []byte(name+" ")); found {
			values = append(values, string(bytes.TrimSpace(value)))
		}
	}
	return values
}

// Header returns the first value of a header, or "".
func Header(data []byte, name string) string {
	if values := Headers(data, name); values != nil {
		return values[0]
	}
	return ""
}

// SignedAt reads the time in "Name <email> 1700000000 +0100", or gives 0.
func SignedAt(signature string) int64 {
	seconds, _, _ := strings.Cut(strings.TrimSpace(signature[strings.LastIndexByte(signature, '>')+1:]), " ")
	unix, _ := strconv.ParseInt(seconds, 10, 64)
	return unix
}
