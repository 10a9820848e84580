package calls

import (
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func collapseCall() *spec {
	return &spec{
		name: "collapse", needsEdges: true, run: collapse,
		doc: "Follows edges from a node until it meets nodes that have some value, and gives those that lead to each other one id. " +
			"That id lists theirs in order, as in `~a~ ~b~`.",
		adds: "The string columns `node_final`, `src_final` and `dst_final`, which then link the graph.",
		params: []param{
			{name: "node", kind: scalar, required: true, doc: "The id to start from."},
			{name: "attribute", kind: scalar, required: true, doc: "The value that merged nodes have."},
			{name: "column", kind: nodeColumn, required: true, doc: "The column of that value."},
			{name: "self_edges", kind: boolean, fallback: false, doc: "Keep the edge rows that repeat an earlier one in every column."},
			{name: "unwrap", kind: boolean, fallback: false, doc: "Leave the `~` out of merged ids."},
			quietParam,
		},
	}
}

var quietParam = param{name: "verbose", kind: boolean, doc: "Checked, and changes no answer; the library never prints."}

func collapse(c *invocation) *graph.Graph {
	run, net := c.run, c.network()
	c.graph = net.rows
	start := c.list("node")
	if id, ok := start[0].(string); ok {
		start = net.idsOf(run, []string{id})
	}
	rows := c.passing(false, withEntry(value.Map{}, c.text("column"), c.value("attribute")), c.posOf("attribute"))
	matching := run.Set(net.Nodes)
	for row := range rows.All(run) {
		if net.nodeOfRow == nil {
			matching.Add(row)
		} else if node := net.nodeOfRow[row]; node != kernel.None {
			matching.Add(node)
		}
	}
	merged, groups := mergedNodes(run, net.Graph, matching, net.nodesOf(run, start, c.posOf("node")))
	finals := net.byNodeRow(finalIDs(run, net.nodeColumn(run, net.rows.Keys.Node), merged, groups, !c.boolean("unwrap")))

	keys := graph.Keys{Node: "node_final", Source: "src_final", Destination: "dst_final", Edge: c.graph.Keys.Edge}
	nodes, edges := c.nodes().Selected(), c.edges().Selected()
	ends := [2]*frame.Column{}
	for end, name := range [...]string{c.graph.Keys.Source, c.graph.Keys.Destination} {
		// An end that is not a node keeps its own id, which follows the nodes' here.
		places := c.graph.Topology().Find(run, edges.Column(name))
		for edge, place := range kernel.Along(run, places) {
			if place == kernel.None {
				places[edge] = uint32(nodes.Len + edge)
			}
		}
		own := spelt(run, edges.Column(name), "", nil)
		ends[end] = frame.NewColumn("", frame.Concat(run, []*frame.Array{finals.Array(run), own.Array(run)})).Take(places)
	}
	finalEdges := edges.With(ends[graph.Source].Renamed(keys.Source)).With(ends[graph.Destination].Renamed(keys.Destination))
	if !c.boolean("self_edges") {
		finalEdges = finalEdges.Take(distinctRows(run, edges))
	}
	return relinked(c.graph, nodes.With(finals.Renamed(keys.Node)).Take(distinctRows(run, nodes)), finalEdges, keys)
}

// mergedNodes walks from the starts, never from a matching node to one that is not, and groups the matching
// nodes that it joins. merged holds those that it starts or goes on from, or that it joins to another.
func mergedNodes(run *kernel.Run, g *algo.Graph, matching *kernel.Set, starts []uint32) (merged *kernel.Set, groups []uint32) {
	const what = "collapsed nodes"
	out, seen := g.Along(run, syntax.Forward), run.Set(g.Nodes)
	merged = run.Set(g.Nodes)
	seen.AddAll(starts)
	merged.AddAll(starts)
	queue := kernel.Scratch[uint32](run, g.Nodes, what)
	queue = queue[:copy(queue, starts)]
	sources, targets := kernel.Scratch[uint32](run, g.Edges(), what)[:0], kernel.Scratch[uint32](run, g.Edges(), what)[:0]
	for head := 0; head < len(queue); head++ {
		run.Poll()
		v := queue[head]
		nexts, _ := out.Of(v)
		for _, next := range kernel.Along(run, nexts) {
			if merged.Add(v); matching.Has(v) {
				if !matching.Has(next) {
					continue
				}
				merged.Add(next)
				sources, targets = append(sources, v), append(targets, next)
			}
			if !seen.Has(next) {
				seen.Add(next)
				queue = append(queue, next)
			}
		}
	}
	merged.And(matching)
	groups, _ = algo.WeakComponents(run, algo.New(g.Nodes, sources, targets))
	return merged, groups
}

// finalIDs spells each node's id, or for a merged node those of its whole group.
func finalIDs(run *kernel.Run, ids *frame.Column, merged *kernel.Set, groups []uint32, wrapped bool) *frame.Column {
	texts, _ := spelt(run, ids, "", nil).Array(run).Text()
	members := kernel.Make[[]string](run, len(groups), "collapsed ids")
	for v, group := range groups {
		run.Poll()
		id := texts.At(v)
		if run.Charge(int64(2*len(id)+40), "collapsed ids"); merged.Has(uint32(v)) {
			id = "~" + id + "~"
		}
		members[group] = append(kernel.Room(run, members[group], 1), id)
	}
	finals := frame.NewStringBuilder(run, len(groups))
	var joined []byte
	for v, group := range kernel.Along(run, groups) {
		if int(group) < finals.Len() {
			continue
		}
		names := members[group]
		kernel.Sort(run, names, strings.Compare)
		joined = joined[:0]
		for i, name := range kernel.Along(run, names) {
			if !wrapped && merged.Has(uint32(v)) {
				name = name[1 : len(name)-1]
			}
			if joined = kernel.Grow(run, joined, len(name)+1, "the ids of collapsed nodes"); i > 0 {
				joined = append(joined, ' ')
			}
			joined = append(joined, name...)
		}
		finals.AppendBytes(joined)
	}
	return frame.NewColumn("", finals.Array()).Take(groups)
}

// distinctRows lists the rows that do not repeat an earlier one in every column.
func distinctRows(run *kernel.Run, table *frame.Table) []uint32 {
	whole := &frame.Array{Type: arrow.StructOf(table.Schema().Fields()...), Len: table.Len}
	for _, column := range table.Columns {
		whole.Children = append(whole.Children, column.Array(run))
	}
	return kernel.Append(run, []uint32{}, frame.Encode(run, whole).First)
}
