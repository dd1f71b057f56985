package text_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/model/text"
)

func TestDecode(t *testing.T) {
	for saved, want := range map[string]string{
		"aé": "aé", "\xef\xbb\xbfaé": "aé", "a\xe9\x80": "aé€", "a\xe9\x81": "aé\u0081", "\xef\xbb\xbfa\xe9": "aé",
		"\xff\xfea\x00\xe9\x00": "aé", "\xfe\xff\x00a\x00\xe9": "aé", "a\x00\xe9\x00": "aé", "\x00a\x00\xe9": "aé",
		"\xff\xfe\x00\x00a\x00\x00\x00": "a",
	} {
		if got, _, err := text.Decode([]byte(saved)); got != want || err != nil {
			t.Errorf("Decode(%q) = %q, %v; want %q", saved, got, err, want)
		}
	}
	if _, _, err := text.Decode([]byte("\xff\xfea\x00b")); err == nil {
		t.Error("UTF-16 that is cut short was read")
	}
}

func TestEachLine(t *testing.T) {
	for _, saved := range []string{"1\n\n 2 \n", "\xef\xbb\xbf1\r\n\r\n2", "1\r\r2\r", "\xff\xfe1\x00\n\x00\n\x002\x00", "\xff\xfe\x00\x001\x00\x00\x00\n\x00\x00\x00\n\x00\x00\x002\x00\x00\x00"} {
		var got []string
		err := text.EachLine(iotest.OneByteReader(strings.NewReader(saved)), func(line string, number int) error {
			got = append(got, fmt.Sprint(number, ":", line))
			return nil
		})
		if diff := cmp.Diff([]string{"1:1", "3:2"}, got); diff != "" || err != nil {
			t.Errorf("EachLine(%q): %v\n%s", saved, err, diff)
		}
	}
	if err := text.EachLine(strings.NewReader(strings.Repeat("1", 1<<20)), nil); !errors.Is(err, text.ErrLongLine) {
		t.Errorf("an endless line gave %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00"))
	f.Add([]byte("a\x81"))
	f.Fuzz(func(t *testing.T, saved []byte) {
		if decoded, form, err := text.Decode(saved); err == nil {
			if again, err := form.Encode(decoded); err != nil || !bytes.Equal(again, saved) {
				t.Errorf("%q is saved again as %q, %v", saved, again, err)
			}
		}
	})
}

func FuzzSafe(f *testing.F) {
	for _, s := range []string{"\x1b[2J", "a\r::b", "  :::c", "###[[d", "\u009b\u202e\xff"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		safe := text.Safe(s)
		if strings.Contains(safe, "##[") || strings.HasPrefix(strings.TrimSpace(safe), "::") ||
			strings.ContainsFunc(safe, func(r rune) bool { return !unicode.IsPrint(r) }) {
			t.Errorf("Safe(%q) = %q", s, safe)
		}
	})
}
