//go:build pin

package graphviz

// This import is never compiled. It keeps the module that graphviz.wasm comes from in go.mod and go.sum.
import _ "github.com/goccy/go-graphviz/cdt"
