package plan

import (
	"fmt"
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/plan/lower"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/shard"
	"github.com/graphistry/libgfql/engine/syntax"
)

// relaxer is an operator that has the same answer on a part of its input, which shards can find.
type relaxer interface {
	fmt.Stringer
	// relax returns that part, as dense ids of the same graph in some form.
	relax(x Execution, g *graph.Graph) (_ *graph.Graph, nodes, edges *kernel.Set)
}

// Reduced is what a shard has once it has done its part of a Split.
type Reduced struct {
	// Graph is the result of the shared operators, and Remainder the input of the others, if there are any.
	Graph, Remainder *graph.Graph
	// Places, unless nil, holds the number by which paths know each edge of Remainder.
	Places []int64
}

// Reduce does a shard's part, together with all the others.
func (s *Split) Reduce(run *kernel.Run, g *graph.Graph) Reduced {
	s.plan.Validate(run, g, s.settings)
	x := Execution{Run: run, Settings: s.settings}
	g = s.shared.Run(x, State{Graph: g}).Graph
	reduced := Reduced{Graph: g}
	if s.HasRemainder() {
		reduced.Remainder = g
	}
	readsEdges := func(operator Operator) bool { return operator.(*rowPipeline).start.Edges }
	if s.relaxed == nil {
		if s.RowsOnly && g.Edges() != nil && !slices.ContainsFunc(s.remainder, readsEdges) {
			reduced.Remainder = g.WithEdges(g.Edges().Select(run, run.Set(g.Edges().Bound())))
		}
		return reduced
	}
	g, nodes, edges := s.relaxed.relax(x, g)
	if reduced.Remainder = selection(run, g, nodes, edges); g.Edges() != nil && s.HasPlaces(g.Keys) {
		kept, numbers := reduced.Remainder.Edges(), g.OwnEdges(run).Renumbered(run).Numbers
		reduced.Places = kernel.Make[int64](run, kept.Len(), "row numbers")
		for i := range reduced.Places {
			reduced.Places[i] = numbers[g.Edges().Place(kept.Row(i))]
		}
	}
	return reduced
}

// HasPlaces reports whether paths could name edges by their row in a table that only the shards have seen.
func (s *Split) HasPlaces(keys graph.Keys) bool {
	return s.relaxed != nil && len(s.remainder) == 1 && s.EndsInPattern() && keys.Edge == ""
}

// Finish runs the remainder on the Remainder of all shards, given with their Places.
func (s *Split) Finish(run *kernel.Run, g *graph.Graph, places []int64) State {
	state := s.remainder.Run(Execution{Run: run, Settings: s.settings}, State{Graph: g})
	if state.Matches != nil {
		state.Matches.places = places
	}
	return state
}

// MiscountsRepeats reports whether the remainder may see only some of the repeated ids that the shards warn of.
func (s *Split) MiscountsRepeats() bool {
	_, isCypher := s.relaxed.(outlines)
	return isCypher
}

func (*pattern) String() string { return "the matches of the pattern without its same-path conditions" }

func (p *pattern) relax(x Execution, g *graph.Graph) (_ *graph.Graph, nodes, edges *kernel.Set) {
	bound := p.bind(x, g)
	bound.query.Conditions = nil
	for i := range bound.query.Links {
		link := &bound.query.Links[i]
		// The cycle that lets a walk return to its start need not be on any match, but must be seen.
		if link.Labelled = false; link.Direction == syntax.Undirected && link.Hops != syntax.OneHop {
			link.Retraces, link.Hops.Min = true, min(link.Hops.Min, 1)
		}
	}
	reduced := bound.reduce(x.Run)
	return bound.graph, reduced.AllNodes(x.Run), reduced.AllEdges(x.Run, bound.space.Topology.EdgeCount())
}

// findOnOneShard is find for a pattern whose conditions shards cannot decide. A mark keeps every row, so
// the relaxed matches go to one of them, and only the marks come back.
func (m *mark) findOnOneShard(x Execution, scope *kernel.Run, g *graph.Graph) (*graph.Graph, *kernel.Set) {
	g, nodes, edges := m.pattern.relax(x, g)
	return g, shard.Choose(scope, selection(x.Run, g, nodes, edges), m.pattern.last.IsEdge(), x.Budget, func(whole *graph.Graph) *kernel.Set {
		_, marked := m.find(x, scope, whole)
		return marked
	})
}

func selection(run *kernel.Run, g *graph.Graph, nodes, edges *kernel.Set) *graph.Graph {
	if g = g.WithNodes(g.Nodes(run).Select(run, nodes)); g.Edges() == nil {
		return g
	}
	return g.WithEdges(g.Edges().Select(run, edges))
}

// outlines holds those of each part of a Cypher query that reads the input.
type outlines [][]lower.Outline

func (c *cypherQuery) outlined(run *kernel.Run) (all outlines, obstacle *diag.Error) {
	for _, part := range slices.Concat(c.graphs, c.results) {
		if part.use != "" {
			continue
		}
		found, call := lower.Outlines(run, part.written)
		if call != nil {
			return nil, notReducible(call.Pos(), "the procedure %s needs the whole graph in one engine", call.Name).
				Suggest("Call it on a GRAPH { MATCH ... } that fits one engine")
		}
		all = append(all, found)
	}
	return all, nil
}

