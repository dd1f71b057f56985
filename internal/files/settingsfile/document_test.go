package settingsfile_test

import (
	"testing"

	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/model/yamltree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/testbed"
)

func edited(source string) (string, error) {
	d, err := settingsfile.Parse([]byte(source))
	if err != nil {
		return "", err
	}
	list := d.List("files")
	if items := list.Items(); len(items) > 1 {
		list.Remove(items[0])
		list.Set(items[1], "number", "false")
	}
	list.Add(yamltree.Scalar("new"), "old")
	list.Save()
	d.Copy(testbed.Must(settingsfile.Parse([]byte("# Why.\nfollow: true\n"))), "follow")
	saved, err := d.Bytes()
	return string(saved), err
}

func TestEditsKeepCommentsAndLayout(t *testing.T) {
	const follow = "\n# Why.\nfollow: true\n"
	for source, want := range map[string]string{
		"":                                       "files:\n  - new\n" + follow,
		"# Only this.":                           "# Only this.\n\nfiles:\n  - new\n" + follow,
		"files: [old, b] # c\n\nsteps:   true\n": "files: # c\n  - new\n  - path: b\n    number: false\n\nsteps:   true\n" + follow,
		"files:\n- old # c\n# d\n- b\n# end\n":   "files:\n  # c\n  - new\n  # d\n  - path: b\n    number: false\n# end\n" + follow,
		"\ufefffiles: a\r\n":                     "\ufefffiles:\r\n  - a\r\n  - new\r\n\r\n# Why.\r\nfollow: true\r\n",
		"# Mac.\rfiles: a\r":                     "# Mac.\rfiles:\r  - a\r  - new\r\r# Why.\rfollow: true\r",
		"# Top.\n{files: [a]}\n":                 "# Top.\nfiles:\n  - a\n  - new\n# Why.\nfollow: true\n",
	} {
		if got, err := edited(source); got != want || err != nil {
			t.Errorf("%q becomes %q, %v; want %q", source, got, err, want)
		}
	}
}

// Settings that are sound stay so.
func FuzzEdits(f *testing.F) {
	f.Add("---\nlayout: counter # a\nfiles:\n  - &x a\n  - {path: b}\ntag-ignore: [*x]\n")
	f.Add("# a\u2028follow: true\n") // YAML ends a line there, too.
	f.Fuzz(func(t *testing.T, source string) {
		if _, err := (config.Sources{}).Resolve(&config.File{Saved: []byte(source)}); err != nil {
			return
		}
		d, err := settingsfile.Parse([]byte(source))
		if err != nil {
			t.Fatal(err)
		}
		saved, err := d.Bytes()
		if _, fault := (config.Sources{}).Resolve(&config.File{Saved: saved}); err != nil || fault != nil {
			t.Errorf("%q becomes %q: %v, %v", source, saved, err, fault)
		}
	})
}
