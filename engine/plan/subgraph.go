package plan

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
)

// subgraph returns the elements on some match, with a column for each name and hop label.
func (b *boundPattern) subgraph(reduced *match.Reduction) *graph.Graph {
	run := b.x.Run
	keptNodes, keptEdges := b.kept(reduced)
	nodes, edges := b.table(nodeTable).Select(run, keptNodes), b.graph.Edges()
	if edges != nil {
		edges = edges.Select(run, keptEdges)
	}
	for i, steps := range b.positions {
		for _, step := range steps {
			if step.Name != "" {
				nodes = nodes.WithMarks(run, step.Name, reduced.Nodes[i])
			}
		}
		if i == len(b.links) {
			break
		}
		step, found := b.links[i], reduced.Links[i]
		if step.Name != "" {
			edges = edges.WithMarks(run, step.Name, found.Edges)
		}
		if step.LabelEdgeHops != "" {
			edges = withLabels(run, edges, step.LabelEdgeHops, shownLabels(step, found.EdgeHops))
		}
		if step.LabelNodeHops != "" {
			nodes = withLabels(run, nodes, step.LabelNodeHops, nodeLabels(step, found.NodeHops, reduced.Nodes[i]))
		}
	}
	return b.graph.WithNodes(nodes).WithEdges(edges)
}

// kept returns the nodes and edges of the result, having cut each link down to its output slice.
func (b *boundPattern) kept(reduced *match.Reduction) (nodes, edges *kernel.Set) {
	run, topology := b.x.Run, b.graph.Topology()
	for i, step := range b.links {
		if found := &reduced.Links[i]; isSliced(step) {
			shown, label := run.Set(topology.EdgeCount()), shownLabels(step, found.EdgeHops)
			for edge := range found.Edges.All(run) {
				if _, ok := label(edge); ok {
					shown.Add(edge)
				}
			}
			found.Edges = shown
		}
	}
	edges = reduced.AllEdges(run, topology.EdgeCount())
	if slices.ContainsFunc(b.links, isSliced) {
		nodes = run.Set(topology.NodeCount(run))
		topology.Collect(run, graph.Sweep{Edges: edges, Direction: syntax.Undirected}, graph.Sets{To: nodes})
		topology.Peers.Share(run, nodes)
	} else {
		nodes = reduced.AllNodes(run)
	}
	if b.waveFront {
		nodes = run.Intersect(nodes, reduced.Nodes[len(b.links)])
	}
	return nodes, edges
}

// labeller returns the hop label of an element, if it has one.
type labeller func(element uint32) (hop int, ok bool)

func shownLabels(step *syntax.Edge, labels *match.Labels) labeller {
	return func(element uint32) (int, bool) {
		hop, ok := labels.Of(element)
		return hop, ok && (step.Output == nil || step.Output.Contains(hop))
	}
}

func nodeLabels(step *syntax.Edge, labels *match.Labels, starts *kernel.Set) labeller {
	shown := shownLabels(step, labels)
	return func(node uint32) (int, bool) {
		if starts.Has(node) && (step.LabelSeeds || step.Direction == syntax.Undirected) {
			return 0, step.LabelSeeds
		}
		return shown(node)
	}
}

func withLabels(run *kernel.Run, table *graph.Table, name string, label labeller) *graph.Table {
	hops, valid := kernel.Make[int64](run, table.Len(), "hop labels"), kernel.NewBitmap(table.Len())
	run.Parallel(len(hops), kernel.MorselRows, func(_, lo, hi int) {
		for place := lo; place < hi; place++ {
			if hop, ok := label(table.Row(place)); ok {
				hops[place] = int64(hop)
				valid.Set(uint32(place))
			}
		}
	})
	return table.With(frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Int64, hops, valid)))
}
