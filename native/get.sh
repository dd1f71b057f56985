#!/usr/bin/env bash
# get.sh FOLDER puts the verpack program there, for the native and setup Actions. It keeps to bash 3.2, which macOS has.
#
# A release's copy has release.txt beside it: the address of its assets, and then their checksums.
# Any other copy builds the source that it came with.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
folder=$(cd "$1" && pwd)

fail() {
  echo "::error title=verpack could not start::$1" >&2
  exit 2
}

case ${RUNNER_OS:-} in
  Linux) os=linux suffix='' archive=tar.gz ;;
  macOS) os=darwin suffix='' archive=tar.gz ;;
  Windows) os=windows suffix=.exe archive=zip ;;
  *) os=other suffix='' archive='' ;;
esac
case ${RUNNER_ARCH:-} in
  X64) arch=amd64 ;;
  ARM64) arch=arm64 ;;
  *) arch=other ;;
esac
asset=verpack-$os-$arch.$archive

sha256() {
  if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -d' ' -f1
}

download() {
  local address
  address=$(head -n 1 "$here/release.txt" | tr -d '\r')/$asset
  cd "$folder"
  curl --fail --silent --show-error --location --retry 3 --connect-timeout 20 --max-time 120 --output "$asset" "$address" ||
    fail "$address cannot be downloaded; run the job again, or use a commit of main, which builds from source"
  [[ $(sha256 <"$asset") == "$1" ]] ||
    fail "$address does not have the checksum that its release recorded, so it is not run; tell verpack's maintainers"
  if [[ $archive == zip ]]; then unzip -qo "$asset"; else tar -xzf "$asset"; fi
  rm "$asset"
}

build() {
  local go name
  # Some runners have Go in their cache of tools, and not on the PATH.
  go=$(command -v go || printf '%s\n' "${RUNNER_TOOL_CACHE:-}"/go/*/*/bin/go"$suffix" | tail -n 1)
  [[ -x $go ]] || fail "this copy is built from source, and the runner has no Go; add actions/setup-go before it, or use a release"
  cd "$here/.."
  # What the job has set for its own build, also with "go env -w", does not hold for this one.
  # Its way to modules does, since it may have no other.
  for name in GOPROXY GONOPROXY GOPRIVATE GOSUMDB GONOSUMDB GOAUTH GOMODCACHE GOCACHE; do
    export "$name=$(GOTOOLCHAIN=local GOFLAGS=-mod=mod "$go" env "$name")"
  done
  GOENV=off GOOS='' GOARCH='' GOFLAGS='' GOEXPERIMENT='' GO111MODULE=on GOWORK=off GOTOOLCHAIN=auto CGO_ENABLED=0 \
    "$go" build -buildvcs=false -o "$folder/verpack$suffix" . || fail "the build from source failed, as the log shows; use a release"
}

checksum=
if [[ -f $here/release.txt ]]; then
  checksum=$(tr -d '\r' <"$here/release.txt" | awk -v asset="$asset" '$2 == asset { print $1 }')
fi
if [[ $checksum ]]; then (download "$checksum"); else (build); fi
