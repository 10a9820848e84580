package rows

import (
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// alike maps every node to the first that looks the same, by the first of an element's lists of
// views that serves. One that fails on some node does not, since no match may have that node.
func (env *Env) alike(run *kernel.Run, element *Element) (alike []uint32) {
	for _, views := range element.Views {
		if search.Attempt(func() { alike = env.alikeBy(run, element.Name, views) }); alike != nil {
			break
		}
	}
	return alike
}

// alikeBy returns nil if values that group as one might still be told apart, as 1 and 1.0 can.
func (env *Env) alikeBy(run *kernel.Run, node string, exprs []syntax.Expr) []uint32 {
	const what = "the nodes that look alike"
	items := make([]Item, len(exprs))
	for i, e := range exprs {
		items[i].Expr = e
	}
	views, results := env.project(items, []expr.Variable{{Name: node, Kind: value.NodeKind}})
	for i, result := range results {
		plain := result.Kind.IsNumber() || result.Kind == value.BoolKind || result.Kind == value.StringKind
		if _, column := exprs[i].(*syntax.Property); !plain && (!column || result.Kind == value.AnyKind) {
			return nil
		}
	}
	scope, alike := run.Scope(), kernel.MakeRaw[uint32](run, env.Graph.Nodes.Len, what)
	groups := newGrouper(scope, env.Graph, len(views), what)
	var firsts []uint32
	for lo := 0; lo < len(alike); lo += expr.BatchRows {
		nodes := kernel.Sequence(run, lo, min(lo+expr.BatchRows, len(alike)))
		placed, fresh := groups.add(views.appendTo(nil, run, newBatch(len(nodes), []*expr.Vector{expr.Nodes(nodes)})), len(nodes))
		firsts = append(kernel.Grow(scope, firsts, len(fresh), what), kernel.Pick(run, nodes, fresh)...)
		copy(alike[lo:], kernel.Pick(run, firsts, placed))
	}
	scope.Close()
	return alike
}
