// Package layers holds the tree to its architecture.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/graphistry/libgfql/"

// layers lists the packages from the lowest. Each may import earlier lines, and its own subpackages
// or parent. A package that is not listed is in the layer of its nearest listed parent.
var layers = [][]string{
	{"engine/diag"},
	{"engine/kernel"},
	{"engine/value"},
	{"engine/syntax", "engine/frame"},
	{"engine/peers"},
	{"engine/graph"},
	{"engine/device", "engine/shard"},
	{"engine/expr"},
	{"engine/check"},
	{"engine/match"},
	{"engine/rows"},
	{"engine/calls"},
	{"engine/plan", "engine/picture"},
	{"engine"},
	{"classifier", "cuda"},
	{"capi"},
}

func layerOf(pkg string) (index int, root string) {
	for ; pkg != "."; pkg = path.Dir(pkg) {
		if index := slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, pkg) }); index >= 0 {
			return index, pkg
		}
	}
	return -1, ""
}

// eachImport visits the imports of every Go file of the product, tests apart.
func eachImport(t *testing.T, visit func(file, imported string)) {
	root, files := os.DirFS("../.."), 0
	for _, top := range []string{"engine", "classifier", "cuda", "capi"} {
		require.NoError(t, fs.WalkDir(root, top, func(file string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
				return err
			}
			parsed, err := parser.ParseFile(token.NewFileSet(), "../../"+file, nil, parser.ImportsOnly)
			require.NoError(t, err)
			for _, spec := range parsed.Imports {
				imported, _ := strconv.Unquote(spec.Path.Value)
				visit(file, imported)
			}
			files++
			return nil
		}))
	}
	require.Greater(t, files, 100)
}

func TestImportsRunOneWay(t *testing.T) {
	eachImport(t, func(file, imported string) {
		if target, ours := strings.CutPrefix(imported, module); ours {
			from, fromRoot := layerOf(path.Dir(file))
			to, toRoot := layerOf(target)
			assert.True(t, to >= 0 && (to < from || toRoot == fromRoot), "%s imports %s", file, target)
		}
	})
}

func TestOnlyTheBoundariesUseC(t *testing.T) {
	eachImport(t, func(file, imported string) {
		if imported == "C" || strings.Contains(imported, "go-nvml") {
			assert.True(t, strings.HasPrefix(file, "capi/") || strings.HasPrefix(file, "cuda/"), "%s imports %s", file, imported)
		}
	})
}
