package simulation

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/app/cli"
	"github.com/verpack/verpack/internal/testbed"
)

func TestMacBuildMustBeAboveThoseOfEveryVersion(t *testing.T) {
	stores := testbed.NewStores()
	defer stores.Close()
	stores.Builds = []testbed.AppleBuild{{Version: "1.1.0", Number: "90"}}
	stores.UploadForMac(testbed.AppleBuild{Version: "1.1.0", Number: "70"})
	repo := testbed.NewRepo(t)
	repo.Commit("Begin")
	for _, c := range []struct {
		platform, number string
		code             int
		output           string
	}{
		{":macos", "69", 1, `error\[store\].*\b70\b`},
		{":macos", "70", 1, `error\[store\].*\b70\b`},
		{":macos", "71", 0, `(?m)^71$`},
		{"", "69", 0, `(?m)^69$`}, // On iOS, only the builds of the same version count.
	} {
		var output strings.Builder
		code := cli.Run(cli.Process{
			Args: []string{
				"-C", repo.Dir, "check", "1.2.0", "--layout", "counter", "--counter", c.number,
				"--app-store", testbed.StoreApp + c.platform,
			},
			Env: slices.Concat(testbed.Env(), stores.Env()), Stdout: &output, Stderr: &output,
		})
		if code != c.code || !regexp.MustCompile(c.output).MatchString(output.String()) {
			t.Errorf("%+v: exit %d: %s", c, code, &output)
		}
	}
}
