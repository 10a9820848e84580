package lower

import (
	"slices"

	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// mostViewed bounds the expressions that are searched for the views of each node.
const mostViewed = 64

// viewsOf returns the ways to tell whether two nodes look alike to all that reads an element: by the
// largest expressions on it alone, and by its properties.
func viewsOf(node *rows.Element, wanted *demand) (lists [][]syntax.Expr) {
	if wanted.exprs != nil && len(wanted.exprs) <= mostViewed && !slices.ContainsFunc(wanted.exprs, hasSubquery) {
		lists = append(lists, largestViews(node, wanted.exprs))
	}
	var properties []syntax.Expr
	for _, key := range wanted.reads[node.Name] {
		at := syntax.At(node.Pos)
		properties = append(properties, &syntax.Property{At: at, Subject: &syntax.Name{At: at, Name: node.Name}, Key: key})
	}
	if properties != nil {
		lists = append(lists, properties)
	}
	return lists
}

func largestViews(node *rows.Element, exprs []syntax.Expr) (views []syntax.Expr) {
	// split reports whether e reads the node, and whether it reads anything else. Where it does both,
	// its operands that read only the node are views.
	var split func(e syntax.Expr) (reads, others bool)
	split = func(e syntax.Expr) (reads, others bool) {
		if name, bare := e.(*syntax.Name); bare {
			return name.Name == node.Name, name.Name != node.Name
		}
		var own []syntax.Expr
		others = syntax.IsAggregate(e)
		syntax.EachChild(e, func(operand syntax.Expr) {
			if slices.Contains(binders(e, operand), node.Name) {
				others = true
				own = append(own, &syntax.Name{At: syntax.At(node.Pos), Name: node.Name})
			}
			readsNode, readsOthers := split(operand)
			if reads, others = reads || readsNode, others || readsOthers; readsNode && !readsOthers {
				own = append(own, operand)
			}
		})
		if others {
			views = append(views, own...)
		}
		return reads, others
	}
	for _, e := range exprs {
		if reads, others := split(e); reads && !others {
			views = append(views, e)
		}
	}
	return views
}
