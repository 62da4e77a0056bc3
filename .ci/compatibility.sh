#!/usr/bin/env bash
# Checks that the first release's plugins/cr and scaffold, with their tests, and programs for the
# second release's runner and the third's library compile unchanged against today's crates.
# They join the workspace for the length of the check, so that it reuses
# what is already built. Only their packages are renamed, since today's cr has the same name.
set -euo pipefail
cd "$(dirname "$0")/.."

frozen=tests/compatibility
(cd "$frozen" && sha256sum --check --quiet SHA256SUMS)

for name in cr scaffold runner library; do
    if [[ -e plugins/released-$name ]]; then
        echo "error: plugins/released-$name is there already, and this check would remove it" >&2
        exit 2
    fi
done
lock=$(mktemp)
cp Cargo.lock "$lock"
trap 'cp "$lock" Cargo.lock; rm -rf "$lock" plugins/released-{cr,scaffold,runner,library}' EXIT

for name in cr scaffold runner library; do
    cp -R "$frozen/$name" "plugins/released-$name"
    sed "s/^name = \"sandflux-/&released-/" "$frozen/$name/Cargo.toml.in" \
        >"plugins/released-$name/Cargo.toml"
done
# Each test depends on its package's library. Today's cr has a test of the same name.
cargo check --workspace --all-features --test cr --test my_scheme --test user --test library_user
echo "ok: the code written for earlier releases compiles"
