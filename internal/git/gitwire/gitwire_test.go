package gitwire

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	commit = "1111111111111111111111111111111111111111"
	tag    = "2222222222222222222222222222222222222222"
)

func answer(lines ...string) []byte {
	encoded, _ := encode(lines...) // The lines are short.
	return encoded
}

func oldList() []byte {
	return answer("# service="+uploadPack, "", commit+" HEAD\x00shallow filter", commit+" refs/tags/a",
		tag+" refs/tags/b", commit+" refs/tags/b^{}", "")
}

func newList() []byte { return answer(commit+" refs/tags/a", tag+" refs/tags/b peeled:"+commit, "") }

func TestAListIsWholeOrAnError(t *testing.T) {
	want := []Ref{{"refs/tags/a", commit, commit}, {"refs/tags/b", tag, commit}}
	for _, c := range []struct {
		list []byte
		read func([]byte) ([]Ref, error)
	}{
		{newList(), func(b []byte) ([]Ref, error) { return readRefs(bytes.NewReader(b)) }},
		{oldList(), func(b []byte) ([]Ref, error) { o, err := readOffer(bytes.NewReader(b)); return o.refs, err }},
	} {
		if got, err := c.read(c.list); err != nil || !cmp.Equal(want, got) {
			t.Errorf("got %v: %v", got, err)
		}
		for end := range c.list {
			if got, err := c.read(c.list[:end]); !errors.Is(err, ErrBadAnswer) || got != nil {
				t.Errorf("%q gives %v: %v", c.list[:end], got, err)
			}
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for want, list := range map[string][]byte{
		`the server refuses: "go away"`: answer("ERR go away"),
		"no id with a ref":              answer("1234 refs/tags/a", ""),
		"an empty line":                 []byte("0005\n"),
	} {
		if _, err := readRefs(bytes.NewReader(list)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q; got %v", want, err)
		}
	}
	limited := http.MaxBytesReader(nil, io.NopCloser(bytes.NewReader(answer("packfile", "\x01PACK", ""))), 20)
	if _, err := readPack(limited, "packfile", true); !errors.Is(err, ErrTooLarge) {
		t.Error(err)
	}
}

func TestRequestsFollowARepositoryThatMoved(t *testing.T) {
	mux := http.NewServeMux()
	mux.Handle("GET /old/info/refs", http.RedirectHandler("/new/info/refs", http.StatusMovedPermanently))
	mux.HandleFunc("GET /new/info/refs", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(answer("version 2", "ls-refs", "")) })
	mux.HandleFunc("POST /new/"+uploadPack, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(newList()) })
	host := httptest.NewServer(mux)
	defer host.Close()
	s, err := Dial(t.Context(), host.Client(), host.URL+"/old/")
	if err != nil {
		t.Fatal(err)
	}
	if tags, err := s.Refs(t.Context(), []string{"refs/tags/"}); len(tags) != 2 || err != nil {
		t.Errorf("got %v: %v", tags, err)
	}
}

func FuzzAnswers(f *testing.F) {
	f.Add(answer("\x02no\x1b", "\x03out", ""))
	f.Add(oldList())
	f.Add(newList())
	f.Add(answer("version 2", "fetch=shallow filter", ""))
	f.Add(answer("shallow-info", "shallow "+commit, delimiter, "packfile", "\x01PACK", "\x02half", "\x03no", ""))
	f.Fuzz(func(t *testing.T, sent []byte) {
		o, _ := readOffer(bytes.NewReader(sent))
		tags, _ := readRefs(bytes.NewReader(sent))
		for _, tag := range append(tags, o.refs...) {
			if !isID(tag.Object) || !isID(tag.Peeled) {
				t.Errorf("%v has no ids", tag)
			}
		}
		if err := readReport(bytes.NewReader(sent), true); err != nil && strings.ContainsAny(err.Error(), "\r\n\x1b") {
			t.Errorf("%q is not one plain line", err)
		}
		if pack, _ := readPack(bytes.NewReader(sent), "packfile", true); len(pack) > len(sent) {
			t.Errorf("%d bytes gave a pack of %d", len(sent), len(pack))
		}
	})
}
