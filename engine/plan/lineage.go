package plan

import "slices"

// lineage is the operators that lead to some state, last first. Each binding of a let reads one graph,
// so whatever a plan's shape, its answer comes from its input through a single line of them.
type lineage struct {
	last    Operator
	earlier *lineage
}

// graphOnly drops rows and matches, as entering a let does.
type graphOnly struct{}

func (graphOnly) Run(_ Execution, in State) State { return State{Graph: in.Graph} }

// tracer holds the lineage of each let's input, and of the bindings traced so far.
type tracer struct {
	x        Execution
	inputs   map[*let]*lineage
	bindings map[*let]map[int]*lineage
}

// lineageOf returns operators, of which none is a sequence, let or ref, that have the same answer as one.
func lineageOf(x Execution, operator Operator) (operators sequence) {
	t := tracer{x, map[*let]*lineage{}, map[*let]map[int]*lineage{}}
	for line := t.after(operator, nil); line != nil; line = line.earlier {
		operators = append(operators, line.last)
	}
	slices.Reverse(operators)
	return operators
}

func (t *tracer) after(operator Operator, before *lineage) *lineage {
	switch operator := operator.(type) {
	case sequence:
		for _, each := range operator {
			before = t.after(each, before)
		}
		return before
	case *let:
		output := operator.output(t.x)
		if output < 0 {
			return before
		}
		t.inputs[operator], t.bindings[operator] = &lineage{graphOnly{}, before}, map[int]*lineage{}
		return t.binding(operator, output)
	case *ref:
		return t.after(operator.chain, t.binding(operator.let, operator.binding))
	default:
		return &lineage{operator, before}
	}
}

func (t *tracer) binding(l *let, i int) *lineage {
	if t.bindings[l][i] == nil {
		t.bindings[l][i] = t.after(l.operators[i], t.inputs[l])
	}
	return t.bindings[l][i]
}
