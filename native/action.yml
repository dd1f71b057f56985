name: verpack (native)
description: Checks that a version goes up and fits its integer layout, on any runner and without Docker.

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
    value: ${{ steps.verpack.outputs.ok }}
  version:
    description: the version as spelled, without prefix or v
    value: ${{ steps.verpack.outputs.version }}
  tag:
    description: its tag, or the proposal with the prefix
    value: ${{ steps.verpack.outputs.tag }}
  number:
    description: the packed number; empty unless ok
    value: ${{ steps.verpack.outputs.number }}
  hex:
    description: the number as 0x…; empty unless ok
    value: ${{ steps.verpack.outputs.hex }}
  major:
    description: the first part
    value: ${{ steps.verpack.outputs.major }}
  minor:
    description: the second part
    value: ${{ steps.verpack.outputs.minor }}
  patch:
    description: the third part
    value: ${{ steps.verpack.outputs.patch }}
  prerelease:
    description: the prerelease, such as rc.1
    value: ${{ steps.verpack.outputs.prerelease }}
  previous:
    description: the tag of the highest release below it
    value: ${{ steps.verpack.outputs.previous }}
  previous-number:
    description: the number that the previous release shipped with, if that is known
    value: ${{ steps.verpack.outputs.previous-number }}
  highest:
    description: the tag of the highest other release
    value: ${{ steps.verpack.outputs.highest }}
  latest:
    description: true if it is stable, and no stable release is higher
    value: ${{ steps.verpack.outputs.latest }}
  bump:
    description: "from previous: major, minor, patch, revision, prerelease, release or build"
    value: ${{ steps.verpack.outputs.bump }}
  released:
    description: true if it is already tagged on another commit
    value: ${{ steps.verpack.outputs.released }}
  alias:
    description: true for a floating tag such as v1
    value: ${{ steps.verpack.outputs.alias }}
  artifact:
    description: the artifact's path from the workspace, if one was written
    value: ${{ steps.verpack.outputs.artifact }}
  counters:
    description: a JSON object with each counter's number; empty unless ok
    value: ${{ steps.verpack.outputs.counters }}
  google-play-number:
    description: the highest versionCode that Google Play has
    value: ${{ steps.verpack.outputs.google-play-number }}
  app-store-number:
    description: the highest build number that App Store Connect has
    value: ${{ steps.verpack.outputs.app-store-number }}
  directory:
    description: the package's folder, from the repository's root
    value: ${{ steps.verpack.outputs.directory }}
  tagged:
    description: true if the run passed, and this commit has the release's tag now
    value: ${{ steps.verpack.outputs.tagged }}
  releases:
    description: those releases, as a JSON list with tag, version, number and directory
    value: ${{ steps.verpack.outputs.releases }}
  changed:
    description: with base, true if the branch brings a new version or number
    value: ${{ steps.verpack.outputs.changed }}

runs:
  using: composite
  steps:
    - id: verpack
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/run.sh"
      # Inputs go as variables, so that none is ever shell text.
      env:
        INPUT_VERSION: ${{ inputs.version }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_TOKEN: ${{ inputs.token }}
        INPUT_STAMP: ${{ inputs.stamp }}
        INPUT_CREATE_TAG: ${{ inputs.create-tag }}
        INPUT_ARTIFACT: ${{ inputs.artifact }}
        INPUT_UPLOAD: ${{ inputs.upload }}
        INPUT_FAIL: ${{ inputs.fail }}
        INPUT_LAYOUT: ${{ inputs.layout }}
        INPUT_VARS: ${{ inputs.vars }}
        INPUT_COUNTER: ${{ inputs.counter }}
        INPUT_ORDER: ${{ inputs.order }}
        INPUT_SYNTAX: ${{ inputs.syntax }}
        INPUT_STEPS: ${{ inputs.steps }}
        INPUT_RANGE: ${{ inputs.range }}
        INPUT_FLOOR: ${{ inputs.floor }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_CONVENTIONAL: ${{ inputs.conventional }}
        INPUT_COMMIT_PATHS: ${{ inputs.commit-paths }}
        INPUT_ALLOW_RELEASED: ${{ inputs.allow-released }}
        INPUT_TAG_PREFIX: ${{ inputs.tag-prefix }}
        INPUT_TAG_SUFFIX: ${{ inputs.tag-suffix }}
        INPUT_TAG_IGNORE: ${{ inputs.tag-ignore }}
        INPUT_TAG_SOURCE: ${{ inputs.tag-source }}
        INPUT_FILES: ${{ inputs.files }}
        INPUT_COUNTERS: ${{ inputs.counters }}
        INPUT_FOLLOW: ${{ inputs.follow }}
        INPUT_REQUIRE_BUMP: ${{ inputs.require-bump }}
        INPUT_GOOGLE_PLAY: ${{ inputs.google-play }}
        INPUT_APP_STORE: ${{ inputs.app-store }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_BUILT: ${{ inputs.built }}
        INPUT_RESERVE: ${{ inputs.reserve }}
