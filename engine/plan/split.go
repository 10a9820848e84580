package plan

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Split is a plan for a graph that is spread over shards: the operators that shards run together, and a
// remainder for one engine. It depends on no row, so every shard and that engine come to the same one.
type Split struct {
	plan              *Plan
	settings          *Settings
	shared, remainder sequence
	// relaxed, unless nil, is the first of the remainder, which needs only a part of its input.
	relaxed relaxer
	// RowsOnly says that the remainder only adds rows: the answer's graph is what the shards have.
	RowsOnly bool
}

// Split divides a plan. With forPaths, a final pattern goes to the remainder, which can list its matches.
func (p *Plan) Split(run *kernel.Run, keys graph.Keys, settings *Settings, forPaths bool) *Split {
	operators := lineageOf(Execution{Run: run, Settings: settings}, p.root)
	cut, selects := 0, false
	for ; cut < len(operators); cut++ {
		if obstacleTo(operators[cut], keys) != nil || needsMatches(operators[cut], operators[cut+1:], forPaths) {
			break
		}
		selects = selects || dropsRows(operators[cut])
	}
	s := &Split{plan: p, settings: settings, shared: operators[:cut], remainder: operators[cut:]}
	if len(s.remainder) == 0 {
		return s
	}
	for _, operator := range s.remainder {
		if m, ok := operator.(*mark); ok && m.hasLet() {
			diag.Abort(obstacleTo(m, keys))
		}
	}
	s.RowsOnly = !slices.ContainsFunc(s.remainder, func(operator Operator) bool { return !is[*rowPipeline](operator) })
	obstacle := s.relax(run, keys)
	if obstacle != nil && !selects {
		diag.Abort(obstacle)
	}
	return s
}

// relax chooses how the shards cut down the input of the remainder, or says why they cannot.
func (s *Split) relax(run *kernel.Run, keys graph.Keys) *diag.Error {
	if s.RowsOnly {
		return nil
	}
	switch first := s.remainder[0].(type) {
	case *pattern:
		if obstacle := first.readsOtherRows(""); obstacle != nil {
			return obstacle
		}
		s.relaxed = first
	case *cypherQuery:
		outlined, obstacle := first.outlined(run)
		if obstacle != nil {
			return obstacle
		}
		readsGraph := func(operator Operator) bool {
			pipeline, ok := operator.(*rowPipeline)
			return !ok || pipeline.start.IsRows()
		}
		if first.returnsItsInput() && slices.ContainsFunc(s.remainder[1:], readsGraph) {
			return notReducible(first.union.Pos(), "the steps after this query read its whole input")
		}
		s.relaxed, s.RowsOnly = outlined, first.returnsItsInput()
	case *rowPipeline:
		return notReducible(first.start.Pos(), "the steps after these rows read the whole graph")
	default:
		return obstacleTo(first, keys)
	}
	return nil
}

func notReducible(pos diag.Pos, format string, args ...any) *diag.Error {
	return diag.NotReducible.At(pos, "the query cannot be reduced on shards: "+format, args...).
		Suggest("Put a pattern or a filter before it, whose result fits one engine")
}

func is[T Operator](operator Operator) bool {
	_, ok := operator.(T)
	return ok
}

// obstacleTo says why shards cannot run an operator, or returns nil if they can.
func obstacleTo(operator Operator, keys graph.Keys) *diag.Error {
	switch operator := operator.(type) {
	case graphOnly:
		return nil
	case *pattern:
		if operator.hasConditions() {
			return notReducible(operator.at, "a mark has same-path conditions before its final pattern")
		}
		return operator.readsOtherRows(keys.Node)
	case *mark:
		if operator.hasLet() {
			return notReducible(operator.namePos, "a mark's pattern holds a let or a ref").Suggest("Write the pattern as one chain")
		}
		for _, inner := range lineageOf(Execution{}, operator.before) {
			if obstacle := obstacleTo(inner, keys); obstacle != nil {
				return obstacle
			}
		}
		if operator.pattern.hasConditions() {
			return operator.pattern.readsOtherRows("")
		}
		return operator.pattern.readsOtherRows(keys.Node)
	case safelisted:
		spread := operator.Spread()
		if !spread.OnShards {
			return notReducible(operator.Pos(), "the call %s needs the whole graph in one engine", operator.Bound)
		}
		if obstacle := readsOtherRows(spread.NodeTests, keys.Node); obstacle != nil {
			return obstacle
		}
		return readsOtherRows(spread.EdgeTests, "")
	default:
		return notReducible(diag.NoPos, "a mark's pattern holds rows or Cypher")
	}
}

