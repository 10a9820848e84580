package plan

import (
	"iter"
	"math"
	"math/big"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Matches can list and count the matches of a pattern on the graph that it ran on. It holds no
// more than those two, so a result whose paths are never asked for pays nothing for them.
type Matches struct {
	pattern  *pattern
	graph    *graph.Graph
	settings *Settings
	// places, unless nil, holds each edge's row in the table of which graph has only a part.
	places []int64
}

func (m *Matches) bind(run *kernel.Run) *boundPattern {
	bound := m.pattern.bind(Execution{Run: run, Settings: m.settings}, m.graph)
	for i := range bound.query.Links {
		bound.query.Links[i].Labelled = false
	}
	return bound
}

// Count returns the number of matches, without listing them.
func (m *Matches) Count(run *kernel.Run) *big.Int {
	bound := m.bind(run)
	return match.CountMatches(run, bound.space, &bound.query)
}

// All returns at most limit matches, and the graph whose dense ids they hold.
func (m *Matches) All(run *kernel.Run, limit int64) (*graph.Graph, iter.Seq[value.Path]) {
	bound := m.bind(run)
	return bound.graph, func(yield func(value.Path) bool) {
		matches := match.Enumerate(run, bound.space, &bound.query)
		for left := limit; left > 0; {
			most := int(min(left, math.MaxInt32))
			count := min(matches.Next(run, most), most)
			if count == 0 {
				return
			}
			paths := matches.Paths(run)
			for i := range count {
				lo, hi := int(paths.Offsets[i]), int(paths.Offsets[i+1])
				if !yield(value.Path{Nodes: paths.Nodes[lo+i : hi+i+1], Edges: paths.Edges[lo:hi]}) {
					return
				}
			}
			left -= int64(count)
		}
	}
}

// Paths lists matches as tables: the ids of their nodes, those of their edges, and chosen columns.
type Paths struct {
	matches *match.Matches
	nodeIDs *frame.Column
	// edgeIDs is nil for a graph without an edge id, whose edges go by their row in edges.
	edgeIDs *frame.Column
	edges   *graph.Table
	places  []int64
	columns []match.Term
}

// Paths starts listing matches with the given "variable.column" columns: each node variable's id if
// columns is nil. They hold the run's scratch, so it is to be closed only after them.
func (m *Matches) Paths(run *kernel.Run, columns []string) *Paths {
	syntax.CheckWidth(len(columns), diag.NoPos)
	bound := m.bind(run)
	g := bound.graph
	paths := &Paths{nodeIDs: g.Nodes(run).Full(run).Column(g.Keys.Node), edges: g.Edges(), places: m.places}
	if paths.edges != nil && g.Keys.Edge != "" {
		paths.edgeIDs = paths.edges.Full(run).Column(g.Keys.Edge)
	}
	for _, v := range m.pattern.variables {
		if columns == nil && !v.slot.IsEdge() {
			paths.columns = append(paths.columns, match.Term{Slot: v.slot, Column: paths.nodeIDs.Renamed(v.name + "." + g.Keys.Node)})
		}
	}
	for _, name := range columns {
		run.Poll()
		paths.columns = append(paths.columns, bound.pathColumn(name))
	}
	paths.matches = match.Enumerate(run, bound.space, &bound.query)
	return paths
}

func (b *boundPattern) pathColumn(name string) match.Term {
	variableName, columnName, dotted := strings.Cut(name, ".")
	for _, v := range b.variables {
		if rest, ok := strings.CutPrefix(name, v.name+"."); ok && len(v.name) > len(variableName) {
			variableName, columnName = v.name, rest
		}
	}
	if !dotted || variableName == "" {
		diag.Abort(diag.InvalidValue.New("the path column %s names no variable", value.Quote(name)).
			Suggest("Write variable.column, as in 'a.%s'", name))
	}
	ref := b.resolve(&syntax.VarColumn{Var: variableName, Column: columnName})
	column := b.column(ref, diag.NoPos)
	if column == nil {
		column = frame.NewColumn("", frame.NewNulls(b.table(tableOf(ref.slot)).Bound()))
	}
	return match.Term{Slot: ref.slot, Column: column.Renamed(name)}
}

// Schema returns the table of no paths.
func (p *Paths) Schema(run *kernel.Run) *frame.Table {
	return p.table(run, match.Paths{Offsets: []int32{0}}, func(match.Slot) []uint32 { return []uint32{} })
}

// Next returns between 1 and most further paths, or nil after the last. Any that it finds beyond
// most are dropped, so most must be all that the caller still wants.
func (p *Paths) Next(run *kernel.Run, most int) *frame.Table {
	count := min(p.matches.Next(run, most), most)
	if count == 0 {
		return nil
	}
	paths := p.matches.Paths(run)
	hops := int(paths.Offsets[count])
	paths = match.Paths{Offsets: paths.Offsets[:count+1], Nodes: paths.Nodes[:hops+count], Edges: paths.Edges[:hops]}
	return p.table(run, paths, func(slot match.Slot) []uint32 { return p.matches.Elements(run, slot)[:count] })
}

func (p *Paths) table(run *kernel.Run, paths match.Paths, elements func(match.Slot) []uint32) *frame.Table {
	nodeOffsets := kernel.Make[int32](run, len(paths.Offsets), "a batch of paths")
	for i, offset := range paths.Offsets {
		nodeOffsets[i] = offset + int32(i)
	}
	table := &frame.Table{Len: len(paths.Offsets) - 1, Columns: []*frame.Column{
		listColumn("nodes", nodeOffsets, frame.Decode(run, p.nodeIDs.Gather(run, paths.Nodes))),
		listColumn("edges", paths.Offsets, p.identify(run, paths.Edges)),
	}}
	for _, term := range p.columns {
		table.Columns = append(table.Columns, term.Column.Take(elements(term.Slot)))
	}
	return table
}

// identify returns the ids of edges, or else their row numbers in the table that the pattern read.
func (p *Paths) identify(run *kernel.Run, edges []uint32) *frame.Array {
	if p.edgeIDs != nil {
		return frame.Decode(run, p.edgeIDs.Gather(run, edges))
	}
	rows := kernel.Make[int64](run, len(edges), "a batch of paths")
	for i, edge := range kernel.Along(run, edges) {
		if rows[i] = int64(p.edges.Place(edge)); p.places != nil {
			rows[i] = p.places[edge]
		}
	}
	return frame.NewFixed(arrow.PrimitiveTypes.Int64, rows, nil)
}

func listColumn(name string, offsets []int32, items *frame.Array) *frame.Column {
	return frame.NewColumn(name, &frame.Array{
		Type: arrow.ListOf(items.Type), Len: len(offsets) - 1, Offsets: kernel.Cast[byte](offsets), Children: []*frame.Array{items},
	})
}
