package lower

import (
	"iter"
	"maps"
	"slices"

	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
)

// passes lists the rewrites, in the order in which they run. None changes an answer.
//
// After them, demand tells each Match what its consumer can do without. That lets the search choose,
// from the data, where to start and whether to reduce, intersect, stop early or count by weights.
var passes = [...]func(*planner, rows.Pipeline) rows.Pipeline{
	(*planner).mergeFilters, // first, so that the others see its conditions
	(*planner).pushFilters,
	(*planner).unrollTrails, // after the filters of each trail are known
	(*planner).findJoins,
	(*planner).fuseTopK,
	(*planner).countRows,
}

// finish rewrites a pipeline, if that is allowed, and works out what each operator must produce.
func (p *planner) finish(pipeline rows.Pipeline, wanted demand) rows.Pipeline {
	if p.rewrite {
		for _, pass := range passes {
			pipeline = pass(p, pipeline)
		}
	}
	p.propagate(pipeline, wanted)
	return pipeline
}

func matches(pipeline rows.Pipeline) iter.Seq[*rows.Match] {
	return func(yield func(*rows.Match) bool) {
		for _, operator := range pipeline {
			if m, ok := operator.(*rows.Match); ok && !yield(m) {
				return
			}
		}
	}
}

// mergeFilters makes the WHERE of a WITH a condition of the MATCH just before it.
func (p *planner) mergeFilters(pipeline rows.Pipeline) rows.Pipeline {
	var merged rows.Pipeline
	for _, operator := range pipeline {
		if filter, ok := operator.(*rows.Filter); ok {
			if m := p.matchBefore(merged, filter.Condition); m != nil {
				m.Conditions = append(m.Conditions, rows.Condition{Operand: rows.Operand{Expr: filter.Condition}})
				continue
			}
		}
		merged = append(merged, operator)
	}
	return merged
}

// mostLookedBack bounds the projections that a rewrite sees through, which keeps planning linear.
const mostLookedBack = 16

// matchBefore returns the Match that ends a pipeline, apart from projections that leave alone all
// that e reads; or nil.
func (p *planner) matchBefore(pipeline rows.Pipeline, e syntax.Expr) *rows.Match {
	read := p.note(reads{}, e)
	for _, operator := range slices.Backward(pipeline[max(0, len(pipeline)-mostLookedBack):]) {
		project, ok := operator.(*rows.Project)
		if m, isMatch := operator.(*rows.Match); isMatch && !m.Optional {
			return m
		}
		if !ok || slices.ContainsFunc(project.Items, func(item rows.Item) bool {
			_, isRead := read[item.Name]
			return isRead && !isCopy(item)
		}) {
			break
		}
	}
	return nil
}

// mostUnrolled is the longest trail that is spelled out as single edges.
const mostUnrolled = 4

// unrollTrails turns ()-[*2]->() into ()-->()-->(), whose matches can be counted without listing them.
func (p *planner) unrollTrails(pipeline rows.Pipeline) rows.Pipeline {
	for m := range matches(pipeline) {
		read := reads{}
		for _, condition := range m.Conditions {
			p.note(read, condition.Expr)
		}
		for i, element := range m.Elements {
			link := element.Link
			if _, isRead := read[element.Name]; isRead || p.marksHidden || !syntax.IsHidden(element.Name) || element.Through != nil ||
				link == nil || !link.Trail || link.Shortest != syntax.EveryPath {
				continue
			}
			if hops := link.Hops.Max; hops == link.Hops.Min && hops > 0 && hops <= mostUnrolled && len(m.Elements)+2*hops <= search.MaxElements {
				p.unroll(m, i)
			}
		}
	}
	return pipeline
}

