package lower

import (
	"maps"
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// demand is what later operators need of some rows.
type demand struct {
	search.Wants
	reads reads
	// exprs, unless nil, holds the expressions that do all that reading.
	exprs []syntax.Expr
}

// wholly demands every row, with some variables.
func wholly(names ...string) demand {
	wanted := demand{reads: reads{}}
	for _, name := range names {
		wanted.reads.whole(name)
	}
	return wanted
}

// need adds what an expression reads. One that is random must meet every row for itself.
func (p *planner) need(wanted *demand, e syntax.Expr) {
	p.note(wanted.reads, e)
	if isRandom(e) {
		wanted.Weights, wanted.Distinct = false, false
	}
}

// mostCarried bounds the size of a plan, which is about its operators times their variables.
const mostCarried = 500_000

// carriedBytes is what one variable takes in one operator.
const carriedBytes = 64

// propagate carries a demand from the end of a pipeline to its start.
func (p *planner) propagate(pipeline rows.Pipeline, wanted demand) {
	for _, operator := range slices.Backward(pipeline) {
		if p.carried += len(wanted.reads); p.carried > mostCarried {
			diag.Abort(diag.LimitExceeded.New("the query carries too many variables through too many clauses").
				Suggest("Drop variables with WITH, or gather them in a list"))
		}
		p.run.Poll()
		p.run.Charge(int64(len(wanted.reads))*carriedBytes, "the query's plan")
		if !p.rewrite {
			wanted.Wants = search.Wants{Plain: true}
		}
		switch operator := operator.(type) {
		case *rows.Match:
			p.demandOfMatch(operator, &wanted)
		case *rows.Project:
			wanted = p.demandOfProject(operator, wanted)
			continue
		case *rows.Filter:
			p.need(&wanted, operator.Condition)
		case *rows.Unwind:
			delete(wanted.reads, operator.As)
			p.need(&wanted, operator.List)
		case *rows.Aggregate:
			wanted = p.demandOfAggregate(operator)
			continue
		case *rows.Distinct:
			operator.Early = wanted.Early
			for _, name := range operator.On {
				wanted.reads.whole(name)
			}
			wanted.Weights, wanted.Distinct = true, true
		case *rows.Sort:
			wanted.Wants = search.Wants{}
			for _, key := range operator.Keys {
				p.need(&wanted, key.Expr)
			}
		case *rows.Slice:
			wanted.Wants = search.Wants{Early: wanted.Early || operator.Limit != nil}
		case *rows.Union:
			for i, branch := range operator.Branches {
				operator.Branches[i] = p.finish(branch, demand{Wants: wanted.Wants, reads: maps.Clone(wanted.reads)})
			}
		case *rows.Import:
			for _, name := range operator.Names {
				delete(wanted.reads, name)
			}
		default:
			wanted = p.demandOfOther(operator, wanted)
		}
		// One match for each row is enough only for the operator that has the last word.
		wanted.First, wanted.exprs = false, nil
	}
}

// demandOfOther is for an operator that only says which expressions it evaluates.
func (p *planner) demandOfOther(operator rows.Operator, wanted demand) demand {
	wanted.Wants = search.Wants{}
	if evaluating, ok := operator.(interface{ Exprs() []syntax.Expr }); ok {
		for _, e := range evaluating.Exprs() {
			p.need(&wanted, e)
		}
	}
	return wanted
}

func (p *planner) demandOfProject(project *rows.Project, after demand) demand {
	before := demand{Wants: after.Wants, reads: reads{}}
	if project.Extend {
		maps.Copy(before.reads, after.reads)
		for _, item := range project.Items {
			delete(before.reads, item.Name)
		}
	}
	for _, item := range project.Items {
		name, bare := item.Expr.(*syntax.Name)
		if !bare {
			p.need(&before, item.Expr)
		} else if properties, isRead := after.reads[item.Name]; isRead {
			before.reads.add(name.Name, properties)
		}
	}
	return before
}

func (p *planner) demandOfAggregate(aggregate *rows.Aggregate) demand {
	wanted := wholly()
	wanted.Weights, wanted.Distinct = true, true
	for _, item := range aggregate.Calls {
		call := item.Expr.(*syntax.Function)
		wanted.Weights, wanted.Distinct = wanted.Weights && rows.TakesWeights(call), wanted.Distinct && rows.IgnoresRepeats(call)
	}
	for _, item := range slices.Concat(aggregate.Keys, aggregate.Calls) {
		p.need(&wanted, item.Expr)
		wanted.exprs = append(wanted.exprs, item.Expr)
	}
	return wanted
}

func (p *planner) demandOfMatch(m *rows.Match, wanted *demand) {
	m.Outputs = slices.Sorted(maps.Keys(wanted.reads))
	for _, name := range m.Outputs {
		for _, position := range elementsOf(m, name) {
			// An element that came with the input is passed on from there.
			element := &m.Elements[position]
			element.Read = element.Read || !element.Bound || element.Name != name
		}
	}
	for i := range m.Conditions {
		condition := &m.Conditions[i]
		condition.Operand, condition.Last = p.operand(m, condition.Expr), isRandom(condition.Expr)
		if m.KeepsApart(*condition, "") {
			// The search can meet this test without anything being read.
			continue
		}
		if p.need(wanted, condition.Expr); wanted.exprs != nil {
			wanted.exprs = append(wanted.exprs, condition.Expr)
		}
	}
	m.Wants = wanted.Wants
	for _, path := range m.Paths {
		if _, isRead := wanted.reads[path.Name]; isRead {
			wanted.reads.whole(m.Elements[path.Start].Name)
			wanted.exprs = nil
		}
		delete(wanted.reads, path.Name)
	}
	for i := range m.Elements {
		element := &m.Elements[i]
		if element.Bound {
			wanted.reads.whole(element.Name)
			continue
		}
		if _, isRead := wanted.reads[element.Name]; isRead && element.Link == nil && (m.Wants.Weights || m.Wants.Distinct) {
			element.Views = viewsOf(element, wanted)
		}
		delete(wanted.reads, element.Name)
	}
}
