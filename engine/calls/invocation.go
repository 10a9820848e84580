package calls

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// invocation is one run of a call on one graph.
type invocation struct {
	*arguments
	run   *kernel.Run
	graph *graph.Graph
	env   filter.Env
}

// options returns the arguments of the chosen variant.
func (c *invocation) options() *arguments { return c.nested("params") }

func (c *invocation) nodes() *graph.Table { return c.graph.Nodes(c.run) }

// edges returns the edge table, which must exist.
func (c *invocation) edges() *graph.Table {
	if c.graph.Edges() == nil {
		diag.Abort(diag.MissingTable.At(c.pos, "%s needs an edge table, and the graph has none", c.owner))
	}
	return c.graph.Edges()
}

func (c *invocation) edgesOrNodes(ofEdges bool) *graph.Table {
	if ofEdges {
		return c.edges()
	}
	return c.nodes()
}

func (c *invocation) checkColumns(args *arguments) {
	written := map[string]bool{}
	for _, p := range args.params {
		if p.fields != nil || p.name == "params" && args.nested(p.name) != nil {
			c.checkColumns(args.nested(p.name))
		}
		if p.kind.role == noRole {
			continue
		}
		for _, name := range args.texts(p.name) {
			c.run.Poll()
			switch pos := args.posOf(p.name); p.kind.role {
			case readsNodes:
				c.requireColumn(c.nodes(), "node", name, pos)
			case readsEdges:
				c.requireColumn(c.edges(), "edge", name, pos)
			default:
				if written[name] {
					diag.Abort(diag.DuplicateName.At(pos, "%s would write the column %s twice", args.owner, value.Quote(name)))
				}
				written[name] = true
				c.protectKeys(p.kind.role, name, pos)
			}
		}
	}
}

func (c *invocation) requireColumn(table *graph.Table, kind, name string, pos diag.Pos) {
	if !table.Has(name) {
		diag.Abort(diag.ColumnNotFound.At(pos, "%s needs the column %s, which the %s table lacks", c.owner, value.Quote(name), kind).
			SuggestNearest(name, table.Selected().Names()))
	}
}

func (c *invocation) protectKeys(role role, name string, pos diag.Pos) {
	keys := c.graph.Keys
	if role == writesNodes && name == keys.Node || role == writesEdges && graph.IsEdgeKey(keys, name) {
		diag.Abort(diag.ColumnExists.At(pos, "%s would overwrite the id column %s", c.owner, value.Quote(name)).
			Suggest("Give the new column another name"))
	}
}

// withNodeColumns adds columns that have a cell for each node row. The topology and its indexes are shared.
func (c *invocation) withNodeColumns(columns ...*frame.Column) *graph.Graph {
	return c.graph.WithNodes(c.with(c.nodes(), writesNodes, columns))
}

// withEdgeColumns is withNodeColumns for edges.
func (c *invocation) withEdgeColumns(columns ...*frame.Column) *graph.Graph {
	return c.graph.WithEdges(c.with(c.edges(), writesEdges, columns))
}

func (c *invocation) with(table *graph.Table, role role, columns []*frame.Column) *graph.Table {
	for _, column := range columns {
		c.protectKeys(role, column.Field.Name, c.pos)
		table = table.With(column)
	}
	return table
}

func floatColumn(name string, values []float64) *frame.Column {
	return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Float64, values, nil))
}

// integerColumn widens labels or counts to int64.
func integerColumn(run *kernel.Run, name string, values []uint32) *frame.Column {
	wide := kernel.MakeRaw[int64](run, len(values), "a column of results")
	for i, narrow := range kernel.Along(run, values) {
		wide[i] = int64(narrow)
	}
	return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Int64, wide, nil))
}
