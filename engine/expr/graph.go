package expr

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
	"github.com/graphistry/libgfql/engine/value/temporal"
)

// The columns that hold labels: a boolean column for each, or else one of text.
const (
	LabelPrefix = "label__"
	TypeColumn  = "type"
)

// Graph is what expressions know of the graph that value.Node and value.Edge are rows of.
type Graph struct {
	// Nodes and Edges may be nil.
	Nodes, Edges *frame.Table
	// These name columns. EdgeID may be empty, and an edge's id is then its row.
	NodeID, EdgeID, Source, Destination string
	// EdgeNumbers, unless nil, holds the row that each edge had in a larger table, which is then its id.
	EdgeNumbers []int64
	// Ends returns, for each row of Edges, the rows of Nodes that it joins.
	Ends func(run *kernel.Run) (sources, destinations []uint32)
}

// table returns the table of nodes or of edges, which is empty if there is none.
func (g *Graph) table(kind value.Kind) *frame.Table {
	switch {
	case g != nil && kind == value.NodeKind && g.Nodes != nil:
		return g.Nodes
	case g != nil && kind == value.EdgeKind && g.Edges != nil:
		return g.Edges
	}
	return &frame.Table{}
}

func tableName(kind value.Kind) string {
	if kind == value.NodeKind {
		return "node table"
	}
	return "edge table"
}

// typeColumn returns the column of a table that names one label for each row, or nil.
func typeColumn(table *frame.Table) *frame.Column {
	if column := table.Column(TypeColumn); column != nil && KindOfField(column.Field).Join(value.StringKind) == value.StringKind {
		return column
	}
	return nil
}

// cells returns a column's value for each of the nodes or edges in v.
func cells(run *kernel.Run, column *frame.Column, v *Vector) *Vector {
	if column == nil {
		return Constant(nil, v.n)
	}
	return OfRows(column, v.Elements(run))
}

func cellOf(run *kernel.Run, column *frame.Column, element value.Value) value.Value {
	if column == nil {
		return nil
	}
	return newCellReader(run, column.Field, column.Array(run))(int(rowOf(element)))
}

func (c compiler) property(pos diag.Pos, subject *node, key string) *node {
	subject = c.expect(subject, "what has a property", keyed|instants|durations)
	if (nodes | edges).has(subject.kind) {
		table := c.Graph.table(subject.kind)
		column := table.Column(key)
		if column == nil {
			return c.missing(pos, tableName(subject.kind), key, table.Names())
		}
		return &node{pos: pos, kind: KindOfField(column.Field), column: column, eval: func(ev *evaluation, rows *rowset) *Vector {
			return cells(ev.run, column, ev.eval(subject, rows))
		}}
	}
	boxed := rowwise(func(ev *evaluation, args []value.Value) value.Value { return c.propertyOf(ev, args[0], key) })
	typed := typedFunc(func(ev *evaluation, v *Vector) *Vector {
		if v.form == elementForm {
			return cells(ev.run, c.columnOf(ev, v.kind, key), v)
		}
		if v.kind == value.MapKind {
			return fieldOf(ev.run, v, key)
		}
		return calendarPart(key, unchanged)(ev, v)
	})
	kind := value.AnyKind
	if temporal.CalendarPart(subject.kind, key) != nil {
		kind = value.IntKind
	}
	return c.apply(pos, kind, typed.orElse(boxed), subject)
}

// columnOf finds a property that could not be resolved at compile time.
func (c compiler) columnOf(ev *evaluation, kind value.Kind, key string) *frame.Column {
	table := c.Graph.table(kind)
	column := table.Column(key)
	if column == nil {
		ev.must(nil, c.Strictness.Missing(ev.run, ev.pos, tableName(kind), key, table.Names()))
	}
	return column
}

func (c compiler) propertyOf(ev *evaluation, subject value.Value, key string) value.Value {
	switch kind := value.KindOf(subject); {
	case subject == nil:
		return nil
	case kind == value.MapKind:
		found, _ := subject.(value.Map).Get(key)
		return found
	case keyed.has(kind):
		return cellOf(ev.run, c.columnOf(ev, kind, key), subject)
	case (instants | durations).has(kind):
		return ev.must(temporal.Component(subject, key))
	}
	return ev.fail(diag.TypeMismatch, "%s has no property %s", value.Describe(subject), value.Quote(key))
}

// labelTest returns which of some nodes or edges have a label, or nil if no column could say.
func (g *Graph) labelTest(kind value.Kind, label string) func(run *kernel.Run, v *Vector) kernel.Bitmap {
	table := g.table(kind)
	if flags := table.Column(LabelPrefix + label); flags != nil && kind == value.NodeKind {
		return func(run *kernel.Run, v *Vector) kernel.Bitmap { return cells(run, flags, v).Truth(run) }
	}
	if types := typeColumn(table); types != nil {
		return func(run *kernel.Run, v *Vector) kernel.Bitmap {
			return equalsText(run, cells(run, types, v), label).yes
		}
	}
	return nil
}

