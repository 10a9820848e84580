package plan

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// let runs named queries in dependency order, and returns one of them.
type let struct {
	names     []string
	operators []Operator
	// needs holds the bindings of this let that each one refers to.
	needs [][]int
	// waves lists the bindings so that each needs only those of earlier waves.
	waves [][]int
	// outermost is set for the let to which the output option applies.
	outermost bool
}

// scope is a let while it is built, within the lets around it.
type scope struct {
	outer   *scope
	let     *let
	indexOf map[string]int
	// building is the binding in hand.
	building int
}

// bindings holds the results of a let while it runs, within those of the lets around it.
type bindings struct {
	outer   *bindings
	let     *let
	results []State
}

func (b *builder) let(written *syntax.Let) *let {
	l := &let{needs: make([][]int, len(written.Bindings))}
	inner := &scope{outer: b.scope, let: l, indexOf: map[string]int{}}
	for i, binding := range written.Bindings {
		if _, taken := inner.indexOf[binding.Name]; taken {
			diag.Abort(diag.DuplicateName.At(binding.Pos(), "the let binds %s twice", value.Quote(binding.Name)).
				Suggest("Give each binding a name of its own"))
		}
		inner.indexOf[binding.Name], l.names = i, append(l.names, binding.Name)
	}
	b.scope = inner
	for i, binding := range written.Bindings {
		inner.building = i
		l.operators = append(l.operators, b.step(binding.Query))
	}
	b.scope = inner.outer
	l.schedule(written)
	return l
}

// schedule sorts the bindings into waves, and aborts if some refer to each other in a cycle.
func (l *let) schedule(written *syntax.Let) {
	waiting, dependents := make([]int, len(l.needs)), make([][]int, len(l.needs))
	var ready []int
	for i, needs := range l.needs {
		for _, needed := range needs {
			dependents[needed] = append(dependents[needed], i)
		}
		if waiting[i] = len(needs); waiting[i] == 0 {
			ready = append(ready, i)
		}
	}
	for len(ready) > 0 {
		wave := ready
		l.waves, ready = append(l.waves, wave), nil
		for _, done := range wave {
			for _, dependent := range dependents[done] {
				if waiting[dependent]--; waiting[dependent] == 0 {
					ready = append(ready, dependent)
				}
			}
		}
	}
	if stuck := slices.IndexFunc(waiting, func(count int) bool { return count > 0 }); stuck >= 0 {
		cycle := l.cycleFrom(stuck, waiting)
		names := make([]string, len(cycle))
		for i, binding := range cycle {
			names[i] = l.names[binding]
		}
		diag.Abort(diag.CyclicBinding.At(written.Bindings[cycle[0]].Pos(), "the bindings refer to each other in a cycle: %s", strings.Join(names, " -> ")).
			Suggest("Make one of them read the input graph instead"))
	}
}

// cycleFrom follows bindings that still wait, each of which needs another, until one comes again.
func (l *let) cycleFrom(binding int, waiting []int) []int {
	var trail []int
	for !slices.Contains(trail, binding) {
		trail = append(trail, binding)
		needs := l.needs[binding]
		binding = needs[slices.IndexFunc(needs, func(needed int) bool { return waiting[needed] > 0 })]
	}
	return append(trail[slices.Index(trail, binding):], binding)
}

func (l *let) Run(x Execution, in State) State {
	output := l.output(x)
	if output < 0 {
		return in
	}
	trace := x.Trace.Add("Let, returning %s", value.Quote(l.names[output]))
	x.bindings = &bindings{outer: x.bindings, let: l, results: make([]State, len(l.names))}
	// A dry run has checked them all, so only those that the output reads need to run.
	wanted := l.neededFor(output)
	for _, wave := range l.waves {
		wave = slices.DeleteFunc(slices.Clone(wave), func(i int) bool { return !wanted[i] && !x.Dry })
		traces := make([]*Trace, len(wave))
		for task, i := range wave {
			traces[task] = trace.Add("%s =", l.names[i])
		}
		run := func(task int) {
			own := x
			own.Trace = traces[task]
			x.bindings.results[wave[task]] = l.operators[wave[task]].Run(own, State{Graph: in.Graph})
		}
		if !x.Dry {
			x.Run.Each(len(wave), run)
			continue
		}
		// In order, so that of several faults the same one is always reported.
		for task := range wave {
			run(task)
		}
	}
	return trace.finish(x, x.bindings.results[output])
}

// output returns the binding that is the let's result, or -1 if it has none.
func (l *let) output(x Execution) int {
	if !l.outermost || x.Output == "" {
		return len(l.names) - 1
	}
	output := slices.Index(l.names, x.Output)
	if output < 0 {
		diag.Abort(diag.UnknownBinding.New("output is %s, which the let does not bind", value.Quote(x.Output)).SuggestNearest(x.Output, l.names))
	}
	return output
}

func (l *let) neededFor(output int) []bool {
	wanted := make([]bool, len(l.names))
	wanted[output] = true
	for _, wave := range slices.Backward(l.waves) {
		for _, i := range wave {
			for _, needed := range l.needs[i] {
				wanted[needed] = wanted[needed] || wanted[i]
			}
		}
	}
	return wanted
}

// ref runs a chain on the result of a binding.
type ref struct {
	let     *let
	binding int
	chain   Operator
}

func (b *builder) ref(written *syntax.Ref) *ref {
	var owner *scope
	var visible []string
	for s := b.scope; s != nil; s = s.outer {
		if i, ok := s.indexOf[written.Name]; ok {
			// Within a binding, its own name means the one that it shadows, if there is one.
			if owner = s; i != s.building {
				break
			}
		}
		visible = append(visible, s.let.names...)
	}
	if owner == nil {
		diag.Abort(diag.UnknownBinding.At(written.Pos(), "no let around this ref binds %s", value.Quote(written.Name)).
			Suggest("Bind it with let({%s: ...})", value.Quote(written.Name)).SuggestNearest(written.Name, visible))
	}
	r := &ref{let: owner.let, binding: owner.indexOf[written.Name], chain: sequence{}}
	owner.let.needs[owner.building] = append(owner.let.needs[owner.building], r.binding)
	if written.Chain != nil {
		r.chain = b.step(written.Chain)
	}
	return r
}

func (r *ref) Run(x Execution, _ State) State {
	held := x.bindings
	for held.let != r.let {
		held = held.outer
	}
	x.Trace.Add("Ref %s", value.Quote(r.let.names[r.binding]))
	return r.chain.Run(x, held.results[r.binding])
}
