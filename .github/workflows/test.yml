name: test
on:
  push:
    branches: [main]
  pull_request:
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
      - uses: actions/cache@v5
        with:
          path: ~/.cache/verpack-tools
          key: tools-${{ hashFiles('.ci/run', '.ci/real') }}
      - uses: mamba-org/setup-micromamba@v2 # .ci/real installs its programs with it.
        with:
          init-shell: none
      - run: .ci/run

  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: ./
        id: verpack
        with:
          version: 2000.1.2
      - run: test "$NUMBER" = 2000010299
        env:
          NUMBER: ${{ steps.verpack.outputs.number }}