func (m *mark) hasLet() bool {
	var within func(operator Operator) bool
	within = func(operator Operator) bool {
		switch operator := operator.(type) {
		case sequence:
			return slices.ContainsFunc(operator, within)
		case *mark:
			return within(operator.before)
		}
		return is[*let](operator) || is[*ref](operator)
	}
	return within(m)
}

// needsMatches reports whether an operator is a pattern whose single matches may be read.
func needsMatches(operator Operator, later sequence, forPaths bool) bool {
	p, isPattern := operator.(*pattern)
	if !isPattern || len(later) == 0 {
		return isPattern && forPaths
	}
	pipeline, ok := later[0].(*rowPipeline)
	return ok && len(p.variables) > 0 && pipeline.start.Source == "" && pipeline.operations != nil
}

func dropsRows(operator Operator) bool {
	call, isCall := operator.(safelisted)
	return is[*pattern](operator) || isCall && call.Spread().Selects
}

// tests returns all that a pattern asks of nodes, and of edges.
func (p *pattern) tests() (ofNodes, ofEdges []syntax.Expr) {
	add := func(to *[]syntax.Expr, filters ...syntax.Filter) {
		for _, written := range filters {
			for _, test := range testsOf(written) {
				*to = append(*to, test.Expr)
			}
		}
	}
	for _, step := range slices.Concat(p.positions...) {
		add(&ofNodes, step.Filter)
	}
	for _, step := range p.links {
		add(&ofNodes, step.Source, step.Destination)
		add(&ofEdges, step.Filter)
	}
	return ofNodes, ofEdges
}

func (p *pattern) hasConditions() bool {
	return len(p.where) > 0 || slices.ContainsFunc(slices.Concat(p.tests()), func(e syntax.Expr) bool { return firstVarColumn(e) != nil })
}

func (p *pattern) readsOtherRows(nodeKey string) *diag.Error {
	ofNodes, ofEdges := p.tests()
	if obstacle := readsOtherRows(ofNodes, nodeKey); obstacle != nil {
		return obstacle
	}
	return readsOtherRows(slices.Concat(ofEdges, p.where), "")
}

// readsOtherRows finds a test that compares a row with others. Rows with the same key are on one shard,
// so Duplicated may read that column.
func readsOtherRows(tests []syntax.Expr, key string) (obstacle *diag.Error) {
	for _, test := range tests {
		syntax.Walk(test, func(e syntax.Expr) bool {
			if predicate, ok := e.(*syntax.Predicate); ok && key != "" {
				if name, bare := predicate.Operand.(*syntax.Name); bare && name.Name == key {
					return false
				}
			}
			if obstacle == nil && expr.ReadsWholeColumn(e) {
				obstacle = notReducible(e.Pos(), "%s reads a whole column", syntax.Format(e))
			}
			return true
		})
	}
	return obstacle
}

// HasRemainder reports whether one engine must finish the query.
func (s *Split) HasRemainder() bool { return len(s.remainder) > 0 }

// EndsInPattern reports whether the answer has paths.
func (s *Split) EndsInPattern() bool {
	all := slices.Concat(s.shared, s.remainder)
	return len(all) > 0 && is[*pattern](all[len(all)-1])
}

// Step is one line of a Split.
type Step struct {
	// On is "shards", "gather" or "engine".
	On   string
	Text string
}

// Steps checks the query against a graph's columns, and lists what would be done where.
func (s *Split) Steps(run *kernel.Run, g *graph.Graph) (steps []Step) {
	s.plan.Validate(run, g, s.settings)
	state := State{Graph: g.Blank(run)}
	describe := func(on string, operators sequence) {
		for _, operator := range operators {
			var trace Trace
			if state = operator.Run(Execution{Run: run, Settings: s.settings, Dry: true, Trace: &trace}, state); trace.children != nil {
				steps = append(steps, Step{on, strings.TrimSuffix(trace.String(), "\n")})
			}
		}
	}
	if describe("shards", s.shared); s.relaxed != nil {
		steps = append(steps, Step{"shards", "Reduce to " + s.relaxed.String()})
	}
	if s.HasRemainder() {
		steps = append(steps, Step{"gather", "Gather what is left"})
	}
	describe("engine", s.remainder)
	return steps
}
