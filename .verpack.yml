# verpack gates its own releases; see .ci/release.
syntax: semver
