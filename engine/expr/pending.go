package expr

import (
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
)

var toLower, toUpper = strings.ToLower, strings.ToUpper

func pandasFunctions() definer { return definer{} }

func (c compiler) predicate(e *syntax.Predicate) *node {
	panic(diag.Unsupported.At(e.Pos(), "the predicate %s is not supported", e.Kind))
}

func (c compiler) regexMatch(pos diag.Pos, _, _ *node) *node {
	panic(diag.Unsupported.At(pos, "=~ is not supported"))
}

func searchAny(_ compiler, pos diag.Pos, _ []*node) *node {
	panic(diag.Unsupported.At(pos, "searchAny is not supported"))
}
