package check

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

const rowCount = "SKIP or LIMIT"

// projection checks a WITH or RETURN, and returns the scope that it leaves.
func (c *checker) projection(clause *syntax.Projection, before scope) scope {
	if names := len(before.variables) + len(clause.Items); clause.Star || clause.OrderBy != nil || clause.Where != nil || before.inherited > 0 {
		c.spend(names*names/4, clause.Pos()) // the planner merges two lists of names
	}
	aggregates := slices.ContainsFunc(clause.Items, func(item syntax.ProjectionItem) bool { return syntax.HasAggregate(item.Expr) })
	items := c.items(clause, before, aggregates)

	after := scope{variables: before.variables[:before.inherited], inherited: before.inherited}.fork()
	if clause.Star {
		if clause.Return && len(items) == 0 && !before.open && before.visibleFrom(0) == nil {
			diag.Abort(diag.UnknownVariable.At(clause.Pos(), "RETURN * has no variables to return").Suggest("Name the nodes or edges to return"))
		}
		after = before.fork()
	}
	after.variables = append(after.variables, items...)

	// ORDER BY and WHERE also see what came before, unless rows have been merged.
	later := context{scope: after, dropped: before}
	if clause.OrderBy != nil || clause.Where != nil {
		if aggregates || clause.Distinct {
			later.computed = c.spellings(clause, items, func(syntax.Expr) bool { return true })
		} else {
			later.scope = before.fork()
			later.variables = append(later.variables, items...)
		}
	}
	for _, key := range clause.OrderBy {
		c.expr(key.Expr, later.reading(key.Expr, "ORDER BY"))
	}
	c.condition(clause.Where, later.reading(clause.Where, "WHERE"))
	c.rowCount(clause.Skip, before)
	c.rowCount(clause.Limit, before)
	checkNames(clause)
	return after
}

// reading returns the context of an expression that follows the items.
func (in context) reading(e syntax.Expr, place string) context {
	in.place, in.followsItems = place, true
	in.besideAggregate = in.computed != nil && syntax.HasAggregate(e)
	return in
}

// items checks the items of a projection, and returns the variables that they define.
func (c *checker) items(clause *syntax.Projection, before scope, aggregates bool) []variable {
	items := make([]variable, len(clause.Items))
	for i, item := range clause.Items {
		if items[i].name = item.Name; !aggregates || !syntax.HasAggregate(item.Expr) {
			items[i].shape = c.expr(item.Expr, context{scope: before})
		}
	}
	if !aggregates {
		return items
	}
	grouped := context{scope: before, rows: &before, besideAggregate: true}
	if !clause.Star {
		grouped.variables = slices.Clone(before.variables)
		for i := before.inherited; i < len(grouped.variables); i++ {
			c.spend(len(items), clause.Pos())
			grouped.variables[i].ungrouped = !slices.ContainsFunc(clause.Items, func(item syntax.ProjectionItem) bool {
				key, bare := item.Expr.(*syntax.Name)
				return bare && key.Name == grouped.variables[i].name
			})
		}
	}
	if slices.ContainsFunc(clause.Items, isMixed) {
		grouped.computed = c.spellings(clause, items, syntax.IsSimpleKey)
	}
	for i, item := range clause.Items {
		if syntax.HasAggregate(item.Expr) {
			items[i].shape = c.expr(item.Expr, grouped)
		}
	}
	return items
}

// isMixed reports whether an item computes something from an aggregate.
func isMixed(item syntax.ProjectionItem) bool {
	return !syntax.IsAggregate(item.Expr) && syntax.HasAggregate(item.Expr)
}

// spellings returns the shapes of some items by how their expressions are spelled.
func (c *checker) spellings(clause *syntax.Projection, items []variable, wanted func(syntax.Expr) bool) map[string]shape {
	spelled := make(map[string]shape, len(items))
	for i, item := range clause.Items {
		if wanted(item.Expr) {
			spelled[c.spell(item.Expr)] = items[i].shape
		}
	}
	return spelled
}

func (c *checker) spell(e syntax.Expr) string {
	text := syntax.Format(e)
	c.spend(len(text), e.Pos())
	return text
}

// alreadyComputed returns the shape of the item that e repeats, if there is one.
func (c *checker) alreadyComputed(e syntax.Expr, in context) (shape, bool) {
	if _, constant := e.(*syntax.Literal); constant || len(in.computed) == 0 {
		return shape{}, false
	}
	if name, bare := e.(*syntax.Name); bare {
		if _, defined := c.find(in.scope, name.Name, e.Pos()); defined {
			return shape{}, false
		}
	}
	item, found := in.computed[c.spell(e)]
	if found && in.besideAggregate && !syntax.IsSimpleKey(e) && !syntax.HasAggregate(e) {
		diag.Abort(diag.AmbiguousGrouping.At(e.Pos(), "beside an aggregate, a grouping key must be a variable or a property").
			Suggest("Name the key with AS, and use that name here"))
	}
	return item, found
}

func (c *checker) rowCount(e syntax.Expr, before scope) {
	if e == nil {
		return
	}
	require(e, c.expr(e, context{dropped: before, place: rowCount}), rowCount, value.IntKind)
	if literal, ok := e.(*syntax.Literal); ok {
		if count, whole := literal.Value.(int64); !whole || count < 0 {
			diag.Abort(diag.Syntax.At(e.Pos(), "%s cannot be %s", rowCount, syntax.Format(e)).Suggest("Use a whole number from 0 up"))
		}
	}
}

func checkNames(clause *syntax.Projection) {
	names := make([]string, len(clause.Items))
	for i, item := range clause.Items {
		if _, bare := item.Expr.(*syntax.Name); !clause.Return && !item.Aliased && (!bare || item.Text[0] == '(') {
			diag.Abort(diag.Syntax.At(item.Pos(), "in WITH, %s needs a name", value.Quote(item.Text)).Suggest("Add AS and a name"))
		}
		names[i] = item.Name
	}
	if i := document.FirstRepeat(names); i >= 0 {
		diag.Abort(diag.DuplicateName.At(clause.Items[i].Pos(), "two columns are named %s", value.Quote(names[i])).
			Suggest("Rename one with AS"))
	}
}
