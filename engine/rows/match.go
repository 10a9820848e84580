package rows

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Match extends each row by every match of a pattern graph. Its variables are those of its input,
// then the elements that are not bound, then the paths.
type Match struct {
	// Text is the pattern as it was written.
	Text       string
	Elements   []Element
	Paths      []Path
	Conditions []Condition
	Joins      []Join
	// Optional keeps a row without a match, with nulls.
	Optional bool
	Wants    search.Wants
	// Outputs names the variables that later operators read.
	Outputs []string
}

// Element is a node or link of a Match.
type Element struct {
	// Name is its variable, which may be hidden.
	Name string
	Pos  diag.Pos
	// Link is nil for a node.
	Link *search.Link
	// Tests are on the columns of the node, or of each edge; Through on each node of a trail.
	Tests, Through []filter.Test
	// Pinned, Bound and Read are as in search.Element.
	Pinned, Bound, Read bool
	// Single says that a link's variable is one edge, even if a shortest path finds it as a trail.
	Single bool
	// Properties, unless nil, names all that is read of a node.
	Properties []string
}

// Path is a named path: a node and the links that follow it.
type Path struct {
	Name  string
	Start int
	Links []int
}

// Operand is an expression on a Match's variables.
type Operand struct {
	Expr syntax.Expr
	// Reads names the variables that it reads, and Needs holds the elements that those are made of.
	Reads []string
	Needs []int
}

// Condition is a test that matches must pass.
type Condition struct {
	Operand
	// Last keeps it until a match is whole.
	Last bool
}

// Join says that a condition holds only where Key, which reads one element alone, equals Probe.
type Join struct {
	Key, Probe Operand
}

func (m *Match) Describe() (name, detail string) {
	if m.Optional {
		return "OptionalMatch", m.Text
	}
	return "Match", m.Text
}

func (e *Element) kind() value.Kind {
	switch {
	case e.Link == nil:
		return value.NodeKind
	case e.Single:
		return value.EdgeKind
	}
	return value.ListKind
}

// matcher is a Match, bound.
type matcher struct {
	*Match
	env       *Env
	variables []expr.Variable
	// inputs counts the variables of the input. Slot inputs+i holds element fresh[i], and the paths follow.
	inputs int
	fresh  []int
	// outputs holds the slots to fill.
	outputs []int

	shape  search.Shape
	search kernel.Lazy[search.Search]
}

func (m *Match) Bind(env *Env, input *Source) *Source {
	alone := input == nil && !m.Optional
	if !alone {
		input = unit(input)
	}
	b := &matcher{Match: m, env: env}
	b.declare(input)
	b.compile()
	prepared := func() *search.Search {
		return b.search.Get(env.Run, func() *search.Search {
			found := search.New(env.Run, &b.shape, env.Space, env.Rows, !alone)
			env.Trace.note(func() []string { return []string{"search: " + strings.Join(found.Describe(), "; ")} })
			return found
		})
	}
	env.Trace.note(b.describe)
	return &Source{
		Variables: b.variables,
		Open: func(run *kernel.Run, argument *Batch) Stream {
			if alone {
				return b.start(run, prepared())
			}
			return input.Open(run, argument).through(func(batch *Batch, emit Emit) bool { return b.extend(run, prepared(), batch, emit) })
		},
		Blank: func() *Batch { return b.unmatched(env.Run, unit(input).Blank(), []uint32{}) },
	}
}

func (m *matcher) describe() (lines []string) {
	for _, element := range m.shape.Elements {
		if element.Filter != nil {
			lines = append(lines, fmt.Sprintf("filter %s: %s", element.Name, element.Filter))
		}
		if element.Link != nil && element.Link.Through != nil {
			lines = append(lines, fmt.Sprintf("filter the nodes of %s: %s", element.Name, element.Link.Through))
		}
	}
	for _, condition := range m.Conditions {
		lines = append(lines, "test: "+syntax.Format(condition.Expr))
	}
	for _, join := range m.Joins {
		lines = append(lines, "may look up "+syntax.Format(join.Key.Expr)+" by "+syntax.Format(join.Probe.Expr))
	}
	switch wants := m.Wants; {
	case wants.First:
		lines = append(lines, "needs one match a row")
	case wants.Distinct:
		lines = append(lines, "needs only distinct matches")
	case wants.Weights:
		lines = append(lines, "needs only counts of matches")
	case wants.Early:
		lines = append(lines, "may stop early")
	}
	return lines
}

func (m *matcher) declare(input *Source) {
	if input != nil {
		m.inputs, m.variables = len(input.Variables), input.Variables
	}
	m.variables = slices.Grow(slices.Clip(m.variables), len(m.Elements)+len(m.Paths))
	m.fresh = make([]int, 0, len(m.Elements))
	for i := range m.Elements {
		if element := &m.Elements[i]; !element.Bound {
			m.fresh, m.variables = append(m.fresh, i), append(m.variables, expr.Variable{Name: element.Name, Kind: element.kind()})
		}
	}
	for _, path := range m.Paths {
		m.variables = append(m.variables, expr.Variable{Name: path.Name, Kind: value.PathKind})
	}
	m.outputs = m.slots(m.Outputs)
}

