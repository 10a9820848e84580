package check

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// shape is what is known of an expression's values; the zero shape knows nothing.
type shape struct {
	kind value.Kind
	item value.Kind // of a list
}

// element returns the shape of a list's items.
func (s shape) element() shape {
	if s.kind == value.ListKind {
		return shape{kind: s.item}
	}
	return shape{}
}

// unknown reports whether the values could be of any kind, as null can.
func unknown(kind value.Kind) bool { return kind == value.AnyKind || kind == value.NullKind }

// may reports whether the values could be of one of some kinds.
func (s shape) may(kinds ...value.Kind) bool {
	return unknown(s.kind) || slices.Contains(kinds, s.kind)
}

type variable struct {
	name string
	shape
	// ungrouped marks a variable that an aggregating item may read only within an aggregate.
	ungrouped bool
}

// scope holds the variables in reach; a later one hides an earlier one of the same name.
type scope struct {
	variables []variable
	// inherited counts the leading variables that come from around a subquery, and outlive its WITH.
	inherited int
	// open is set after a CALL without YIELD, whose columns only the planner knows.
	open bool
}

// fork returns a scope that can grow without touching s.
func (s scope) fork() scope {
	s.variables = slices.Clip(s.variables)
	return s
}

func (s scope) with(name string, values shape) scope {
	s.variables = append(s.variables, variable{name: name, shape: values})
	return s
}

// visibleFrom returns the names that the user gave, from an index on.
func (s scope) visibleFrom(first int) (names []string) {
	for _, v := range s.variables[first:] {
		if !syntax.IsHidden(v.name) {
			names = append(names, v.name)
		}
	}
	return names
}

func (c *checker) find(s scope, name string, pos diag.Pos) (variable, bool) {
	const bytesAtOnce = 64
	c.spend(len(s.variables)*(1+len(name)/bytesAtOnce), pos)
	for _, v := range slices.Backward(s.variables) {
		if v.name == name {
			return v, true
		}
	}
	return variable{}, false
}

// declare adds a variable that must be new.
func (c *checker) declare(s scope, name string, values shape, pos diag.Pos) scope {
	if _, taken := c.find(s, name, pos); taken {
		diag.Abort(diag.VariableConflict.At(pos, "the variable %s is already defined", value.Quote(name)).Suggest("Choose another name"))
	}
	return s.with(name, values)
}

// bind adds a pattern's variable, unless it is anonymous or is already defined as what it is used as.
func (c *checker) bind(s scope, name string, want shape, pos diag.Pos) scope {
	if name == "" {
		return s
	}
	existing, found := c.find(s, name, pos)
	switch {
	case !found:
		return s.with(name, want)
	case existing.ungrouped:
		diag.Abort(ungrouped(name, pos))
	case !existing.may(want.kind) || want.kind == value.ListKind && !existing.element().may(want.item):
		used := want.kind.String()
		if want.kind == value.ListKind {
			used = "a list of edges"
		}
		diag.Abort(diag.VariableConflict.At(pos, "%s is used as %s, but is already %s", value.Quote(name), used, existing.kind).
			Suggest("Choose another name"))
	}
	return s
}

// read returns the shape of a variable that must be defined.
func (c *checker) read(e *syntax.Name, in context) shape {
	v, found := c.find(in.scope, e.Name, e.Pos())
	switch {
	case found && v.ungrouped:
		diag.Abort(ungrouped(e.Name, e.Pos()))
	case found || in.open:
		return v.shape
	}
	if _, dropped := c.find(in.dropped, e.Name, e.Pos()); dropped {
		if in.place == rowCount {
			diag.Abort(diag.NotConstant.At(e.Pos(), "%s cannot read the variable %s", rowCount, value.Quote(e.Name)).
				Suggest("Use a number or a $parameter"))
		}
		diag.Abort(diag.UnknownVariable.At(e.Pos(), "the variable %s is not defined after DISTINCT or an aggregate", value.Quote(e.Name)).
			Suggest("Add this expression to the projection"))
	}
	diag.Abort(diag.UnknownVariable.At(e.Pos(), "the variable %s is not defined", value.Quote(e.Name)).
		Suggest("Define it in a MATCH, WITH or UNWIND").SuggestNearest(e.Name, in.visibleFrom(0)))
	return shape{}
}

func ungrouped(name string, pos diag.Pos) *diag.Error {
	return diag.AmbiguousGrouping.At(pos, "%s is read beside an aggregate, but is not a grouping key", value.Quote(name)).
		Suggest("Project the variable or its property as an item of its own, or compute it in an earlier WITH")
}