func (c compiler) hasLabels(e *syntax.HasLabels) *node {
	subject := c.expect(c.compile(e.Subject), "what has a label", nodes|edges)
	for _, label := range e.Labels {
		if subject.kind == value.NodeKind && c.Graph.labelTest(subject.kind, label) == nil {
			c.missing(e.Pos(), tableName(subject.kind), LabelPrefix+label, c.Graph.table(subject.kind).Names())
		} else if subject.kind == value.EdgeKind && c.Graph.labelTest(subject.kind, label) == nil {
			c.missing(e.Pos(), tableName(subject.kind), TypeColumn, c.Graph.table(subject.kind).Names())
		}
	}
	return c.apply(e.Pos(), value.BoolKind, overElements("what has a label", func(ev *evaluation, v *Vector) *Vector {
		all := allRows(v.n)
		for _, label := range e.Labels {
			if test := c.Graph.labelTest(v.kind, label); test != nil {
				all.And(test(ev.run, v))
			} else {
				clear(all)
			}
		}
		return OfBools(v.n, all, v.Valid(ev.run))
	}), subject)
}

// overElements makes a function of a vector of nodes, or of edges, take a mixed one too.
func overElements(what string, f func(ev *evaluation, v *Vector) *Vector) vectorFunc {
	boxed := rowwise(nullSafe(func(ev *evaluation, args []value.Value) value.Value {
		ev.check(args[0], what, nodes|edges)
		return f(ev, Constant(args[0], 1)).Reader(ev.run)(0)
	}))
	return func(ev *evaluation, n int, args []*Vector) *Vector {
		if (nodes | edges).has(args[0].kind) {
			return f(ev, args[0])
		}
		return boxed(ev, n, args)
	}
}

// isProperty reports whether a column holds a property, and not a label or the graph's structure.
func (g *Graph) isProperty(kind value.Kind, name string) bool {
	if strings.HasPrefix(name, "_") || strings.HasPrefix(name, LabelPrefix) {
		return false
	}
	return kind == value.NodeKind || name != TypeColumn && name != g.Source && name != g.Destination
}

// eachElement makes a vector of what f returns for the cells that some columns have for each node or edge.
func (ev *evaluation) eachElement(v *Vector, columns []*frame.Column, f func(cells []value.Value) value.Value) *Vector {
	args := []*Vector{v}
	for _, column := range columns {
		args = append(args, cells(ev.run, column, v))
	}
	return rowwise(func(_ *evaluation, args []value.Value) value.Value {
		if args[0] == nil {
			return nil
		}
		return f(args[1:])
	})(ev, v.n, args)
}

// properties gives what f makes of the properties of each node or edge.
func (g *Graph) properties(ev *evaluation, v *Vector, f func(value.Map) value.Value) *Vector {
	columns := slices.DeleteFunc(slices.Clone(g.table(v.kind).Columns), func(column *frame.Column) bool {
		return !g.isProperty(v.kind, column.Field.Name)
	})
	return ev.eachElement(v, columns, func(cells []value.Value) value.Value {
		entries := value.Map{Keys: make([]string, 0, len(cells)), Values: make([]value.Value, 0, len(cells))}
		for i, cell := range cells {
			if cell != nil {
				entries.Keys, entries.Values = append(entries.Keys, columns[i].Field.Name), append(entries.Values, cell)
			}
		}
		return f(entries)
	})
}

func (g *Graph) labels(ev *evaluation, v *Vector) *Vector {
	var names []string
	var columns []*frame.Column
	for _, column := range g.table(v.kind).Columns {
		if name, ok := strings.CutPrefix(column.Field.Name, LabelPrefix); ok {
			names, columns = append(names, name), append(columns, column)
		}
	}
	return ev.eachElement(v, append(columns, typeColumn(g.table(v.kind))), func(cells []value.Value) value.Value {
		labels := value.List{}
		for i, name := range names {
			if cells[i] == true {
				labels = append(labels, name)
			}
		}
		if name, ok := cells[len(names)].(string); ok && !slices.Contains(names, name) {
			labels = append(labels, cells[len(names)])
		}
		return labels
	})
}

