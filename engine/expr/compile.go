package expr

import (
	"maps"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// compiler turns syntax into nodes, and aborts on the first error.
type compiler struct {
	run *kernel.Run
	*Scope
	// outermost is the lowest slot that the expression at hand reads, or perRow.
	outermost *int
}

// perRow stands below every slot for what varies from row to row without one.
const perRow = -1

func (c compiler) reads(slot int) { *c.outermost = min(*c.outermost, slot) }

// binding compiles an expression that declares variables, and folds it if it reads no others.
func (c compiler) binding(compile func() *node) *node {
	before := *c.outermost
	*c.outermost = len(c.Variables)
	n := compile()
	if *c.outermost == len(c.Variables) {
		n = c.fold(nil, n)
	}
	c.reads(before)
	return n
}

// declare returns a compiler for which further variables follow the present ones.
func (c compiler) declare(variables ...Variable) compiler {
	inner := *c.Scope
	inner.Variables = slices.Concat(c.Variables, variables)
	c.Scope = &inner
	return c
}

func (c compiler) isCypher() bool { return c.Dialect == syntax.CypherDialect }

func (c compiler) compileAll(es []syntax.Expr) []*node {
	nodes := make([]*node, len(es))
	for i, e := range es {
		nodes[i] = c.compile(e)
	}
	return nodes
}

// compileOr compiles an optional part.
func (c compiler) compileOr(e syntax.Expr, absent value.Value) *node {
	if e == nil {
		return constantNode(diag.NoPos, absent)
	}
	return c.compile(e)
}

func (c compiler) compile(e syntax.Expr) *node {
	c.run.Poll()
	switch e := e.(type) {
	case *syntax.Literal:
		return constantNode(e.Pos(), e.Value)
	case *syntax.Parameter:
		return c.parameter(e)
	case *syntax.Name:
		return c.name(e.Pos(), e.Name)
	case *syntax.VarColumn:
		return c.varColumn(e)
	case *syntax.Property:
		return c.property(e.Pos(), c.compile(e.Subject), e.Key)
	case *syntax.HasLabels:
		return c.hasLabels(e)
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Function:
		return c.call(e)
	case *syntax.Predicate:
		return c.predicate(e)
	case *syntax.Deferred:
		return c.predicate(e.Resolve(diag.Must(Evaluate(c.run, e.Args, c.Scope))))
	case *syntax.Case:
		return c.binding(func() *node { return c.caseOf(e) })
	case *syntax.ListOf:
		return c.listOf(e)
	case *syntax.MapOf:
		return c.mapOf(e)
	case *syntax.Index:
		return c.index(e)
	case *syntax.Slice:
		return c.slice(e)
	case *syntax.Comprehension:
		return c.binding(func() *node { return c.comprehension(e) })
	case *syntax.Quantifier:
		return c.binding(func() *node { return c.quantifier(e) })
	case *syntax.Reduce:
		return c.binding(func() *node { return c.reduce(e) })
	}
	return c.subquery(e)
}

func (c compiler) parameter(e *syntax.Parameter) *node {
	given, ok := c.Params[e.Name]
	if !ok {
		diag.Abort(diag.MissingParameter.At(e.Pos(), "the parameter $%s has no value", e.Name).
			Suggest("Pass it in params").SuggestNearest(e.Name, slices.Sorted(maps.Keys(c.Params))))
	}
	return constantNode(e.Pos(), given)
}

func (c compiler) variableNames() (names []string) {
	for _, variable := range c.Variables {
		if !syntax.IsHidden(variable.Name) {
			names = append(names, variable.Name)
		}
	}
	return names
}

func (c compiler) variable(pos diag.Pos, name string) *node {
	slot := c.Slot(name)
	if slot < 0 {
		diag.Abort(diag.UnknownVariable.At(pos, "the variable %s is not defined", value.Quote(name)).SuggestNearest(name, c.variableNames()))
	}
	c.reads(slot)
	return &node{pos: pos, kind: c.Variables[slot].Kind, eval: func(ev *evaluation, rows *rowset) *Vector {
		return rows.slot(ev.run, slot).borrowed()
	}}
}

// borrowed returns v as memory that someone else has charged for.
func (v *Vector) borrowed() *Vector {
	if v.owned == 0 {
		return v
	}
	view := *v
	view.owned = 0
	return &view
}

func (c compiler) name(pos diag.Pos, name string) *node {
	if c.Table == nil || c.Slot(name) >= 0 {
		return c.variable(pos, name)
	}
	c.reads(perRow)
	if column := c.Table.Column(name); column != nil {
		return tableColumn(pos, column)
	}
	if label, ok := strings.CutPrefix(name, LabelPrefix); ok {
		if types := typeColumn(c.Table); types != nil {
			return c.apply(pos, value.BoolKind, func(ev *evaluation, _ int, args []*Vector) *Vector {
				return equalsText(ev.run, args[0], label).answer(syntax.ChainDialect)
			}, tableColumn(pos, types))
		}
	}
	what := c.TableName
	if what == "" {
		what = "table"
	}
	return c.missing(pos, what, name, append(c.Table.Names(), c.variableNames()...))
}

func (c compiler) missing(pos diag.Pos, what, name string, known []string) *node {
	if err := c.Strictness.Missing(c.run, pos, what, name, known); err != nil {
		diag.Abort(err)
	}
	return constantNode(pos, nil)
}

func tableColumn(pos diag.Pos, column *frame.Column) *node {
	return &node{pos: pos, kind: KindOfField(column.Field), column: column, eval: func(ev *evaluation, rows *rowset) *Vector {
		return rows.read(ev.run, column)
	}}
}

func (c compiler) varColumn(e *syntax.VarColumn) *node {
	if e.Var != "" {
		return c.property(e.Pos(), c.variable(e.Pos(), e.Var), e.Column)
	}
	var named, found []syntax.VarColumn
	for _, variable := range c.Variables {
		if column, ok := strings.CutPrefix(e.Column, variable.Name+"_"); ok {
			split := syntax.VarColumn{At: e.At, Var: variable.Name, Column: column}
			named = append(named, split)
			if c.Graph.table(variable.Kind).Column(column) != nil {
				found = append(found, split)
			}
		}
	}
	switch {
	case len(found) > 1:
		diag.Abort(diag.AmbiguousName.At(e.Pos(), "@%s can be read in more than one way", e.Column).
			Suggest("Write @%s.%s or @%s.%s", found[0].Var, found[0].Column, found[1].Var, found[1].Column))
	case len(named) == 0:
		diag.Abort(diag.UnknownVariable.At(e.Pos(), "@%s does not start with a variable", e.Column).SuggestNearest(e.Column, c.variableNames()))
	}
	return c.varColumn(&append(found, named...)[0])
}

func (c compiler) unary(e *syntax.Unary) *node {
	switch e.Op {
	case syntax.Not:
		return c.apply(e.Pos(), value.BoolKind, not, c.condition(e.Operand))
	case syntax.IsNull, syntax.IsNotNull:
		return c.nullCheck(e.Pos(), e.Op, c.compile(e.Operand))
	default:
		return c.signed(e.Pos(), e.Op, c.compile(e.Operand))
	}
}

func (c compiler) binary(e *syntax.Binary) *node {
	e = syntax.ListAsMembership(e, c.Dialect, c.Params)
	switch e.Op {
	case syntax.And, syntax.Or:
		return c.connective(e.Pos(), e.Op, c.condition(e.Left), c.condition(e.Right))
	case syntax.Xor:
		return c.apply(e.Pos(), value.BoolKind, xor, c.condition(e.Left), c.condition(e.Right))
	}
	switch left, right := c.compile(e.Left), c.compile(e.Right); {
	case e.Op.IsComparison():
		return c.comparison(e.Pos(), e.Op, left, right)
	case e.Op == syntax.In:
		return c.membership(e.Pos(), left, right)
	case e.Op >= syntax.StartsWith:
		return c.textTest(e.Pos(), e.Op, left, right)
	default:
		return c.arithmetic(e.Pos(), e.Op, left, right)
	}
}

func (c compiler) subquery(e syntax.Expr) *node {
	if c.Subquery == nil {
		diag.Abort(diag.Syntax.At(e.Pos(), "a pattern or subquery cannot stand in this expression").Suggest("Write the query in Cypher"))
	}
	c.reads(perRow)
	evaluate, kind, err := c.Subquery(e, c.Scope)
	if err != nil {
		diag.Abort(err)
	}
	return &node{pos: e.Pos(), kind: kind, eval: func(ev *evaluation, rows *rowset) *Vector {
		if rows.Len == 0 {
			return Constant(nil, 0)
		}
		for i := range rows.Slots {
			rows.slot(ev.run, i)
		}
		rows.tableRows(ev.run)
		return evaluate(ev.run, &rows.Batch)
	}}
}

// Kinds is a set of kinds.
type Kinds uint32

func kindsOf(kinds ...value.Kind) (set Kinds) {
	for _, kind := range kinds {
		set |= 1 << kind
	}
	return set
}

// The sets that signatures use.
const (
	anything  = ^Kinds(0)
	booleans  = Kinds(1) << value.BoolKind
	integers  = Kinds(1) << value.IntKind
	numeric   = integers | 1<<value.FloatKind
	texts     = Kinds(1) << value.StringKind
	lists     = Kinds(1) << value.ListKind
	mappings  = Kinds(1) << value.MapKind
	nodes     = Kinds(1) << value.NodeKind
	edges     = Kinds(1) << value.EdgeKind
	paths     = Kinds(1) << value.PathKind
	durations = Kinds(1) << value.DurationKind
	stamps    = Kinds(1)<<value.DateTimeKind | 1<<value.LocalDateTimeKind
	dated     = stamps | 1<<value.DateKind
	instants  = dated | 1<<value.TimeKind | 1<<value.LocalTimeKind
	keyed     = mappings | nodes | edges
)

func (k Kinds) has(kind value.Kind) bool { return k>>kind&1 != 0 }

// Allows reports whether an expression of a kind may yield a member of k, or null.
func (k Kinds) Allows(kind value.Kind) bool {
	return kind == value.AnyKind || kind == value.NullKind || k.has(kind)
}

func (k Kinds) String() string {
	var names []string
	for kind := value.FloatKind; kind > value.AnyKind; kind-- {
		if k.has(kind) {
			names = append(names, kind.String())
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}

// expect returns n, or aborts if it cannot be of a wanted kind. In Cypher a column of nothing but
// nulls is null, whatever type the table's maker guessed for it.
func (c compiler) expect(n *node, what string, wanted Kinds) *node {
	switch {
	case wanted.Allows(n.kind):
		return n
	case n.constant && n.value == nil, c.isCypher() && n.column != nil && allNull(c.run, n.column):
		return constantNode(n.pos, nil)
	}
	panic(diag.TypeMismatch.At(n.pos, "%s must be %s, not %s", what, wanted, n.describe()))
}

// allNull is false for a column without rows, so that a schema alone shows a type error.
func allNull(run *kernel.Run, column *frame.Column) bool {
	return column.Len() > 0 && !slices.ContainsFunc(column.Chunks(run), func(chunk *frame.Array) bool { return chunk.NullCount() < chunk.Len })
}

func (n *node) describe() string {
	switch {
	case n.constant:
		return value.Describe(n.value)
	case n.column != nil:
		return "the " + frame.ValueType(n.column.Field.Type).Name() + " column " + value.Quote(n.column.Field.Name)
	}
	return n.kind.String()
}
