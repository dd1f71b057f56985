package run

import "github.com/verpack/verpack/internal/gate"

// Result is what came of a request.
type Result struct {
	gate.Report
	// Directories is the folders, from the root, of the packages whose version was judged.
	// With several, the report has their findings alone.
	Directories []string
	Changed     *bool  // whether a branch brings a version or a number; nil unless that was asked
	Artifact    string // the file that was written, if any
	// Releases is the releases whose tag is on this commit now or, after a dry run, would be. It is empty after a refusal.
	Releases []Release
	Tagged   bool // Releases is not empty, and their tags exist
}

// Of returns the result that has only these findings.
func Of(found gate.Findings) Result { return Result{Report: gate.Report{Findings: found}} }

// Each judges some packages, or other parts of one run, in turn. It is the one loop over them.
func Each[Part any](parts []Part, judge func(Part) (Result, error)) (Result, error) {
	results := make([]Result, len(parts))
	for i, part := range parts {
		var err error
		if results[i], err = judge(part); err != nil {
			return Result{}, err
		}
	}
	return merged(results), nil
}

// merged joins the results' findings. It keeps a version and a number only if just one package was judged.
func merged(results []Result) (all Result) {
	var findings []gate.Findings
	var directories []string
	var releases []Release
	seen, isTagged := map[string]bool{}, false
	for _, result := range results {
		findings, releases = append(findings, result.Findings), append(releases, result.Releases...)
		isTagged = isTagged || result.Tagged
		if directories == nil {
			all = result
		}
		for _, dir := range result.Directories {
			if !seen[dir] {
				seen[dir], directories = true, append(directories, dir)
			}
		}
	}
	all.Findings = gate.Join(findings...)
	if len(directories) > 1 {
		all = Of(gate.Findings{Problems: all.Problems, Checked: all.Checked}) // A note does not name its package.
	}
	all.Directories, all.Releases, all.Tagged = directories, nil, false
	if all.OK() {
		all.Releases, all.Tagged = releases, isTagged
	}
	return all
}
