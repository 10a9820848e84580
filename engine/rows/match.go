package rows

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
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
	// Views holds lists of expressions on a node alone, coarsest first. All that is read of the node
	// follows from any one list.
	Views [][]syntax.Expr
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
		if element.Views != nil {
			bound.Alike = func(run *kernel.Run) []uint32 { return env.alike(run, element) }
		}
		m.shape.Elements[i] = bound
	}
	for _, condition := range m.Conditions {
		program, slots := env.compile(condition.Expr, m.variables), m.slots(condition.Reads)
		m.shape.Tests = append(m.shape.Tests, search.Test{
			Needs: condition.Needs, Last: condition.Last, Apart: m.KeepsApart(condition, env.Graph.NodeID),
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

// KeepsApart reports whether a condition says only that two nodes with links differ, or that their
// ids do, if the id column is given.
func (m *Match) KeepsApart(condition Condition, id string) bool {
	differ, ok := condition.Expr.(*syntax.Binary)
	if !ok || differ.Op != syntax.Ne || len(condition.Needs) != 2 || len(condition.Reads) != 2 {
		return false
	}
	for _, node := range condition.Needs {
		name := m.Elements[node].Name
		if !slices.Contains(condition.Reads, name) ||
			!slices.ContainsFunc(m.Elements, func(e Element) bool { return e.Link != nil && (e.Link.From == node || e.Link.To == node) }) {
			return false
		}
	}
	left, leftID := identityOf(differ.Left, id)
	right, rightID := identityOf(differ.Right, id)
	return left != "" && right != "" && leftID == rightID
}

// identityOf returns the variable that e is, or whose id it is; or "".
func identityOf(e syntax.Expr, id string) (variable string, isID bool) {
	if property, ok := e.(*syntax.Property); ok && property.Key == id && id != "" {
		e, isID = property.Subject, true
	}
	if name, ok := e.(*syntax.Name); ok {
		variable = name.Name
	}
	return variable, isID
}