func (g *Graph) ids(ev *evaluation, v *Vector) *Vector {
	if v.kind == value.NodeKind {
		return cells(ev.run, g.table(v.kind).Column(g.NodeID), v)
	}
	if g.EdgeID != "" {
		return cells(ev.run, g.table(v.kind).Column(g.EdgeID), v)
	}
	rows := temporary[int64](ev.run, v.n)
	for i, row := range v.Elements(ev.run) {
		if rows[i] = int64(row); int(row) < len(g.EdgeNumbers) {
			rows[i] = g.EdgeNumbers[row]
		}
	}
	return OfInts(rows, v.Valid(ev.run))
}

func listOfElements[T value.Node | value.Edge](rows []uint32) value.List {
	list := make(value.List, len(rows))
	for i, row := range rows {
		list[i] = T(row)
	}
	return list
}

func graphFunctions(define definer) {
	ofElements := func(name string, accepted Kinds, result value.Kind, f func(g *Graph, ev *evaluation, v *Vector) *Vector) {
		define.special(name, takes(result, accepted), func(c compiler, pos diag.Pos, args []*node) *node {
			what := "the argument of " + name
			return c.apply(pos, result, overElements(what, func(ev *evaluation, v *Vector) *Vector {
				if !accepted.has(v.kind) {
					ev.fail(diag.TypeMismatch, "%s must be %s, not %s", what, accepted, v.kind)
				}
				if v.isNullConstant() {
					return v
				}
				return f(c.Graph, ev, v)
			}), args...)
		})
	}
	ofElements("id", nodes|edges, value.AnyKind, (*Graph).ids)
	ofElements("type", edges, value.StringKind, func(g *Graph, ev *evaluation, v *Vector) *Vector {
		return cells(ev.run, typeColumn(g.table(v.kind)), v)
	})
	ofElements("startnode", edges, value.NodeKind, func(g *Graph, ev *evaluation, v *Vector) *Vector {
		sources, _ := g.Ends(ev.run)
		return Nodes(sources).Take(ev.run, v.Elements(ev.run))
	})
	ofElements("endnode", edges, value.NodeKind, func(g *Graph, ev *evaluation, v *Vector) *Vector {
		_, destinations := g.Ends(ev.run)
		return Nodes(destinations).Take(ev.run, v.Elements(ev.run))
	})

	ofElements("labels", nodes, value.ListKind, (*Graph).labels)

	ofEntries := func(name string, result value.Kind, f func(*kernel.Run, value.Map) value.Value) {
		signature := takes(result, keyed)
		define.special(name, signature, func(c compiler, pos diag.Pos, args []*node) *node {
			typed := typedFunc(func(ev *evaluation, v *Vector) *Vector {
				if !(nodes | edges).has(v.kind) {
					return nil
				}
				return c.Graph.properties(ev, v, func(entries value.Map) value.Value { return f(ev.run, entries) })
			})
			return c.apply(pos, result, typed.orElse(checked(name, signature, func(ev *evaluation, args []value.Value) value.Value {
				if entries, ok := args[0].(value.Map); ok {
					return f(ev.run, entries)
				}
				return typed(ev, Constant(args[0], 1)).Reader(ev.run)(0)
			})), args...)
		})
	}
	ofEntries("properties", value.MapKind, func(_ *kernel.Run, entries value.Map) value.Value { return entries })
	ofEntries("keys", value.ListKind, func(run *kernel.Run, entries value.Map) value.Value { return listOfTexts(run, entries.Keys) })

	define.scalar("nodes", takes(value.ListKind, paths), func(_ *evaluation, args []value.Value) value.Value {
		return listOfElements[value.Node](args[0].(value.Path).Nodes)
	})
	define.scalar("relationships", takes(value.ListKind, paths), func(_ *evaluation, args []value.Value) value.Value {
		return listOfElements[value.Edge](args[0].(value.Path).Edges)
	})
}

func listOfTexts(run *kernel.Run, texts []string) value.List {
	list := kernel.Allocate[value.Value](run, len(texts))
	for i, text := range kernel.Along(run, texts) {
		list[i] = text
	}
	return list
}

// expand spells a node, edge or path as a map, for JSON.
func (g *Graph) expand(run *kernel.Run, v value.Value) value.Map {
	if path, ok := v.(value.Path); ok {
		return value.Map{
			Keys:   []string{value.KindKey, "nodes", "edges"},
			Values: []value.Value{"path", listOfElements[value.Node](path.Nodes), listOfElements[value.Edge](path.Edges)},
		}
	}
	kind := value.KindOf(v)
	table := g.table(kind)
	entries := value.Map{Keys: slices.Insert(table.Names(), 0, value.KindKey), Values: []value.Value{kindTag(kind)}}
	var bytes int64
	for _, column := range table.Columns {
		cell := cellOf(run, column, v)
		entries.Values, bytes = append(entries.Values, cell), bytes+value.Size(run, cell)
		run.Admit(bytes, whatResult)
	}
	return entries
}
