// Package picture draws a graph as SVG or PNG, with its positions, encodings and marks.
//
// Graphviz routes the edges, and ranks a small graph that has no cycle. It sees only numbers. The result
// becomes a scene of discs, curves and captions that both formats paint, so a user's text is only ever
// the content of an SVG element, or glyphs.
package picture

import (
	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/calls/layout/graphviz"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// what names this package's memory in a budget error.
const what = "the picture"

type point = layout.Point

// Draw returns the picture in a format, "svg" or "png". It stops through diag.Abort.
func Draw(run *kernel.Run, g *graph.Graph, format string) []byte {
	if format != "svg" && format != "png" {
		diag.Abort(diag.InvalidArgument.New("a picture cannot be drawn as %s", value.Quote(format)).Suggest("Use svg or png"))
	}
	f := newFigure(run, g)
	f.arrange()
	if format == "svg" {
		return f.compose().svg(run)
	}
	return f.compose().png(run)
}

// figure is a graph on its way to being a scene.
type figure struct {
	run          *kernel.Run
	metadata     value.Map
	nodes, edges *elements
	// links has the ends of each of the edges.
	links []layout.Edge

	// These are in pixels, with y upwards.
	centers []point
	radii   []float64
	routes  []graphviz.Route
	rings   []ring
	// radius is that of a node whose size is not encoded.
	radius float64
}

// newFigure leaves out what no pattern can match: later rows of a repeated id, and edges that lack an end.
func newFigure(run *kernel.Run, g *graph.Graph) *figure {
	g = g.Compact(run)
	nodes, edges := g.Nodes(run).Selected(), &frame.Table{}
	if g.Edges() != nil {
		edges = g.Edges().Selected()
	}
	graphviz.CheckSize("a picture", nodes.Len, edges.Len)
	f := &figure{run: run, metadata: g.Metadata}
	nodeRows, edgeRows, places := []uint32{}, []uint32{}, make([]uint32, nodes.Len)
	speakers := g.Topology().Speakers(run)
	for row := range uint32(nodes.Len) {
		if speakers == nil || speakers[row] == row {
			places[row], nodeRows = uint32(len(nodeRows)), append(nodeRows, row)
		}
	}
	for row := range uint32(edges.Len) {
		ends := g.Topology().Ends(run)
		if from, to := ends.Source[row], ends.Destination[row]; from != kernel.None && to != kernel.None {
			f.links, edgeRows = append(f.links, layout.Edge{From: places[from], To: places[to], Weight: 1}), append(edgeRows, row)
		}
	}
	f.nodes = newElements(run, nodes.Take(nodeRows), g.Metadata, "point_", g.Keys.Node)
	f.edges = newElements(run, edges.Take(edgeRows), g.Metadata, "edge_", "")
	return f
}

// entry follows keys through nested maps, and returns the zero value if they lead to no T.
func entry[T any](m value.Map, keys ...string) T {
	var found value.Value = m
	for _, key := range keys {
		inner, _ := found.(value.Map)
		found, _ = inner.Get(key)
	}
	typed, _ := found.(T)
	return typed
}
