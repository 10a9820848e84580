package graphviz

import (
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Drawing is where Graphviz put things, in points of 1/72 inch, with y upwards.
type Drawing struct {
	Nodes []layout.Point
	// Routes is set by Graph.Route alone.
	Routes []Route
	// Messages holds Graphviz's warnings.
	Messages []string
}

// Route is the line of an edge.
type Route struct {
	// Curve holds a start, then three points for each cubic Bézier piece. It is empty if there is no line.
	Curve []layout.Point
	// Tip, if set, is the point of an arrowhead whose base is the curve's end.
	Tip *layout.Point
}

// Place runs a layout program, such as dot, and returns the nodes' positions.
func (g *Graph) Place(run *kernel.Run, program string) Drawing { return g.draw(run, program, false) }

// Route is Place with the lines of the edges too. The graph must not be strict.
func (g *Graph) Route(run *kernel.Run, program string) Drawing { return g.draw(run, program, true) }

func (g *Graph) draw(run *kernel.Run, program string, withRoutes bool) Drawing {
	if len(g.Nodes) == 0 {
		return Drawing{}
	}
	in := &instance{run: run}
	defer in.close()
	in.open()
	graph := in.layOut(g.dot(run), program)

	drawing := Drawing{Nodes: kernel.Make[layout.Point](run, len(g.Nodes), what), Messages: in.messages.lines()}
	nodes, pos := kernel.Make[uint32](run, len(g.Nodes), what), in.newString("pos")
	for i := range nodes {
		nodes[i] = in.call("agnode", graph, in.newString(NodeName(uint32(i))), 0)
		drawing.Nodes[i] = in.point(in.stringAt(in.call("agget", nodes[i], pos)))
	}
	if withRoutes {
		drawing.Routes = kernel.Make[Route](run, len(g.Edges), what)
		for i, edge := range g.Edges {
			found := in.call("agedge", graph, nodes[edge.From], nodes[edge.To], in.newString(strconv.Itoa(i)), 0)
			drawing.Routes[i] = in.route(in.stringAt(in.call("agget", found, pos)))
		}
	}
	return drawing
}

// layOut returns the graph, with its layout written into its attributes.
func (in *instance) layOut(dot, program string) (graph uint32) {
	// The module lists its plug-ins without the empty entry that must end the list.
	const plugins, entryBytes = 3, 8
	list := in.call("calloc", plugins+1, entryBytes)
	copy(in.view(list), in.view(uint32(in.module.ExportedGlobal("lt_preloaded_symbols").Get()))[:plugins*entryBytes])
	context := in.call("gvContextPlugins", list, 0)
	if graph = in.call("agmemread", in.newString(dot)); graph == 0 {
		in.fail("it could not read the graph")
	}
	status := in.call("gvLayout", context, graph, in.newString(program))
	in.checkStack()
	if status != 0 {
		in.fail(program + " gave up")
	}
	in.call("attach_attrs", graph)
	return graph
}

// point reads "x,y", and passes over any further dimensions.
func (in *instance) point(text string) layout.Point {
	if fields := strings.Split(text, ","); len(fields) >= 2 {
		x, badX := strconv.ParseFloat(fields[0], 64)
		y, badY := strconv.ParseFloat(fields[1], 64)
		if p := (layout.Point{X: x, Y: y}); badX == nil && badY == nil && p.IsFinite() {
			return p
		}
	}
	in.fail("it gave the position " + strconv.Quote(text))
	return layout.Point{}
}

func (in *instance) route(text string) (route Route) {
	first, _, _ := strings.Cut(text, ";")
	for field := range strings.FieldsSeq(first) {
		if tip, isTip := strings.CutPrefix(field, "e,"); isTip {
			route.Tip = new(in.point(tip))
		} else if !strings.HasPrefix(field, "s,") {
			route.Curve = append(kernel.Grow(in.run, route.Curve, 1, what), in.point(field))
		}
	}
	return route
}
