package versionfile

import (
	"fmt"
	"strings"

	"golang.org/x/mod/module"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

func locateGoModule(source string) ([]span, error) {
	for line := range contentLines(source, "/") {
		content, _, _ := strings.Cut(source[line.start:line.end], "//")
		if fields := strings.Fields(content); len(fields) == 2 && fields[0] == "module" {
			start := line.start + strings.LastIndex(content, fields[1])
			return []span{limitAt(unquoted(source, span{start: start, end: start + len(fields[1])}), goModule)}, nil
		}
	}
	return nil, nil
}

// wrongModulePath says why a module of this path cannot have the version v, or returns "".
func wrongModulePath(path string, v *version.Version) string {
	stem, suffix, _ := module.SplitPathVersion(path)
	major, wanted := "v"+v.Part(0).String(), stem
	switch {
	case module.CheckPathMajor(major+".0.0", suffix) == nil:
		return ""
	case strings.HasPrefix(path, "gopkg.in/"):
		wanted += "." + major
	case num.Of(1).Less(v.Part(0)):
		wanted += "/" + major
	}
	return fmt.Sprintf("Go takes %s only from a module whose path is %s, and this one is %s; "+
		"change the path and its imports, or release another major", v, wanted, path)
}
