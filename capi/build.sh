#!/bin/sh
# Builds libgfql.so at the path given, with its soname, exporting only what gfql.h declares.
# Further arguments go to `go build`. cgo admits neither linker option in a #cgo line, hence this script.
set -eu

[ $# -ge 1 ] || { echo "usage: $0 OUTPUT [go build flags]" >&2; exit 2; }
command -v "${GO:-go}" >/dev/null || { echo "libgfql needs Go 1.26 or later to build: https://go.dev/dl" >&2; exit 1; }
compiler=$("${GO:-go}" env CC)
command -v "${compiler%% *}" >/dev/null || { echo "libgfql needs a C compiler to build, and $compiler is missing" >&2; exit 1; }

mkdir -p "$(dirname "$1")"
output=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
shift
cd "$(dirname "$0")"
"${GO:-go}" generate ../engine/calls/layout/graphviz
abi=$(sed -n 's/^#define GFQL_ABI_VERSION //p' ../include/gfql.h)
linker="-Wl,-soname,libgfql.so.$abi -Xlinker '--version-script=$PWD/exports.map'"

# go-nvml wraps the functions that NVML has deprecated too.
CGO_CFLAGS="$("${GO:-go}" env CGO_CFLAGS) -Wno-deprecated-declarations"
export CGO_CFLAGS

# The library is made beside its place and moved in, so that a process that has it loaded is not disturbed.
scratch=$(mktemp -d "$output.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
CGO_ENABLED=1 "${GO:-go}" build -buildmode=c-shared -buildvcs=false -trimpath -o "$scratch/libgfql.so" \
	-ldflags "${GFQL_LDFLAGS--s} -extldflags \"$linker\"" "$@" .
mv -f "$scratch/libgfql.so" "$output"
