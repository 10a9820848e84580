package rows

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const groupMemory = "the groups of an aggregation"

// Aggregate makes one row for each distinct value of its keys, in order of first appearance, or
// exactly one if it has none. Its variables are the keys, then the calls.
type Aggregate struct {
	Keys []Item
	// Calls holds items whose expressions are each a *syntax.Function that aggregates.
	Calls []Item
}

func (a *Aggregate) Describe() (name, detail string) {
	if len(a.Keys) == 0 {
		return "Aggregate", describeItems(a.Calls)
	}
	return "Aggregate", describeItems(a.Calls) + " by " + describeItems(a.Keys)
}

// aggregation is an Aggregate, bound.
type aggregation struct {
	env   *Env
	keys  projection
	calls []call
	// rounds says that some call adds floats, whose sum depends on where lanes divide.
	rounds bool
}

// roundingLanes is the number of lanes when that must not depend on the threads.
const roundingLanes = 16

func (a *Aggregate) Bind(env *Env, input *Source) *Source {
	input = unit(input)
	bound := &aggregation{env: env, calls: make([]call, len(a.Calls))}
	var variables []expr.Variable
	bound.keys, variables = env.project(a.Keys, input.Variables)
	for i, item := range a.Calls {
		c := env.bindCall(item.Expr.(*syntax.Function), input.Variables)
		bound.calls[i], bound.rounds = c, bound.rounds || c.rounds()
		variables = append(variables, expr.Variable{Name: item.Name, Kind: c.resultKind()})
	}
	return &Source{
		Variables: variables,
		Open: func(run *kernel.Run, argument *Batch) Stream {
			stream := input.Open(run, argument)
			if a.identifies(stream.Unique, env.Graph) {
				return stream.through(func(batch *Batch, emit Emit) bool { return emit(bound.apart(run, batch)) })
			}
			return bound.all(run, stream)
		},
		Blank: func() *Batch { return bound.apart(env.Run, input.Blank()) },
	}
}

// identifies reports whether some key is a node variable, or its id.
func (a *Aggregate) identifies(node string, graph *expr.Graph) bool {
	return node != "" && slices.ContainsFunc(a.Keys, func(key Item) bool {
		variable, _ := identityOf(key.Expr, graph.NodeID)
		return variable == node
	})
}

// apart aggregates a batch in which every row is a group of its own.
func (a *aggregation) apart(run *kernel.Run, batch *Batch) *Batch {
	scope, slots := run.Scope(), a.keys.appendTo(nil, run, batch)
	var groups []uint32
	for i := range a.calls {
		c := &a.calls[i]
		if c.Star && batch.Weights != nil {
			slots = append(slots, expr.OfInts(batch.Weights, nil))
			continue
		}
		if groups == nil {
			groups = kernel.Sequence(run, 0, batch.Len)
		}
		state := c.start(scope, a.env.Graph)
		state.add(groups, batch.Len, c.args.appendTo(nil, run, batch), batch.Weights)
		slots = append(slots, state.finish(batch.Len).Typed(c.resultKind()))
	}
	scope.Close()
	return newBatch(batch.Len, slots)
}

// groups is the state of an aggregation over one lane.
type groups struct {
	*aggregation
	run     *kernel.Run
	grouper *grouper
	// firsts holds the keys of the groups, in order.
	firsts []*Batch
	states []accumulator
}

func (a *aggregation) newGroups(run *kernel.Run) *groups {
	g := &groups{aggregation: a, run: run, grouper: newGrouper(run, a.env.Graph, len(a.keys), groupMemory), states: make([]accumulator, len(a.calls))}
	for i := range a.calls {
		g.states[i] = a.calls[i].start(run, a.env.Graph)
	}
	return g
}

// place returns the group of each row of some keys.
func (g *groups) place(keys *Batch) []uint32 {
	placed, firsts := g.grouper.add(keys.Slots, keys.Len)
	if firsts != nil {
		first := keys.take(g.run, firsts, 0)
		first.charge(g.run, groupMemory)
		g.firsts = append(g.firsts, first)
	}
	return placed
}

func (g *groups) add(batch *Batch) {
	placed := g.place(newBatch(batch.Len, g.keys.appendTo(nil, g.run, batch)))
	for i, state := range g.states {
		state.add(placed, g.grouper.count, g.calls[i].args.appendTo(nil, g.run, batch), batch.Weights)
	}
}

// merge takes in the groups of a later lane.
func (g *groups) merge(later *groups) {
	placed := kernel.Make[uint32](later.run, later.grouper.count, groupMemory)[:0]
	for _, first := range later.firsts {
		g.run.Poll()
		placed = append(placed, g.place(first)...)
	}
	for i, state := range g.states {
		state.merge(later.states[i], placed, g.grouper.count)
	}
}

func (a *aggregation) all(run *kernel.Run, stream Stream) Stream {
	count := stream.laneCount(run, 1)
	if len(a.keys) == 0 {
		count = stream.laneCount(run, 8)
	}
	if a.rounds {
		count = roundingLanes
	}
	lanes := make([]*groups, max(1, min(count, stream.Parts)))
	lanes[0] = a.newGroups(run)
	stream.lanes(run, len(lanes), func(lane int, batch *Batch) {
		if lanes[lane] == nil {
			lanes[lane] = a.newGroups(run.Scope())
		}
		lanes[lane].add(batch)
	})
	total := lanes[0]
	for i, later := range lanes[1:] {
		if later != nil {
			total.merge(later)
			later.run.Close()
			lanes[i+1] = nil
		}
	}
	result := newBatch(1, nil)
	if len(a.keys) > 0 {
		if total.firsts == nil {
			return Stream{}
		}
		result = concat(run, total.firsts, groupMemory)
	}
	for i, state := range total.states {
		result.Slots = append(result.Slots, state.finish(result.Len).Typed(a.calls[i].resultKind()))
	}
	return streamOf(result)
}

