package calls

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// output declares what an algorithm gives: columns of nodes or of edges, or with no columns a subgraph.
type output struct {
	ofEdges bool
	// columns holds the default names. An empty one stands for the algorithm's name as the caller spelt it.
	columns []string
}

// names returns the columns that an algorithm adds. renamed, unless empty, is the first.
func (o output) names(algorithm, renamed string) []string {
	return append([]string{cmp.Or(renamed, o.columns[0], algorithm)}, o.columns[1:]...)
}

func (o output) String() string {
	if o.columns == nil {
		return "None; the result is a subgraph."
	}
	names := "`" + strings.Join(o.columns, "` and `") + "`"
	names = strings.Replace(names, "``", "named after the algorithm", 1)
	if o.ofEdges {
		return "To edges: " + names + "."
	}
	return "To nodes: " + names + "."
}

// computation is one run of an algorithm. Its arguments are the algorithm's own; call has the others.
type computation struct {
	*arguments
	*network
	call *invocation
	run  *kernel.Run
}

func newComputation(c *invocation) *computation {
	x := &computation{arguments: c.options(), network: c.network(), call: c, run: c.run}
	x.direct(c.boolean("directed"))
	return x
}

// onNodes completes the spec of an algorithm that gives a cell for each node, in each named column.
func onNodes(s spec, compute func(x *computation) []*frame.Array, columns ...string) *spec {
	return withOutput(s, output{columns: columns}, compute)
}

func withOutput(s spec, out output, compute func(x *computation) []*frame.Array) *spec {
	s.output, s.adds = out, out.String()
	s.run = func(c *invocation) *graph.Graph {
		x, names := newComputation(c), out.names(c.text("alg"), c.text("out_col"))
		columns := make([]*frame.Column, len(names))
		for i, array := range compute(x) {
			if columns[i] = frame.NewColumn(names[i], array); out.ofEdges {
				columns[i] = x.byEdgeRow(columns[i])
			} else {
				columns[i] = x.byNodeRow(columns[i])
			}
		}
		if out.ofEdges {
			return c.withEdgeColumns(columns...)
		}
		return c.withNodeColumns(columns...)
	}
	return &s
}

// nodeScores is onNodes for one float64 column, named after the algorithm.
func nodeScores(s spec, compute func(x *computation) []float64) *spec {
	return onNodes(s, func(x *computation) []*frame.Array { return floatArrays(compute(x)) }, "")
}

// nodeLabels is onNodes for one int64 column.
func nodeLabels(s spec, column string, compute func(x *computation) []uint32) *spec {
	return onNodes(s, func(x *computation) []*frame.Array {
		return []*frame.Array{integerColumn(x.run, "", compute(x)).Array(x.run)}
	}, column)
}

func edgeScores(s spec, column string, compute func(x *computation) []float64) *spec {
	return withOutput(s, output{true, []string{column}}, func(x *computation) []*frame.Array { return floatArrays(compute(x)) })
}

func subgraph(s spec, compute func(x *computation) *graph.Graph) *spec {
	s.adds = s.output.String()
	s.run = func(c *invocation) *graph.Graph { return compute(newComputation(c)) }
	return &s
}

func floatArrays(columns ...[]float64) (arrays []*frame.Array) {
	for _, values := range columns {
		arrays = append(arrays, frame.NewFixed(arrow.PrimitiveTypes.Float64, values, nil))
	}
	return arrays
}

// algorithmCall declares a call that runs one of some algorithms.
func algorithmCall(name, doc string, algorithms []*spec, more ...param) *spec {
	return &spec{
		name: name, doc: doc, needsEdges: true, selector: "alg", variants: algorithms,
		params: append([]param{
			{name: "alg", kind: text, required: true, doc: "One of the algorithms below."},
			{name: "out_col", kind: columnName, doc: "Another name for the algorithm's first column."},
			{name: "params", kind: dictionary, doc: "The algorithm's parameters."},
			{name: "directed", kind: boolean, fallback: true, doc: "Heed the direction of edges."},
		}, more...),
		check: func(args *arguments) error {
			columns := findSpec(algorithms, args.text("alg")).output.columns
			switch {
			case !args.has("out_col"):
				return nil
			case columns == nil:
				return args.invalid("out_col", "has no use: %s gives a subgraph, not a column", args.text("alg"))
			case slices.Contains(columns[1:], args.text("out_col")):
				return args.invalid("out_col", "is the name of another of the algorithm's columns")
			}
			return nil
		},
	}
}

func (x *computation) direct(directed bool) { x.network = x.with(x.WithDirection(directed)) }

