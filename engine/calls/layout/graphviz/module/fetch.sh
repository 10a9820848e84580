#!/bin/sh
# Copies graphviz.wasm from the module cache, where go.sum vouches for it. go:embed cannot reach it there.
set -eu

module=github.com/goccy/go-graphviz
go mod download "$module"
source=$(go list -m -f '{{.Dir}}' "$module")/internal/wasm/graphviz.wasm
target=$(dirname "$0")/graphviz.wasm
cmp -s "$source" "$target" || install -m 644 "$source" "$target"