// Distinct keeps the first of the rows that agree on some variables.
type Distinct struct {
	// On names the variables; nil means all that are not hidden.
	On []string
	// Early says that the consumer is likely to stop early, so that rows should not be gathered first.
	Early bool
}

func (d *Distinct) Describe() (name, detail string) { return "Distinct", strings.Join(d.On, ", ") }

func (d *Distinct) Bind(env *Env, input *Source) *Source {
	const what = "the rows of DISTINCT"
	input = unit(input)
	var slots []int
	for slot, variable := range input.Variables {
		if d.On == nil && !syntax.IsHidden(variable.Name) || slices.Contains(d.On, variable.Name) {
			slots = append(slots, slot)
		}
	}
	// sieve returns a function that keeps, of each batch, the rows that it has not met before.
	sieve := func(run *kernel.Run) func(*Batch) *Batch {
		met := newGrouper(run, env.Graph, len(slots), what)
		return func(batch *Batch) *Batch {
			keys := make([]*expr.Vector, len(slots))
			for i, slot := range slots {
				keys[i] = batch.Slots[slot]
			}
			_, firsts := met.add(keys, batch.Len)
			fresh := batch.take(run, firsts, 0)
			fresh.Weights = nil
			return fresh
		}
	}
	return &Source{Variables: input.Variables, Blank: input.Blank, Open: func(run *kernel.Run, argument *Batch) Stream {
		stream := input.Open(run, argument)
		if count := stream.laneCount(run, 1); count > 1 && !d.Early {
			sieves, kept := make([]func(*Batch) *Batch, count), make([][]*Batch, count)
			stream.lanes(run, count, func(lane int, batch *Batch) {
				if sieves[lane] == nil {
					sieves[lane] = sieve(run)
				}
				if fresh := sieves[lane](batch); fresh.Len > 0 {
					fresh.charge(run, what)
					kept[lane] = append(kept[lane], fresh)
				}
			})
			batches := slices.Concat(kept...)
			stream = Stream{Parts: len(batches), Part: func(part int, emit Emit) bool { return emit(batches[part]) }}
		}
		once := Stream{Parts: 1, Part: func(_ int, emit Emit) bool {
			unmet := sieve(run)
			return stream.each(run, 0, stream.Parts, func(batch *Batch) bool {
				fresh := unmet(batch)
				return fresh.Len == 0 || emit(fresh)
			})
		}}
		if d.Early {
			return once
		}
		// Cut anew, what follows can go side by side again.
		if all := once.collect(run, what); all != nil {
			return streamOf(all)
		}
		return Stream{}
	}}
}

// call is an aggregating function, bound.
type call struct {
	*syntax.Function
	args projection
	// kind is that of the first argument.
	kind value.Kind
}

func (env *Env) bindCall(function *syntax.Function, variables []expr.Variable) call {
	items := make([]Item, len(function.Args))
	for i, arg := range function.Args {
		items[i].Expr = arg
	}
	args, kinds := env.project(items, variables)
	bound := call{Function: function, args: args}
	if len(kinds) > 0 {
		bound.kind = kinds[0].Kind
	}
	return bound
}

// IgnoresRepeats reports whether an aggregating call is the same however often each row comes.
func IgnoresRepeats(function *syntax.Function) bool {
	return function.Distinct || function.Name == "min" || function.Name == "max"
}

// TakesWeights reports whether an aggregating call can read one row that stands for several.
func TakesWeights(function *syntax.Function) bool {
	return IgnoresRepeats(function) || function.Name == "count" || function.Name == "sum" || function.Name == "avg"
}

func (c *call) rounds() bool {
	exact := c.kind == value.IntKind || c.kind == value.BoolKind
	return !c.Distinct && (strings.HasPrefix(c.Name, "stdev") || (c.Name == "sum" || c.Name == "avg") && !exact)
}

func (c *call) resultKind() value.Kind {
	switch c.Name {
	case "count":
		return value.IntKind
	case "collect":
		return value.ListKind
	case "min", "max", "percentiledisc":
		return c.kind
	case "sum", "avg":
		if !c.kind.IsNumber() && c.kind != value.BoolKind {
			return value.AnyKind
		}
		if c.Name == "sum" && c.kind != value.FloatKind {
			return value.IntKind
		}
	}
	return value.FloatKind
}

func (c *call) start(run *kernel.Run, graph *expr.Graph) accumulator {
	var state accumulator
	switch c.Name {
	case "count":
		state = &counts{run: run}
	case "sum", "avg":
		state = &sums{run: run, call: c}
	case "min", "max":
		state = &extremes{run: run, greatest: c.Name == "max"}
	case "stdev", "stdevp":
		state = &spreads{run: run, call: c}
	case "collect":
		state = &gathered{run: run, call: c, summarise: func(_ *gathered, items value.List, _ value.Value) value.Value { return items }}
	default:
		state = &gathered{run: run, call: c, summarise: (*gathered).percentile}
	}
	if c.Distinct {
		return &distinctly{gathered: gathered{run: run, call: c}, inner: state, graph: graph, values: dictionary{run: run, what: groupMemory}}
	}
	return state
}
