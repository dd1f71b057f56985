package text

import (
	"bytes"
	"errors"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Form is how a text was saved: its byte-order mark and its encoding.
type Form struct {
	mark     string
	encoding encoding.Encoding // nil for UTF-8
}

// sniff tells the form from a text's first bytes.
func sniff(head []byte) Form {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	for _, form := range []Form{
		{"\xef\xbb\xbf", nil},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", little},
		{"\xfe\xff", big},
	} {
		if bytes.HasPrefix(head, []byte(form.mark)) {
			return form
		}
	}
	// Every format read here starts with ASCII, so UTF-16 without a mark shows at once.
	switch {
	case len(head) >= 2 && head[0] != 0 && head[1] == 0:
		return Form{encoding: little}
	case len(head) >= 2 && head[0] == 0 && head[1] != 0:
		return Form{encoding: big}
	}
	return Form{}
}

// Decode returns saved as UTF-8, and the Form whose Encode gives the same bytes back.
func Decode(saved []byte) (string, Form, error) {
	form := sniff(saved)
	body := saved[len(form.mark):]
	candidates := []encoding.Encoding{form.encoding}
	if form.encoding == nil {
		if utf8.Valid(body) {
			return string(body), form, nil
		}
		// Any other code page survives as Latin-1, since only ASCII is ever replaced.
		candidates = []encoding.Encoding{charmap.Windows1252, charmap.ISO8859_1}
	}
	for _, form.encoding = range candidates {
		decoded, err := form.encoding.NewDecoder().Bytes(body)
		if err != nil {
			continue
		}
		if again, err := form.Encode(string(decoded)); err == nil && bytes.Equal(again, saved) {
			return string(decoded), form, nil
		}
	}
	return "", Form{}, errors.New("it starts as UTF-16 or UTF-32, but is damaged or no text; save it as UTF-8")
}

// Encode saves s in this form.
func (f Form) Encode(s string) ([]byte, error) {
	if f.encoding == nil {
		return []byte(f.mark + s), nil
	}
	body, err := f.encoding.NewEncoder().Bytes([]byte(s))
	return slices.Concat([]byte(f.mark), body), err
}
