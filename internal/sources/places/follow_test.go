package places_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/app/cli"
	"github.com/verpack/verpack/internal/testbed"
)

// shapes is ways in which an app keeps its version and its number. $D is a folder.
func shapes() [][]testbed.File {
	script := func(body string) testbed.File { return testbed.File{Path: "$D/build.gradle", Content: body} }
	return [][]testbed.File{
		{script("versionName '$V'\nversionCode $N\n")},
		{{Path: "$D/build.gradle.kts", Content: "versionName = \"$V\"\nversionCode = $N\n"}},
		{script("versionName VERSION_NAME\nversionCode VERSION_CODE as int\n"), {Path: "gradle.properties", Content: "VERSION_NAME=$V\nVERSION_CODE=$N\n"}},
		{
			script("versionName libs.versions.app.version.get()\nversionCode libs.versions.app.code.get()\n"),
			{Path: "gradle/libs.versions.toml", Content: "[versions]\nokio-version = \"1.1.0\"\napp-version = \"$V\"\napp-code = \"$N\"\n"},
		},
		{
			script("versionName Versions.name\nversionCode Versions.buildNumber\n"),
			{Path: "buildSrc/Versions.kt", Content: "val versionMajor = 1\nval versionMinor = $Y\nval versionPatch = 0\nval buildNumber = $N\n"},
		},
		{script("def appVersion = '$V'\ndef appCode = $N\nversionName appVersion\nversionCode appCode\n")},
	}
}

// Each release may move and reshape the files. Each is tried with a forgotten version, a forgotten number, or neither.
func TestFollowingNeverTurnsASlipIntoAPass(t *testing.T) {
	passes, refusals := 0, 0
	testbed.Check(t, 25, func(draw *rapid.T) {
		r := testbed.NewRepo(t)
		r.Write(".verpack.yml", "layout: counter\nfollow: true\nfiles: [app/build.gradle]\n")
		r.Write("library/build.gradle", "versionName '1.0'\nversionCode 1\n")
		r.Write("examples/demo/build.gradle", "versionName '9.0'\nversionCode 900\n")
		var written []string
		write := func(shape []testbed.File, folder string, minor, number int) {
			for _, name := range written {
				_ = os.Remove(filepath.Join(r.Dir, name)) // It may be listed twice.
			}
			values := strings.NewReplacer("$D", folder, "$V", fmt.Sprintf("1.%d.0", minor), "$Y", fmt.Sprint(minor), "$N", fmt.Sprint(number))
			for _, f := range shape {
				written = append(written, values.Replace(f.Path))
				r.Write(values.Replace(f.Path), values.Replace(f.Content))
			}
			r.Git("add", "-A")
		}
		shape, folder := shapes()[0], "app"
		for minor := 1; minor <= 6; minor++ {
			tag := fmt.Sprintf("v1.%d.0", minor)
			if minor > 1 {
				if rapid.Bool().Draw(draw, "moves") {
					shape = rapid.SampledFrom(shapes()).Draw(draw, "shape")
					folder = rapid.SampledFrom([]string{"app", "mobile", "android/app"}).Draw(draw, "folder")
				}
				forgotten := rapid.IntRange(0, 2).Draw(draw, "forgotten")
				write(shape, folder, minor-forgotten%2, 10+minor-forgotten/2)
				var said strings.Builder
				code := cli.Run(cli.Process{Args: []string{"-C", r.Dir, "check", tag}, Stdout: io.Discard, Stderr: &said})
				if code != min(forgotten, 1) {
					draw.Fatalf("%s is exit %d: %s", tag, code, &said)
				}
				passes, refusals = passes+1-code, refusals+code
			}
			write(shape, folder, minor, 10+minor)
			r.Commit(tag)
			r.Git("tag", tag)
		}
	})
	t.Logf("%d passes, %d refusals", passes, refusals)
	if passes < 25 || refusals < 25 {
		t.Error("the property needs many of both")
	}
}
