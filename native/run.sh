#!/usr/bin/env bash
# Runs "verpack action" without Docker.
set -euo pipefail

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
bash "$(dirname "$0")/get.sh" "$folder"

# Git's bash on Windows would rewrite an input that looks like a path.
MSYS2_ENV_CONV_EXCL=INPUT_ "$folder/verpack" action
