#!/usr/bin/env bash
# Follows the guide to a study of your own by running its own commands in an empty folder.
#
# Usage: .ci/own-study.sh PATH/TO/sandflux
# Needs gmsh and pdflatex on the PATH.
set -euo pipefail

sandflux=$(realpath "${1:?give the path of the sandflux program}")
page=$(realpath "$(dirname "$0")/../docs/researchers.md")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

fail() {
    cat log >&2
    echo "error: $page: $*" >&2
    exit 1
}

awk '/^## / { here = ($0 == "## Make a study of your own") } /^```/ { code = ($0 == "```sh"); next }
    here && code' "$page" >commands
PATH="$(dirname "$sandflux"):$PATH" bash -eu commands >log 2>&1 || fail "a command failed"

[[ $(grep -c '^  ok  *the order of' log) -ge 2 ]] || fail "no orders were checked"
[[ -s paper.pdf ]] || fail "the table was not typeset"
grep -q 'The snapshot rain.snap matches' log || fail "the snapshot did not match its own study"
grep -q 'caught: status 1' log || fail "the changed solver was not caught"
grep -q 'B, mesh = fine.msh: surface_l1 was [0-9].*, and is [0-9]' log ||
    fail "the mismatch does not show the run, the measure and both values"
echo "ok: a study of your own"
