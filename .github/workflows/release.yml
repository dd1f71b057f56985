name: release
on:
  workflow_dispatch:
    inputs:
      tag:
        description: the release, such as v1.2.3
        required: true
concurrency: release
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
      - uses: mamba-org/setup-micromamba@v2 # .ci/real installs its programs with it.
        with:
          init-shell: none
      - run: .ci/run

  release:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
      packages: write
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # The release is made in a clone of this one, and pushed from there.
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          cache: false
      - run: .ci/release "$TAG" --publish
        env:
          TAG: ${{ inputs.tag }}
          GH_TOKEN: ${{ github.token }}