func (p *planner) unroll(m *rows.Match, position int) {
	edge, trail := m.Elements[position], *m.Elements[position].Link
	edge.Single = true
	links, from := []int{position}, trail.From
	for hop := 1; ; hop++ {
		link := &search.Link{From: from, To: trail.To, Direction: trail.Direction, Hops: syntax.OneHop, Types: trail.Types}
		edge.Link, edge.Name = link, p.hide("e")
		if m.Elements[links[hop-1]] = edge; hop == trail.Hops.Max {
			break
		}
		from = len(m.Elements)
		link.To, links = from, append(links, from+1)
		m.Elements = append(m.Elements, rows.Element{Name: p.hide("n"), Pos: edge.Pos}, rows.Element{})
	}
	for i, path := range m.Paths {
		if at := slices.Index(path.Links, position); at >= 0 {
			m.Paths[i].Links = slices.Replace(path.Links, at, at+1, links...)
		}
	}
}

// findJoins notes each equality that has one element on one side, and only others on the other.
// If the search comes to that element with no edge to follow, it looks it up by hash.
func (p *planner) findJoins(pipeline rows.Pipeline) rows.Pipeline {
	for m := range matches(pipeline) {
		for _, condition := range m.Conditions {
			equality, ok := condition.Expr.(*syntax.Binary)
			if !ok || equality.Op != syntax.Eq || isRandom(equality) || hasSubquery(equality) {
				continue
			}
			left, right := p.operand(m, equality.Left), p.operand(m, equality.Right)
			for _, join := range [...]rows.Join{{Key: left, Probe: right}, {Key: right, Probe: left}} {
				if len(join.Key.Reads) != 1 || len(join.Probe.Reads) == 0 {
					continue
				}
				key := elementNamed(m, join.Key.Reads[0])
				if key >= 0 && !m.Elements[key].Bound && !slices.Contains(join.Probe.Needs, key) &&
					(m.Elements[key].Link == nil || !m.Elements[key].Link.Trail) {
					m.Joins = append(m.Joins, join)
				}
			}
		}
	}
	return pipeline
}

// operand works out which variables and elements an expression within a Match reads.
func (p *planner) operand(m *rows.Match, e syntax.Expr) rows.Operand {
	operand := rows.Operand{Expr: e, Reads: slices.Sorted(maps.Keys(p.note(reads{}, e)))}
	for _, name := range operand.Reads {
		operand.Needs = append(operand.Needs, elementsOf(m, name)...)
	}
	return operand
}

// elementsOf returns the elements that one of a Match's variables is made of.
func elementsOf(m *rows.Match, name string) []int {
	if position := elementNamed(m, name); position >= 0 {
		return []int{position}
	}
	for _, path := range m.Paths {
		if path.Name == name {
			return append([]int{path.Start}, path.Links...)
		}
	}
	return nil
}

// fuseTopK moves a window into the sort before it, which then keeps only so many rows.
func (*planner) fuseTopK(pipeline rows.Pipeline) rows.Pipeline {
	var fused rows.Pipeline
	var open *rows.Sort // a sort since which no operator has added or dropped a row
	for _, operator := range pipeline {
		switch operator := operator.(type) {
		case *rows.Sort:
			open = operator
		case *rows.Project:
		case *rows.Slice:
			if open != nil && open.Limit == nil && (open.Skip == nil || operator.Skip == nil) {
				if open.Limit = operator.Limit; operator.Skip != nil {
					open.Skip = operator.Skip
				}
				continue
			}
			open = nil
		default:
			open = nil
		}
		fused = append(fused, operator)
	}
	return fused
}

// countRows turns count(x) into count(*) where a pattern has just bound x, so that nothing reads x.
func (p *planner) countRows(pipeline rows.Pipeline) rows.Pipeline {
	for at, operator := range pipeline {
		aggregate, ok := operator.(*rows.Aggregate)
		if !ok {
			continue
		}
		for i, item := range aggregate.Calls {
			call := item.Expr.(*syntax.Function)
			if call.Name != "count" || call.Star || call.Distinct {
				continue
			}
			if name, bare := call.Args[0].(*syntax.Name); bare {
				if m := p.matchBefore(pipeline[:at], name); m != nil && elementsOf(m, name.Name) != nil {
					aggregate.Calls[i].Expr = &syntax.Function{At: call.At, Name: "count", Star: true}
				}
			}
		}
	}
	return pipeline
}