// weigh takes the weights from an argument, if it is given: an edge column, or a number for each edge row.
func (x *computation) weigh(name string) {
	switch given := x.value(name).(type) {
	case string:
		x.weighBy(x.edgeColumn(given), x.posOf(name))
	case value.List:
		x.weighBy(taken(x.listColumn(name, x.rows.Edges().Len()), x.rowOfEdge), x.posOf(name))
	}
}

func (x *computation) weighBy(column *frame.Column, pos diag.Pos) {
	x.network = x.with(x.WithWeights(amounts(x.run, column, pos)))
}

// listColumn reads an argument that has an item for each of a table's rows, unless the table has none.
func (x *computation) listColumn(name string, rows int) *frame.Column {
	items := x.list(name)
	if len(items) != rows && rows > 0 {
		diag.Abort(x.invalid(name, "has %d items, but the table has %d rows", len(items), rows))
	}
	return numberColumn(x.run, name, items[:rows])
}

// numberColumn gives integers and floats one type. Anything else becomes NaN.
func numberColumn(run *kernel.Run, name string, items value.List) *frame.Column {
	floats := kernel.Make[float64](run, len(items), "a list of numbers")
	for i, item := range kernel.Along(run, items) {
		var ok bool
		if floats[i], ok = value.AsFloat(item); !ok {
			floats[i] = math.NaN()
		}
	}
	return floatColumn(name, floats)
}

// limit reads a bound on the length of paths, which is none if it is absent or negative.
func (x *computation) limit(name string) float64 {
	if x.value(name) == nil || x.number(name) < 0 {
		return math.Inf(1)
	}
	return x.number(name)
}

func (x *computation) setOf(nodes []uint32) *kernel.Set {
	set := x.run.Set(x.Nodes)
	set.AddAll(nodes)
	return set
}

func (x *computation) pageRank(name string, options algo.PageRankOptions) (ranks []float64, converged bool) {
	if options.Reset != nil && x.Nodes > 0 && kernel.Greatest(x.run, options.Reset) == 0 {
		diag.Abort(x.invalid(name, "must give some node a positive weight"))
	}
	if options.Reset != nil {
		algo.Largest.Normalise(x.run, options.Reset)
	}
	return algo.PageRank(x.run, x.Graph, options)
}

func (x *computation) betweenness(options algo.BetweennessOptions) []float64 {
	if kernel.Any(x.run, x.Weights, func(weight float64) bool { return weight == 0 }) {
		diag.Abort(diag.InvalidWeight.At(x.pos, "%s needs weights above 0, and an edge weighs 0", x.owner))
	}
	return algo.Betweenness(x.run, x.Graph, options)
}

func (x *computation) warnUnless(converged bool) {
	if !converged {
		x.run.Warn("not-converged", fmt.Sprintf("%s did not converge, so its scores are approximate", x.owner))
	}
}

// kCore returns the subgraph of the nodes whose core number is at least the argument k, by default the highest.
func (x *computation) kCore(cores []uint32) *graph.Graph {
	k := x.integer("k")
	if !x.has("k") && x.Nodes > 0 {
		k = int(kernel.Greatest(x.run, cores))
	}
	return x.induced(func(v uint32) bool { return int(cores[v]) >= k })
}

// induced returns the subgraph of some nodes, with every edge between them.
func (x *computation) induced(keeps func(node uint32) bool) *graph.Graph {
	return induced(x.run, x.rows, rowsWhere(x.run, x.rows.Nodes(x.run), func(row uint32) bool {
		if x.nodeOfRow != nil {
			row = x.nodeOfRow[row]
		}
		return row != kernel.None && keeps(row)
	}))
}

func (x *computation) spanningForest() *graph.Graph {
	kept := algo.SpanningForest(x.run, x.Graph)
	if x.rowOfEdge != nil {
		rows := picked(x.run, x.rowOfEdge, x.run.List(kept))
		kept = x.run.Set(x.rows.Edges().Bound())
		kept.AddAll(rows)
	}
	return x.rows.WithEdges(x.rows.Edges().Select(x.run, kept))
}

func labelsOnly(labels []uint32, _ int) []uint32 { return labels }

func mapReaches(x *computation, reaches []algo.Reach, score func(algo.Reach) float64) []float64 {
	scores := kernel.Make[float64](x.run, len(reaches), "a column of results")
	for v, reach := range kernel.Along(x.run, reaches) {
		scores[v] = score(reach)
	}
	return scores
}

func seedParam(name string) param {
	return param{name: name, kind: integer, fallback: int64(0), doc: "Seeds the random choices."}
}

func resolutionParam() param {
	return param{name: "resolution", kind: number.atLeast(0), fallback: 1.0, doc: "Higher gives smaller communities."}
}

func coreParam() param {
	return param{name: "k", kind: integer.atLeast(0), doc: "The fewest edges at a node; by default the most that leaves any node."}
}
