package places_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/verpack/verpack/internal/app/cli"
	"github.com/verpack/verpack/internal/testbed"
)

// xcodeProject has count apps at 1.minor.0, and a framework with a version of its own.
func xcodeProject(count, minor int) string {
	const target = `T# = {isa = PBXNativeTarget; buildConfigurationList = L#; name = Target#; };
L# = {isa = XCConfigurationList; buildConfigurations = (C#, ); };
C# = {isa = XCBuildConfiguration; buildSettings = {MARKETING_VERSION = $V; CURRENT_PROJECT_VERSION = $N; }; };
`
	var objects strings.Builder
	add := func(id int, v string, number int) {
		values := strings.NewReplacer("#", fmt.Sprint(id), "$V", v, "$N", fmt.Sprint(number))
		objects.WriteString(values.Replace(target))
	}
	add(0, "0.3", 1)
	for id := 1; id <= count; id++ {
		add(id, fmt.Sprintf("1.%d.0", minor), 10+minor)
	}
	return "{ objects = {\n" + objects.String() + "}; }\n"
}

// BenchmarkTargets reports how many times as long a command takes with ten times the targets. Linear work gives 10.
func BenchmarkTargets(b *testing.B) {
	released := func(count int) string {
		r := testbed.NewRepo(b)
		r.Write(".verpack.yml", "layout: counter\nfollow: true\nfiles: [App.xcodeproj/project.pbxproj]\n")
		for minor := range 3 {
			r.Write("App.xcodeproj/project.pbxproj", xcodeProject(count, minor))
			r.Commit("Release")
			r.Git("tag", fmt.Sprintf("v1.%d.0", minor))
		}
		return r.Dir
	}
	few, many := released(40), released(400)
	for _, args := range [][]string{{"check"}, {"stamp", "1.3.0", "--dry-run"}, {"init", "--update", "--dry-run"}} {
		b.Run(args[0], func(b *testing.B) {
			took := map[string]time.Duration{}
			for b.Loop() {
				for _, dir := range []string{few, many} {
					start := time.Now()
					process := cli.Process{Args: append([]string{"-C", dir}, args...), Stdout: io.Discard, Stderr: io.Discard}
					if code := cli.Run(process); code != 0 {
						b.Fatalf("exit %d", code)
					}
					took[dir] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[many])/float64(took[few]), "times")
		})
	}
}