// returnsItsInput reports whether the query only adds rows to the graph that it is given.
func (c *cypherQuery) returnsItsInput() bool {
	return c.union != nil && (len(c.results) > 1 || c.results[0].use == "")
}

func (outlines) String() string {
	return "the matches of every pattern, with the tests on single elements"
}

func (o outlines) relax(x Execution, g *graph.Graph) (_ *graph.Graph, nodes, edges *kernel.Set) {
	hasLinks := g.Edges() != nil && slices.ContainsFunc(slices.Concat(o...), func(outline lower.Outline) bool {
		return slices.ContainsFunc(outline.Elements, func(element rows.Element) bool { return element.Link != nil })
	})
	r := relaxation{Execution: x}
	r.graph, r.space = match.SpaceFor(x.Run, g, hasLinks)
	topology := r.space.Topology
	r.nodes, r.edges = x.Run.Set(topology.NodeCount(x.Run)), x.Run.Set(topology.EdgeCount())
	for _, part := range o {
		r.found = nil
		for _, outline := range part {
			r.reduce(outline)
		}
	}
	if hasLinks {
		// A later row of a repeated id would speak for it if the first were left behind.
		for row, speaker := range topology.Speakers(x.Run) {
			if speaker != kernel.None && r.nodes.Has(uint32(row)) {
				r.nodes.Add(speaker)
			}
		}
	}
	return r.graph, r.nodes, r.edges
}

// relaxation collects the nodes and edges on the matches of outlines.
type relaxation struct {
	Execution
	graph        *graph.Graph
	space        match.Space
	nodes, edges *kernel.Set
	// found holds the candidates for each node of each outline so far.
	found [][]*kernel.Set
}

// filter binds quietly, as the query itself will warn of what is missing.
func (r *relaxation) filter(which table, tests []filter.Test) match.Filter {
	if len(tests) == 0 {
		return nil
	}
	env := filter.Env{Params: r.Params, Strictness: expr.Quiet, Edges: which == edgeTable}
	return diag.Must(filter.New(r.Run, tableIn(r.Run, r.graph, which).Full(r.Run), tests, env))
}

// reduce covers an outline with paths, and reduces each with what the others have left of its nodes.
func (r *relaxation) reduce(outline lower.Outline) {
	run, elements := r.Run, outline.Elements
	candidates, linked := make([]*kernel.Set, len(elements)), make([]bool, len(elements))
	var paths [][]int
	for i, element := range elements {
		if element.Link == nil {
			candidates[i] = r.graph.Nodes(run).Set(run)
			if earlier, ok := outline.Earlier[i]; ok {
				candidates[i] = r.found[earlier.Outline][earlier.Element]
			}
			if test := r.filter(nodeTable, element.Tests); test != nil {
				candidates[i] = r.space.Topology.Peers.Passing(run, candidates[i], test.Apply)
			}
		} else if last := len(paths) - 1; last >= 0 && elements[paths[last][len(paths[last])-1]].Link.To == element.Link.From {
			paths[last] = append(paths[last], i)
		} else if r.graph.Edges() != nil {
			paths = append(paths, []int{i})
		}
	}
	narrow := func(path []int, last bool) {
		scope, nodes := run.Scope(), []int{elements[path[0]].Link.From}
		var pattern match.Pattern
		for _, link := range path {
			nodes, pattern.Links = append(nodes, elements[link].Link.To), append(pattern.Links, r.link(elements[link]))
		}
		for _, node := range nodes {
			pattern.Positions = append(pattern.Positions, match.Position{Within: candidates[node]})
		}
		reduced := match.Reduce(scope, r.space, &pattern)
		for i, node := range nodes {
			candidates[node], linked[node] = run.Copy(scope.Intersect(reduced.Nodes[i], candidates[node]), r.nodes.Bound()), true
		}
		if last {
			r.nodes.Or(reduced.AllNodes(scope))
			r.edges.Or(reduced.AllEdges(scope, r.edges.Bound()))
		}
		scope.Close()
	}
	for i := len(paths) - 1; i > 0; i-- {
		narrow(paths[i], false)
	}
	for _, path := range paths {
		narrow(path, true)
	}
	for i, element := range elements {
		if element.Link == nil && !linked[i] {
			r.nodes.Or(run.Copy(candidates[i], r.nodes.Bound()))
		}
	}
	r.found = append(r.found, candidates)
}

// link returns the walks among which are the trails, or the shortest paths, of an element.
func (r *relaxation) link(element rows.Element) match.Link {
	link := match.Link{Direction: element.Link.Direction, Hops: element.Link.Hops, Filter: r.filter(edgeTable, element.Tests), Retraces: true}
	if link.Hops.Max != syntax.Unbounded {
		link.Hops.Min = min(link.Hops.Min, link.Hops.Max)
	}
	link.Source = r.filter(nodeTable, element.Through)
	link.Destination = link.Source
	return link
}