func (m *matcher) slots(names []string) []int {
	slots := make([]int, 0, len(names))
	for _, name := range names {
		if slot := slotOf(m.variables, name); slot >= 0 {
			slots = append(slots, slot)
		}
	}
	return slots
}

func (m *matcher) compile() {
	env := m.env
	m.shape = search.Shape{Elements: make([]search.Element, len(m.Elements)), Wants: m.Wants}
	for i := range m.Elements {
		element := &m.Elements[i]
		if element.Link != nil && env.Graph.Edges == nil {
			diag.Abort(diag.MissingTable.At(element.Pos, "the pattern has an edge, but the graph has no edge table"))
		}
		bound := search.Element{
			Name: element.Name, Link: element.Link, Filter: env.filter(element.Tests, element.Link != nil),
			Pinned: element.Pinned, Bound: element.Bound, Read: element.Read,
		}
		if element.Through != nil {
			link := *element.Link
			link.Through, bound.Link = env.filter(element.Through, false), &link
		}
		if element.Properties != nil {
			bound.Columns = []*frame.Column{}
		}
		for _, name := range element.Properties {
			if column := env.Graph.Nodes.Column(name); column != nil {
				bound.Columns = append(bound.Columns, column)
			}
		}
		m.shape.Elements[i] = bound
	}
	for _, condition := range m.Conditions {
		program, slots := env.compile(condition.Expr, m.variables), m.slots(condition.Reads)
		m.shape.Tests = append(m.shape.Tests, search.Test{
			Needs: condition.Needs, Last: condition.Last,
			Passing: func(run *kernel.Run, block *search.Block) []uint32 {
				return passing(run, program, m.batch(run, block, slots))
			},
		})
	}
	for _, join := range m.Joins {
		m.shape.Joins = append(m.shape.Joins, m.bindJoin(join))
	}
}

func (env *Env) filter(tests []filter.Test, edges bool) match.Filter {
	if len(tests) == 0 {
		return nil
	}
	table := env.Graph.Nodes
	if edges {
		table = env.Graph.Edges
	}
	return diag.Must(filter.New(env.Run, table, tests, filter.Env{Params: env.Params, Strictness: env.Strictness, Edges: edges}))
}

func (m *matcher) start(run *kernel.Run, found *search.Search) Stream {
	stream := Stream{Parts: found.Parts(), Part: func(part int, emit Emit) bool {
		return found.Part(part, func(block *search.Block) bool { return emit(m.batch(run, block, m.outputs)) })
	}}
	if unique := found.Unique(); unique >= 0 {
		stream.Unique = m.Elements[unique].Name
	}
	return stream
}

// batch turns a block into rows, of which only some slots are filled.
func (m *matcher) batch(run *kernel.Run, block *search.Block, slots []int) *Batch {
	batch := newBatch(block.Len, make([]*expr.Vector, len(m.variables)))
	batch.Weights = block.Weights
	input, _ := block.Input.(*Batch)
	if input != nil {
		batch.Origins = kernel.Pick(input.Origins, block.Origins)
		if input.Weights != nil {
			batch.Weights = kernel.Pick(input.Weights, block.Origins)
			for row, weight := range block.Weights {
				batch.Weights[row] = multiplyCounts(batch.Weights[row], weight)
			}
		}
	}
	for _, slot := range slots {
		switch own := slot - m.inputs; {
		case own < 0:
			batch.Slots[slot] = input.Slots[slot].Take(run, block.Origins)
		case own >= len(m.fresh):
			batch.Slots[slot] = m.paths(run, block, m.Paths[own-len(m.fresh)])
		default:
			batch.Slots[slot] = m.elements(run, block, m.fresh[own])
		}
	}
	return batch
}

func (m *matcher) elements(run *kernel.Run, block *search.Block, element int) *expr.Vector {
	switch m.Elements[element].kind() {
	case value.NodeKind:
		return expr.Nodes(block.IDs[element])
	case value.EdgeKind:
		if block.IDs[element] == nil {
			return expr.Edges(slices.Concat(block.Trails[element]...))
		}
		return expr.Edges(block.IDs[element])
	}
	lists := make([]value.Value, block.Len)
	for row, trail := range block.Trails[element] {
		run.Admit(int64(len(trail))*value.BoxBytes, "the edges of a path")
		list := make(value.List, len(trail))
		for i, edge := range trail {
			list[i] = value.Edge(edge)
		}
		lists[row] = list
	}
	return expr.OfValues(run, lists)
}

