package calls

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// positions names a layout's columns in a budget error.
const positions = "the positions of a layout"

func layoutCalls() []*spec {
	return []*spec{
		forceAtlasCall(), cugraphLayoutCall(), igraphLayoutCall(), graphvizCall(),
		continuousRingCall(), categoricalRingCall(), timeRingCall(),
		groupInABoxCall(), circleCall(), treeCall(), mercatorCall(), modularityWeightedCall(),
	}
}

// outputParams are those of the layouts whose columns can be named.
func outputParams() []param {
	return []param{
		{name: "x_out_col", kind: newNodeColumn, fallback: "x", doc: "The column for x."},
		{name: "y_out_col", kind: newNodeColumn, fallback: "y", doc: "The column for y."},
		{name: "bind_position", kind: boolean, fallback: true, doc: "Bind the columns as `point_x` and `point_y`."},
	}
}

func playParam(name string, fallback int64) param {
	return param{name: name, kind: integer.atLeast(0), fallback: fallback, doc: "Recorded as the milliseconds for which a viewer may animate."}
}

func layoutSeedParam(name string) param {
	return param{name: name, kind: integer, doc: "Seeds the random numbers; 0 if absent."}
}

// shape returns a network as the layouts see it, which is without its loops.
func (n *network) shape(run *kernel.Run) layout.Graph {
	edges := kernel.Make[layout.Edge](run, n.Edges(), "the edges of a layout")[:0]
	for i, from := range n.Sources {
		run.PollAt(i)
		edge := layout.Edge{From: from, To: n.Targets[i], Weight: 1}
		if n.Weights != nil {
			edge.Weight = n.Weights[i]
		}
		if edge.From != edge.To {
			edges = append(edges, edge)
		}
	}
	return layout.Graph{Nodes: n.Nodes, Edges: edges}
}

// placeNodes is placeRows for a point for each node of a network. All must be finite.
func (c *invocation) placeNodes(net *network, points []layout.Point) *graph.Graph {
	for _, p := range kernel.Along(c.run, points) {
		if !p.IsFinite() {
			diag.Abort(diag.InvalidValue.At(c.pos, "the positions of %s grew beyond any number", c.owner).
				Suggest("Use weights and parameters nearer to 1"))
		}
	}
	x, y := c.positionNames()
	xs, ys := pointColumns(c.run, x, y, points)
	return c.bindPosition(c.withNodeColumns(net.byNodeRow(xs), net.byNodeRow(ys)), x, y)
}

// placeRows adds and binds the columns for a point for each node row, and any more columns after them.
func (c *invocation) placeRows(points []layout.Point, more ...*frame.Column) *graph.Graph {
	x, y := c.positionNames()
	xs, ys := pointColumns(c.run, x, y, points)
	return c.bindPosition(c.withNodeColumns(append([]*frame.Column{xs, ys}, more...)...), x, y)
}

func (c *invocation) positionNames() (x, y string) {
	switch {
	case c.declared("x_out_col") != nil:
		return c.text("x_out_col"), c.text("y_out_col")
	case c.owner == treeLayout || c.owner == mercatorLayout:
		return c.boundOr("point_x", "x"), c.boundOr("point_y", "y")
	}
	return "x", "y"
}

func (c *invocation) boundOr(channel, name string) string {
	if bound := boundColumn(c.graph, channel); bound != "" {
		return bound
	}
	return name
}

func (c *invocation) bindPosition(g *graph.Graph, x, y string) *graph.Graph {
	if c.value("bind_position") != false {
		g = recorded(recorded(g, "bindings", "point_x", x), "bindings", "point_y", y)
	}
	// A call has at most one of these.
	return viewed(g, "play", int64(c.integer("play")+c.integer("play_ms")))
}

// viewed records a setting for a viewer, under the name that Graphistry's takes it by.
func viewed(g *graph.Graph, setting string, v value.Value) *graph.Graph {
	return recorded(g, "url_params", setting, v)
}

// pointColumns makes both coordinates null where a point is not finite.
func pointColumns(run *kernel.Run, x, y string, points []layout.Point) (xColumn, yColumn *frame.Column) {
	xs, ys := kernel.Make[float64](run, len(points), positions), kernel.Make[float64](run, len(points), positions)
	for i, p := range points {
		run.PollAt(i)
		if xs[i], ys[i] = p.X, p.Y; !p.IsFinite() {
			xs[i], ys[i] = math.NaN(), math.NaN()
		}
	}
	return finiteColumn(run, x, xs), finiteColumn(run, y, ys)
}

