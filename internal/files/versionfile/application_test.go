package versionfile_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/files/versionfile"
)

func TestApplicationIDs(t *testing.T) {
	for _, c := range []struct{ file, source, want string }{
		{"build.gradle", `android { defaultConfig { applicationId "a.b" } }`, "[a.b]"},
		{"build.gradle", "// applicationId 'a.old'\napplicationId 'a.b' // ours", "[a.b]"},
		{"build.gradle.kts", `applicationId("a.b")`, "[a.b]"},
		{"build.gradle.kts", "val id = \"a.b\"\napplicationId = id", "[a.b]"},
		{"build.gradle.kts", "val id = \"a\"\napplicationId = \"$id.b\" + \".c\"", "[a.b.c]"},
		{"build.gradle.kts", `applicationId = libs.versions.id.get()`, "[${libs.versions.id.get()}]"},
		{"build.gradle.kts", `applicationId = "${Config.id}.wear"`, "[${Config.id}.wear]"},
		{"build.gradle.kts", `namespace = "a.b"`, "[]"},
		{"build.gradle.kts", "namespace = \"a.b\"\napplicationId = namespace", "[a.b]"},
		{"build.gradle.kts", "namespace = \"a.wear\"\napplicationId = \"a.b\"", "[a.b]"},
		{"build.gradle", "defaultConfig {\napplicationId 'a'\napplicationIdSuffix 'wear'\n}", "[a.wear]"},
		{"build.gradle", "buildTypes { debug { applicationIdSuffix '.d' } }\napplicationId 'a'", "[a a.d]"},
		{
			"build.gradle", "applicationId 'a'\nproductFlavors { pro { applicationIdSuffix '.p' } }\nbuildTypes.debug.applicationIdSuffix '.d'",
			"[a a.p a.p.d a.d a.d.p]",
		},
		{"build.gradle", "applicationId 'a'\nproductFlavors { pro { applicationId 'p' } }", "[a p]"},
		{"build.gradle", "if (applicationId == 'a') println(applicationId)\ntestApplicationId 'a.test'", "[]"},
		{"AndroidManifest.xml", "<manifest\n package=\"a.b\">", "[a.b]"},
		{"notes.txt", `applicationId "a.b"`, "[]"},
	} {
		if diff := cmp.Diff(c.want, fmt.Sprint(versionfile.ApplicationIDs("app/"+c.file, []byte(c.source)))); diff != "" {
			t.Errorf("%s: %s", c.source, diff)
		}
	}
}

func FuzzApplicationIDs(f *testing.F) {
	f.Add("val id = \"a\"\napplicationId = \"$id.b\" + id\nbuildTypes { debug { applicationIdSuffix('.d') } }")
	f.Fuzz(func(t *testing.T, source string) {
		if slices.Contains(versionfile.ApplicationIDs("build.gradle", []byte(source)), "") {
			t.Error("an id is empty")
		}
	})
}
