package plan

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/plan/lower"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// rowPipeline is the operator for a rows() and the row operations that follow it. Without a rows()
// they read the rows so far, or else the nodes.
type rowPipeline struct {
	start      *lower.Operation
	operations []*lower.Operation
}

func (b *builder) rowPipeline(calls []syntax.Step) Operator {
	var pipelines []*rowPipeline
	for _, call := range calls {
		operation := lower.ReadOperation(call.(*syntax.Call), &b.embedded)
		if operation.IsRows() {
			pipelines = append(pipelines, &rowPipeline{start: operation})
			continue
		}
		if pipelines == nil {
			pipelines = append(pipelines, &rowPipeline{start: &lower.Operation{At: operation.At}})
		}
		last := pipelines[len(pipelines)-1]
		last.operations = append(last.operations, operation)
	}
	operators := make(sequence, len(pipelines))
	for i, pipeline := range pipelines {
		operators[i] = pipeline
	}
	return operators
}

func (p *rowPipeline) Run(x Execution, in State) State {
	env := x.newEnv(in.Graph, false)
	env.Tabular = true
	plan := func(source rows.Operator, columns, aliases []string, operations []*lower.Operation) State {
		return State{Graph: in.Graph, Rows: x.table(env, lower.Operations(x.Run, source, columns, aliases, operations, !x.NoRewrites))}
	}
	if in.Rows != nil && !p.start.IsRows() {
		return plan(rows.ScanOf("the rows so far", in.Rows), in.Rows.Names(), nil, p.operations)
	}
	which := table(p.start.Edges)
	chosen := tableIn(x.Run, env.Subject, which)
	if chosen == nil {
		diag.Abort(diag.MissingTable.At(p.start.Pos(), "rows() asks for the edges, but the graph has no edge table"))
	}
	if p.start.Source == "" && p.operations == nil {
		x.Trace.Add("Scan the %s", which)
		return State{Graph: in.Graph, Rows: chosen.Selected()}
	}
	full := chosen.Full(x.Run)
	columns := full.Names()
	if p.start.Source == "" && in.Matches != nil {
		if read := lower.AliasesRead(x.Run, columns, in.Matches.pattern.variableNames(), p.operations); read != nil {
			return plan(&eachMatch{in.Matches, read, which, full}, columns, read, p.operations)
		}
	}
	tests, operations := lower.LeadingTests(x.Run, columns, p.operations)
	var aliases []string
	if p.start.Source != "" {
		aliases, tests = []string{p.start.Source}, append([]filter.Test{p.sourceTest(full, which)}, tests...)
	}
	what, set := "the "+which.String(), chosen.Set(x.Run)
	if tests != nil {
		passing := diag.Must(filter.New(x.Run, full, tests, filter.Env{Params: x.Params, Strictness: x.Strictness, Edges: p.start.Edges, Within: set}))
		if set = passing.Apply(x.Run, set); x.Trace != nil {
			what += " where " + passing.String()
		}
	}
	if set == nil {
		return plan(rows.ScanOf(what, full), columns, nil, operations)
	}
	ids := x.Run.List(set)
	scan := &rows.Scan{What: what, Len: len(ids), Names: slices.Clip(columns)}
	for _, column := range full.Columns {
		scan.Vectors = append(scan.Vectors, expr.OfRows(column, ids))
	}
	for _, name := range aliases {
		scan.Names, scan.Vectors = append(scan.Names, lower.Alias(name)), append(scan.Vectors, elementsOf(which, ids))
	}
	return plan(scan, columns, aliases, operations)
}

// sourceTest keeps the rows that fill the step named by source=.
func (p *rowPipeline) sourceTest(full *frame.Table, which table) filter.Test {
	name := p.start.Source
	if column := full.Column(name); column == nil || expr.KindOfField(column.Field) != value.BoolKind {
		diag.Abort(diag.ColumnNotFound.At(p.start.Pos(), "source is %s, but the %s has no boolean column of that name", value.Quote(name), which).
			Suggest("Give a step name=%s, and choose its table with table=", value.Quote(name)))
	}
	return cypherCondition(&syntax.Name{At: p.start.At, Name: name})
}

func cypherCondition(e syntax.Expr) filter.Test {
	return filter.Test{Expr: e, Dialect: syntax.CypherDialect}
}

func elementsOf(which table, ids []uint32) *expr.Vector {
	if which == edgeTable {
		return expr.Edges(ids)
	}
	return expr.Nodes(ids)
}

// eachMatch starts a pipeline with a row for each match of a chain's pattern. Its variables are the
// columns of the last node or edge, and the aliases of some steps.
type eachMatch struct {
	matches *Matches
	names   []string
	which   table
	full    *frame.Table
}

func (*eachMatch) Describe() (name, detail string) { return "Scan", "the matches" }

func (e *eachMatch) Bind(env *rows.Env, _ *rows.Source) *rows.Source {
	pattern := e.matches.pattern
	last, columns := match.NodeSlot(len(pattern.links)), e.full.Columns
	if e.which == edgeTable {
		if last--; last < 0 || pattern.links[last.Index()].Hops != syntax.OneHop {
			columns = nil
		}
	}
	var variables []expr.Variable
	for _, column := range columns {
		variables = append(variables, expr.Variable{Name: column.Field.Name, Kind: expr.KindOfField(column.Field)})
	}
	slots := make([]match.Slot, len(e.names))
	for i, name := range e.names {
		if slots[i], _ = pattern.variable(name); slots[i].IsEdge() && pattern.links[slots[i].Index()].Hops != syntax.OneHop {
			diag.Abort(diag.MultiHopVariable.At(pattern.links[slots[i].Index()].Pos(), "%s stands for several edges, so it has no one value of a column", value.Quote(name)).
				Suggest("Use rows(table='edges', source=%s)", value.Quote(name)))
		}
		variables = append(variables, expr.Variable{Name: lower.Alias(name), Kind: elementsOf(tableOf(slots[i]), nil).Kind()})
	}
	batchOf := func(count int, elements func(match.Slot) []uint32) *rows.Batch {
		batch := &rows.Batch{Batch: expr.Batch{Len: count}}
		var ids []uint32
		if columns != nil {
			ids = elements(last)
		}
		for _, column := range columns {
			batch.Slots = append(batch.Slots, expr.OfRows(column, ids))
		}
		for _, slot := range slots {
			batch.Slots = append(batch.Slots, elementsOf(tableOf(slot), elements(slot)))
		}
		return batch
	}
	return &rows.Source{
		Variables: variables,
		Blank:     func() *rows.Batch { return batchOf(0, func(match.Slot) []uint32 { return []uint32{} }) },
		Open: func(run *kernel.Run, _ *rows.Batch) rows.Stream {
			return rows.Stream{Parts: 1, Part: func(_ int, emit rows.Emit) bool {
				bound := e.matches.bind(env.Run)
				found := match.Enumerate(run, bound.space, &bound.query)
				for {
					scope := run.Scope()
					count := found.Next(scope, expr.BatchRows)
					more := count > 0 && emit(batchOf(count, func(slot match.Slot) []uint32 { return found.Elements(scope, slot)[:count] }))
					if scope.Close(); !more {
						return count == 0
					}
				}
			}}
		},
	}
}
