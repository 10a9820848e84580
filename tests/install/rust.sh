#!/bin/sh
# Builds the Rust example as a crate outside the checkout, by each way that the library can be found.
set -eu

root=$(cd "$(dirname "$0")/../.." && pwd)
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/build/cargo}"
unset GFQL_LIB_DIR

mkdir "$outside/src"
cp "$root/bindings/rust/examples/payments.rs" "$outside/src/main.rs"
# The same versions and profile as the crate's own tests, so that arrow is not compiled again.
cp "$root/bindings/rust/Cargo.lock" "$outside"
cat > "$outside/Cargo.toml" <<END
[package]
name = "outside"
version = "0.0.0"
edition = "2021"

[dependencies]
gfql = { path = "$root/bindings/rust" }

[profile.dev]
debug = false
incremental = false
END
cd "$outside"
program=$CARGO_TARGET_DIR/debug/outside
answer='ann -> bob -> cat'

echo "an installed library, through pkg-config"
"${MAKE:-make}" -s -C "$root" install PREFIX="$outside/prefix"
PKG_CONFIG_PATH="$outside/prefix/lib/pkgconfig" cargo run --quiet | grep -xF "$answer"
readelf -d "$program" | grep -q 'NEEDED.*libgfql'

echo "a library built from source, in a program that stands alone"
PKG_CONFIG_LIBDIR="$outside" PKG_CONFIG_PATH='' cargo build --quiet
env -i "$program" | grep -xF "$answer"
