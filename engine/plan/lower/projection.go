package lower

import (
	"slices"

	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

func (b *body) projection(clause *syntax.Projection) {
	items := b.items(clause)
	order, where := slices.Clone(clause.OrderBy), clause.Where
	if aggregates := slices.ContainsFunc(items, func(item rows.Item) bool { return syntax.HasAggregate(item.Expr) }); aggregates || clause.Distinct {
		g := newGrouping(b, items)
		for i := range items {
			g.onlySimple = syntax.HasAggregate(items[i].Expr)
			items[i].Expr = g.lift(items[i].Expr, nil)
		}
		g.onlySimple = false
		for i := range order {
			order[i].Expr = g.lift(order[i].Expr, nil)
		}
		if where != nil {
			where = g.lift(where, nil)
		}
		g.finish(aggregates)
	}
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = item.Name
		b.expr(item.Expr)
	}
	// ORDER BY and WHERE see the items, and behind them what came before.
	if order != nil || where != nil {
		if computed := slices.DeleteFunc(slices.Clone(items), isCopy); len(computed) > 0 {
			b.add(&rows.Project{Items: computed, Extend: true})
		}
		for _, name := range names {
			b.declare(name)
		}
		items = copies(names, clause.At)
	}
	if order != nil {
		for _, key := range order {
			b.expr(key.Expr)
		}
		b.add(&rows.Sort{Keys: order})
	}
	if clause.Skip != nil || clause.Limit != nil {
		b.add(&rows.Slice{Window: rows.Window{Skip: clause.Skip, Limit: clause.Limit}})
	}
	b.filter(where)
	b.add(&rows.Project{Items: items})
	b.scope = names
	b.reimport()
}

func isCopy(item rows.Item) bool {
	name, bare := item.Expr.(*syntax.Name)
	return bare && name.Name == item.Name
}

// reimport brings back the variables of the rows around a subquery, after an operator that drops them.
func (b *body) reimport() {
	lost := slices.DeleteFunc(slices.Clone(b.imported), func(name string) bool { return slices.Contains(b.scope, name) })
	if len(lost) > 0 {
		b.add(&rows.Import{Names: lost})
		b.scope = slices.Concat(b.scope, lost)
	}
}

// items returns the items of a clause, with its star spelled out.
func (b *body) items(clause *syntax.Projection) []rows.Item {
	var items []rows.Item
	if clause.Star {
		kept := slices.DeleteFunc(slices.Clone(b.scope), func(name string) bool {
			return syntax.IsHidden(name) || slices.Contains(b.imported, name) ||
				slices.ContainsFunc(clause.Items, func(item syntax.ProjectionItem) bool { return item.Name == name })
		})
		slices.Sort(kept)
		items = copies(kept, clause.At)
	}
	for _, item := range clause.Items {
		items = append(items, rows.Item{Name: item.Name, Expr: item.Expr})
	}
	return items
}

// grouping splits expressions into what is computed on the rows, as keys and aggregates, and what is
// computed from those on the groups.
type grouping struct {
	*body
	keys, calls []rows.Item
	// named holds the variable of each key and aggregate, by its spelling.
	named map[string]string
	// onlySimple spares spelling what cannot be a key: beside an aggregate, all but variables and properties.
	onlySimple bool
}

func newGrouping(b *body, items []rows.Item) *grouping {
	g := &grouping{body: b, named: map[string]string{}}
	for _, item := range items {
		if spelling := syntax.Format(item.Expr); !syntax.HasAggregate(item.Expr) && g.named[spelling] == "" {
			// A variable keeps its name, by which a subquery beside an aggregate may know it.
			name := b.hide("key")
			if variable, bare := item.Expr.(*syntax.Name); bare {
				name = variable.Name
			}
			g.keys, g.named[spelling] = append(g.keys, rows.Item{Name: name, Expr: b.expr(item.Expr)}), name
		}
	}
	return g
}

// lift replaces the keys and aggregates within e by their variables. Within a comprehension, what
// reads one of its own variables only looks like a key.
func (g *grouping) lift(e syntax.Expr, own []string) syntax.Expr {
	spelling, shadowed := "", false
	if !g.onlySimple || syntax.IsSimpleKey(e) || syntax.IsAggregate(e) {
		spelling = syntax.Format(e)
	}
	if own != nil && g.named[spelling] != "" && !syntax.IsAggregate(e) {
		eachName(e, func(name string) { shadowed = shadowed || slices.Contains(own, name) })
	}
	if g.named[spelling] == "" && syntax.IsAggregate(e) {
		g.named[spelling] = g.hide(e.(*syntax.Function).Name)
		g.calls = append(g.calls, rows.Item{Name: g.named[spelling], Expr: g.expr(e)})
	}
	if name := g.named[spelling]; name != "" && !shadowed {
		return &syntax.Name{At: syntax.At(e.Pos()), Name: name}
	}
	return syntax.MapChildren(e, func(operand syntax.Expr) syntax.Expr {
		return g.lift(operand, append(slices.Clip(own), binders(e, operand)...))
	})
}

func (g *grouping) finish(aggregates bool) {
	g.scope = make([]string, len(g.keys))
	for i, key := range g.keys {
		g.scope[i] = key.Name
	}
	if aggregates {
		g.add(&rows.Aggregate{Keys: g.keys, Calls: g.calls})
	} else {
		g.add(&rows.Project{Items: g.keys})
		g.add(&rows.Distinct{On: g.scope})
	}
	g.reimport()
}