func (m *matcher) paths(run *kernel.Run, block *search.Block, path Path) *expr.Vector {
	paths := make([]value.Value, block.Len)
	var sources, destinations []uint32
	if len(path.Links) > 0 {
		sources, destinations = m.env.Graph.Ends(run)
	}
	for row, node := range block.IDs[path.Start] {
		edges := block.AppendEdges(nil, path.Links, row)
		nodes := append(make([]uint32, 0, len(edges)+1), node)
		for _, edge := range edges {
			node ^= sources[edge] ^ destinations[edge]
			nodes = append(nodes, node)
		}
		paths[row] = value.Path{Nodes: nodes, Edges: edges}
	}
	return expr.OfValues(run, paths)
}

func (m *matcher) extend(run *kernel.Run, found *search.Search, input *Batch, emit Emit) bool {
	block := &search.Block{Len: input.Len, IDs: make([][]uint32, len(m.Elements)), Input: input}
	for i := range m.Elements {
		if element := &m.Elements[i]; element.Bound {
			element.read(run, input.Slots[slotOf(m.variables[:m.inputs], element.Name)], block, i)
		}
	}
	if !m.Optional {
		return found.Extend(block, func(matches *search.Block) bool { return emit(m.batch(run, matches, m.outputs)) })
	}
	// Matches come in the order of the rows, so a row that has been passed has none.
	var next uint32
	return found.Extend(block, func(matches *search.Block) bool {
		origins, picks := make([]uint32, 0, matches.Len), make([]uint32, 0, matches.Len)
		for row, origin := range matches.Origins {
			for ; next < origin; next++ {
				origins, picks = append(origins, next), append(picks, kernel.None)
			}
			origins, picks, next = append(origins, origin), append(picks, uint32(row)), origin+1
		}
		return emit(m.padded(run, input, matches, origins, picks))
	}) && (int(next) == input.Len || emit(m.unmatched(run, input, kernel.Sequence(int(next), input.Len))))
}

// padded returns the given rows of the input, each with the match that is picked for it, or with nulls.
func (m *matcher) padded(run *kernel.Run, input *Batch, matches *search.Block, origins, picks []uint32) *Batch {
	matched := m.batch(run, matches, m.outputs)
	if len(origins) == matches.Len {
		return matched
	}
	padded := m.unmatched(run, input, origins)
	for slot := m.inputs; slot < len(m.variables); slot++ {
		if vector := matched.Slots[slot]; vector != nil {
			padded.Slots[slot] = vector.Take(run, picks)
		}
	}
	if matched.Weights != nil && padded.Weights == nil {
		padded.Weights = slices.Repeat([]int64{1}, padded.Len)
	}
	for row, pick := range picks {
		if pick != kernel.None && matched.Weights != nil {
			padded.Weights[row] = matched.Weights[pick]
		}
	}
	return padded
}

// unmatched returns the given rows of the input, with null for each new variable.
func (m *matcher) unmatched(run *kernel.Run, input *Batch, rows []uint32) *Batch {
	batch := newBatch(len(rows), make([]*expr.Vector, len(m.variables)))
	batch.Weights, batch.Origins = kernel.Pick(input.Weights, rows), kernel.Pick(input.Origins, rows)
	nulls := slices.Repeat([]uint32{kernel.None}, len(rows))
	for _, slot := range m.outputs {
		switch kind := m.variables[slot].Kind; {
		case slot < m.inputs:
			batch.Slots[slot] = input.Slots[slot].Take(run, rows)
		case kind == value.NodeKind:
			batch.Slots[slot] = expr.Nodes(nulls)
		case kind == value.EdgeKind:
			batch.Slots[slot] = expr.Edges(nulls)
		default:
			batch.Slots[slot] = expr.Constant(nil, len(rows)).Typed(kind)
		}
	}
	return batch
}

// read puts the values of a bound element into a block, and aborts on one that cannot be matched.
func (e *Element) read(run *kernel.Run, v *expr.Vector, block *search.Block, element int) {
	expect := func(given value.Value, wanted value.Kind) {
		if given != nil && value.KindOf(given) != wanted {
			diag.Abort(diag.TypeMismatch.At(e.Pos, "in a pattern, %s must stand for %s, not %s",
				value.Quote(strings.TrimPrefix(e.Name, syntax.HiddenPrefix)), wanted, value.Describe(given)))
		}
	}
	if kind := e.kind(); kind != value.ListKind {
		if v.Kind() != kind {
			for _, given := range v.Values(run) {
				expect(given, kind)
			}
		}
		block.IDs[element] = v.Elements(run)
		return
	}
	trails := make([][]uint32, v.Len())
	for row, given := range v.Values(run) {
		expect(given, value.ListKind)
		if list, ok := given.(value.List); ok && !slices.Contains(list, nil) {
			trails[row] = make([]uint32, len(list))
			for i, item := range list {
				expect(item, value.EdgeKind)
				trails[row][i] = uint32(item.(value.Edge))
			}
		}
	}
	block.SetTrails(element, trails)
}