// finiteColumn is null where a value is not finite.
func finiteColumn(run *kernel.Run, name string, values []float64) *frame.Column {
	var valid kernel.Bitmap
	for i, x := range kernel.Along(run, values) {
		if math.IsNaN(x - x) {
			if valid == nil {
				valid = kernel.Make[uint64](run, kernel.Words(len(values)), positions)
				valid.Fill(len(values))
			}
			valid[i>>6] &^= 1 << (i & 63)
		}
	}
	return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Float64, values, valid))
}

// nodeCells returns a column of the node table, which must exist.
func (c *invocation) nodeCells(name string) *frame.Column {
	c.requireColumn(c.nodes(), "node", name, c.pos)
	return c.nodes().Selected().Column(name)
}

// measures reads a column through measure. A row is NaN if it is null or measures as no finite number.
func measures(run *kernel.Run, column *frame.Column, measure func(value.Value) (float64, bool)) []float64 {
	array := column.Array(run)
	measured := kernel.Make[float64](run, array.Len, "the numbers in a column")
	run.Parallel(array.Len, kernel.BlockRows, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			x, ok := measure(expr.Cell(run, array, row))
			if measured[row] = x; !ok || math.IsInf(x, 0) {
				measured[row] = math.NaN()
			}
		}
	})
	return measured
}

func asQuantity(v value.Value) (float64, bool) {
	if v == true {
		return 1, true
	}
	x, ok := value.AsFloat(v)
	return x, ok || v == false
}

func holdsQuantities(column *frame.Column) bool {
	kind := expr.KindOfField(column.Field)
	return kind.IsNumber() || kind == value.BoolKind
}

// quantities reads a node column of numbers or booleans.
func (c *invocation) quantities(name string) []float64 {
	column := c.nodeCells(name)
	if !holdsQuantities(column) && expr.KindOfField(column.Field) != value.NullKind {
		diag.Abort(diag.TypeMismatch.At(c.pos, "%s needs numbers in the column %s, which has the type %s", c.owner, value.Quote(name), column.Field.Type))
	}
	return measures(c.run, column, asQuantity)
}

// extent returns the least and greatest of the values that are not NaN, or zeros.
func extent(run *kernel.Run, values []float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, x := range kernel.Along(run, values) {
		if !math.IsNaN(x) {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	if least > greatest {
		return 0, 0
	}
	return least, greatest
}

func (a *arguments) numberOr(name string, absent float64) float64 {
	if a.has(name) {
		return a.number(name)
	}
	return absent
}

// rowOrder compares rows by some columns in turn. ascending has one entry for them all, or one for each.
func rowOrder(run *kernel.Run, columns []*frame.Column, ascending value.List, nullsFirst bool) func(a, b uint32) int {
	arrays := make([]*frame.Array, len(columns))
	for i, column := range columns {
		arrays[i] = column.Array(run)
	}
	return func(a, b uint32) int {
		for i, array := range arrays {
			left, right := expr.Cell(run, array, int(a)), expr.Cell(run, array, int(b))
			// Nulls and NaN come last in this order, and keep their end whichever way the rest run.
			order, flip := value.Order(run, left, right), ascending[min(i, len(ascending)-1)] == false
			if left == nil || right == nil || value.IsNaN(left) || value.IsNaN(right) {
				flip = nullsFirst
			}
			if flip {
				order = -order
			}
			if order != 0 {
				return order
			}
		}
		return 0
	}
}

// groupsOf numbers the distinct combinations of values in some columns, in order of first appearance.
func groupsOf(run *kernel.Run, rows int, columns ...*frame.Column) (groups []uint32, count int) {
	groups, count = kernel.Make[uint32](run, rows, positions), min(1, rows)
	for _, column := range columns {
		pairs := kernel.Make[uint64](run, rows, positions)
		for row, code := range kernel.Along(run, column.Codes(run).Rows) {
			pairs[row] = uint64(groups[row])<<32 | uint64(code)
		}
		codes := frame.Encode(run, frame.NewFixed(arrow.PrimitiveTypes.Uint64, pairs, nil))
		groups, count = codes.Rows, codes.Count()
	}
	return groups, count
}

func columnsNamed(names []string, column func(name string) *frame.Column) []*frame.Column {
	columns := make([]*frame.Column, len(names))
	for i, name := range names {
		columns[i] = column(name)
	}
	return columns
}

// cellText spells a cell as a label, and as a key of a dictionary of labels or colours.
func cellText(v value.Value) string {
	if text, ok := value.Text(v); ok {
		return text
	}
	return value.Describe(v)
}
