name: verpack
description: Checks that a version goes up and fits its integer layout, and hands on the number.
branding:
  icon: hash
  color: blue

# The settings have no defaults here, since an input beats .verpack.yml.
inputs:
  version:
    description: the version or tag to judge; by default the event's tag, the tag on HEAD, or the version in the files
  config:
    description: the settings file, if it is not the nearest .verpack.yml
  working-directory:
    description: the folder to run in
  token:
    description: lists and creates the repository's tags, and uploads
    default: ${{ github.token }}
  stamp:
    description: after a pass, write the version and its number into the version files
    default: "false"
  create-tag:
    description: after a pass, create the release's tag on the remote, at the checked-out commit
    default: "false"
  artifact:
    description: after a pass, write the version, number and layout as JSON to this path
  upload:
    description: attach the artifact to the tag's release, or to a new draft
    default: "false"
  fail:
    description: fail the step on a refusal; if false, only the output ok tells
    default: "true"
  layout:
    description: a preset, a formula or a mapping
  vars:
    description: values of the formula's own names, as in abi=2
  counter:
    description: the value of the layout's counter, or next
  order:
    description: "the releases to be above: global, branch, line or none"
  syntax:
    description: "how the proposed version must be spelled: loose, dotted or semver"
  steps:
    description: forbid skipped versions
  range:
    description: a range that the version must lie in, prereleases included
  floor:
    description: a number already shipped, which must be exceeded
  baseline:
    description: a version; the numbers of releases below it are not compared
  conventional:
    description: the bump must be at least what the commits call for
  commit-paths:
    description: folders; only commits that touch them count for conventional and bump auto
  allow-released:
    description: pass a version that is tagged on another commit, if no higher release blocks it
  tag-prefix:
    description: what precedes the version in a tag; a * stands for what the proposed tag has there
  tag-suffix:
    description: what may follow the version in a tag, and is no part of it
  tag-ignore:
    description: globs of tags that are no releases
  tag-source:
    description: "where tags are read: auto, local or remote"
  files:
    description: version files that must agree with the version
  counters:
    description: "how named counters count, as in {wear: {pool: main}, ios: {restarts: true}}"
  follow:
    description: where a listed place is lost, find where its value went
  require-bump:
    description: with base, a branch that changes the package must bring a new version or number
  google-play:
    description: an app's id; Google Play is asked which numbers it has
  app-store:
    description: an app's bundle id, or ID:macos; App Store Connect is asked which numbers it has
  base:
    description: judge what a branch brings since it left this ref; auto takes it from a pull request or a merge queue
  built:
    description: built .apk, .aab and .ipa files, or globs, that must hold the version and its number
  reserve:
    description: reserve the number on the remote, with the run's id as key; or release, for a number that will be committed
    default: "false"

outputs:
  ok:
    description: true if no rule is broken
  version:
    description: the version as spelled, without prefix or v
  tag:
    description: its tag, or the proposal with the prefix
  number:
    description: the packed number; empty unless ok
  hex:
    description: the number as 0x…; empty unless ok
  major:
    description: the first part
  minor:
    description: the second part
  patch:
    description: the third part
  prerelease:
    description: the prerelease, such as rc.1
  previous:
    description: the tag of the highest release below it
  previous-number:
    description: the number that the previous release shipped with, if that is known
  highest:
    description: the tag of the highest other release
  latest:
    description: true if it is stable, and no stable release is higher
  bump:
    description: "from previous: major, minor, patch, revision, prerelease, release or build"
  released:
    description: true if it is already tagged on another commit
  alias:
    description: true for a floating tag such as v1
  artifact:
    description: the artifact's path from the workspace, if one was written
  counters:
    description: a JSON object with each counter's number; empty unless ok
  google-play-number:
    description: the highest versionCode that Google Play has
  app-store-number:
    description: the highest build number that App Store Connect has
  directory:
    description: the package's folder, from the repository's root
  tagged:
    description: true if the run passed, and this commit has the release's tag now
  releases:
    description: those releases, as a JSON list with tag, version, number and directory
  changed:
    description: with base, true if the branch brings a new version or number

runs:
  using: docker
  image: Dockerfile
  args: [action]
