package plan

import (
	"slices"

	"github.com/graphistry/libgfql/engine/check"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/plan/lower"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// cypherQuery is the operator for a whole Cypher query: its named graphs, then its result.
type cypherQuery struct {
	graphs []namedGraph
	// results has one entry, unless the parts of a union read different graphs.
	results []namedGraph
	union   *syntax.Union
}

// namedGraph is an operator, the graph that it reads (empty for the input), and the name of what it makes.
type namedGraph struct {
	name, use string
	written   *syntax.Union
	Operator
}

func (b *builder) cypher(query *syntax.Cypher) Operator {
	if err := check.Cypher(b.run, query); err != nil {
		diag.Abort(err)
	}
	c := &cypherQuery{union: query.Query}
	for _, named := range query.Graphs {
		c.graphs = append(c.graphs, namedGraph{named.Name, named.Graph.Body.Use, unionOf(named.Graph.Body), b.graphConstructor(named.Graph.Body)})
		b.operators++
	}
	if query.Graph != nil {
		c.results = []namedGraph{{"", query.Graph.Body.Use, unionOf(query.Graph.Body), b.graphConstructor(query.Graph.Body)}}
		return c
	}
	parts := query.Query.Parts
	if !slices.ContainsFunc(parts, func(part *syntax.SingleQuery) bool { return part.Use != parts[0].Use }) {
		c.results = []namedGraph{{"", parts[0].Use, query.Query, b.cypherRows(query.Query)}}
		return c
	}
	for _, part := range parts {
		c.results = append(c.results, namedGraph{"", part.Use, unionOf(part), b.cypherRows(unionOf(part))})
	}
	return c
}

func unionOf(part *syntax.SingleQuery) *syntax.Union {
	return &syntax.Union{At: part.At, Parts: []*syntax.SingleQuery{part}}
}

func (c *cypherQuery) Run(x Execution, in State) State {
	if c.graphs == nil {
		return c.results[0].Run(x, in)
	}
	graphs := map[string]*graph.Graph{"": in.Graph}
	for _, named := range c.graphs {
		inner := x
		inner.Trace = x.Trace.Add("Graph %s", named.name)
		graphs[named.name] = named.Run(inner, State{Graph: graphs[named.use]}).Graph
	}
	if len(c.results) == 1 {
		return c.results[0].Run(x, State{Graph: graphs[c.results[0].use]})
	}
	// A dense id means nothing in another graph, so the parts meet as tables.
	var union rows.Union
	var names []string
	for _, result := range c.results {
		table := result.Run(x, State{Graph: graphs[result.use]}).Rows
		if names == nil {
			names = table.Names()
		}
		ordered := &frame.Table{Len: table.Len}
		for _, name := range names {
			ordered.Columns = append(ordered.Columns, table.Column(name))
		}
		union.Branches = append(union.Branches, rows.Pipeline{rows.ScanOf("the rows of a part", ordered)})
	}
	pipeline := rows.Pipeline{&union}
	if !c.union.All {
		pipeline = append(pipeline, &rows.Distinct{})
	}
	return State{Graph: in.Graph, Rows: x.table(x.newEnv(in.Graph, false), &lower.Plan{Pipeline: pipeline})}
}

// planned holds a plan, and makes the one without rewrites when that is first asked for.
type planned[T any] struct {
	plan      func(run *kernel.Run, rewrite bool) T
	rewritten T
	asWritten kernel.Lazy[T]
}

func newPlanned[T any](run *kernel.Run, plan func(run *kernel.Run, rewrite bool) T) *planned[T] {
	return &planned[T]{plan: plan, rewritten: plan(run, true)}
}

func (p *planned[T]) under(x Execution) T {
	if x.NoRewrites {
		return *p.asWritten.Get(x.Run, func() *T { return new(p.plan(x.Run, false)) })
	}
	return p.rewritten
}

// cypherRows is the operator for clauses that end in rows.
type cypherRows struct{ *planned[*lower.Plan] }

func (b *builder) cypherRows(query *syntax.Union) Operator {
	if len(query.Parts) == 1 {
		if call := loneProcedure(query.Parts[0]); call != nil {
			return call
		}
	}
	return &cypherRows{newPlanned(b.run, func(run *kernel.Run, rewrite bool) *lower.Plan { return lower.Query(run, query, rewrite) })}
}

func (c *cypherRows) Run(x Execution, in State) State {
	plan := c.under(x)
	return State{Graph: in.Graph, Rows: x.table(x.newEnv(in.Graph, plan.HasLinks), plan)}
}

// newEnv prepares a graph for pipelines. Dense ids then refer to the Subject of the result.
func (x Execution) newEnv(g *graph.Graph, hasLinks bool) *rows.Env {
	if x.Dry {
		g = g.Blank(x.Run)
	}
	g, space := match.SpaceFor(x.Run, g, hasLinks && g.Edges() != nil)
	nodes, keys := g.Nodes(x.Run), g.Keys
	elements := &expr.Graph{
		Nodes: nodes.Full(x.Run), NodeID: keys.Node, EdgeID: keys.Edge, Source: keys.Source, Destination: keys.Destination,
		EdgeNumbers: space.Topology.EdgeNumbers,
		Ends: func(run *kernel.Run) (sources, destinations []uint32) {
			ends := space.Topology.Ends(run)
			return ends.Source, ends.Destination
		},
	}
	if g.Edges() != nil {
		elements.Edges = g.Edges().Full(x.Run)
	}
	return &rows.Env{Run: x.Run, Params: x.Params, Strictness: x.Strictness, Subject: g, Graph: elements, Space: space, Rows: nodes.Set(x.Run)}
}

// with binds a plan, lets use run it, and describes it.
func (x Execution) with(env *rows.Env, plan *lower.Plan, use func(*rows.Source)) {
	if env.Subqueries = plan.Subqueries; x.Trace != nil {
		env.Trace = &rows.Trace{}
	}
	if use(plan.Pipeline.Bind(env)); x.Trace != nil {
		x.describe(x.Trace, env.Trace)
	}
}

func (x Execution) table(env *rows.Env, plan *lower.Plan) (table *frame.Table) {
	x.with(env, plan, func(source *rows.Source) {
		if x.Dry {
			table = source.Schema(env)
		} else {
			table = source.Table(env)
		}
	})
	return table
}

func (x Execution) describe(trace *Trace, operators *rows.Trace) {
	for _, operator := range operators.Children {
		line := trace.Add("%s", operator)
		if !x.Dry {
			line.Note("%d rows, %.3f ms", operator.Rows(), operator.Time().Seconds()*1e3)
		}
		for _, step := range operator.Steps() {
			line.Add("%s", step)
		}
		x.describe(line, operator)
	}
}

// matchedGraph is the operator for GRAPH { MATCH ... }.
type matchedGraph struct {
	at diag.Pos
	*planned[[]lower.Marking]
}

func (b *builder) graphConstructor(body *syntax.SingleQuery) Operator {
	if call := loneProcedure(body); call != nil {
		return call
	}
	return &matchedGraph{body.Pos(), newPlanned(b.run, func(run *kernel.Run, rewrite bool) []lower.Marking {
		return lower.Subgraph(run, body.Clauses, rewrite)
	})}
}

// marks holds what fills one variable in some match.
type marks struct {
	name  string
	table table
	set   *kernel.Set
}

func (m *matchedGraph) Run(x Execution, in State) State {
	trace, markings := x.Trace.Add("Subgraph"), m.under(x)
	inner, env := x, x.newEnv(in.Graph, markings[0].HasLinks)
	inner.Trace = trace
	var found []marks
	for _, marking := range markings {
		inner.with(env, marking.Plan, func(source *rows.Source) { found = append(found, inner.mark(env, source, marking.Variables)...) })
	}
	g, topology := env.Subject, env.Space.Topology
	kept := map[table]*kernel.Set{nodeTable: x.Run.Set(topology.NodeCount(x.Run)), edgeTable: x.Run.Set(topology.EdgeCount())}
	for _, variable := range found {
		kept[variable.table].Or(variable.set)
	}
	if markings[0].HasLinks {
		topology.Collect(x.Run, graph.Sweep{Edges: kept[edgeTable], Direction: syntax.Undirected}, graph.Sets{To: kept[nodeTable]})
	}
	for _, which := range [...]table{nodeTable, edgeTable} {
		if whole := tableIn(x.Run, g, which); whole != nil {
			g = withTable(g, which, whole.Select(x.Run, kept[which]))
		}
	}
	for _, variable := range found {
		if !syntax.IsHidden(variable.name) {
			checkAdded(x.Run, g, variable.table, variable.name, m.at)
			g = withTable(g, variable.table, tableIn(x.Run, g, variable.table).WithMarks(x.Run, variable.name, variable.set))
		}
	}
	return trace.finish(x, State{Graph: g})
}

// mark runs a source, and gathers the nodes or edges that each of some variables takes.
func (x Execution) mark(env *rows.Env, source *rows.Source, variables []string) []marks {
	scope := expr.Scope{Variables: source.Variables}
	found := make([]marks, len(variables))
	for i, name := range variables {
		found[i] = marks{name, source.Variables[scope.Slot(name)].Kind != value.NodeKind, nil}
		bound := env.Space.Topology.NodeCount(x.Run)
		if found[i].table == edgeTable {
			bound = env.Space.Topology.EdgeCount()
		}
		found[i].set = x.Run.Set(bound)
	}
	if x.Dry {
		return found
	}
	stream := source.Open(x.Run, nil)
	x.Run.Each(stream.Parts, func(part int) {
		stream.Part(part, func(batch *rows.Batch) bool {
			for _, variable := range found {
				elements := batch.Slots[scope.Slot(variable.name)]
				if elements.Kind() == value.ListKind {
					elements, _ = expr.Unwind(x.Run, elements)
				}
				for _, id := range elements.Elements(x.Run) {
					if id != kernel.None {
						variable.set.AddShared(id)
					}
				}
			}
			return true
		})
	})
	return found
}
