package wire

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/pandas"
	"github.com/graphistry/libgfql/engine/value"
)

// decoder recurses only as deep as its document, which the readers have bounded.
type decoder struct{ gauge *syntax.Gauge }

func newDecoder(run *kernel.Run) *decoder { return &decoder{&syntax.Gauge{Run: run}} }

var (
	stepTypes = []string{"Node", "Edge", "Chain", "Call", "Let", "Ref"}
	chainKeys = []string{"chain", "where", "track_vars"}
)

// isUntypedChain reports whether a map without a type is a Chain, and not a dictionary of bindings.
func isUntypedChain(n document.Node) bool {
	fields, _ := n.Value.(value.Map)
	_, listed := n.Field("chain").Value.(value.List)
	for _, key := range fields.Keys {
		listed = listed && (key == "chain" || key == "where" || key == "track_vars")
	}
	return listed
}

func (d *decoder) step(n document.Node) syntax.Step {
	d.gauge.Step(n.Pos)
	at := syntax.At(n.Pos)
	switch n.Value.(type) {
	case value.List:
		return &syntax.Chain{At: at, Steps: d.steps(n)}
	case value.Map:
	default:
		diag.Abort(diag.InvalidChain.At(n.Pos, "expected a step, found %s", value.Describe(n.Value)).
			Suggest("A step is such as n(), e_forward() or call('get_degrees')"))
	}
	switch kind := typeOf(n); kind {
	case "Node":
		o := open(n, kind, "filter_dict", "name", "query", "var")
		return &syntax.Node{At: at, Filter: d.filter(o, "filter_dict", "query"), Name: o.name("name"), Var: o.name("var")}
	case "Edge":
		o := open(n, kind, edgeKeys...)
		o.required("direction")
		return d.edge(o)
	case "Chain":
		return d.chain(n)
	case "Call":
		return call(open(n, kind, "function", "params"))
	case "Let", "QueryDAG":
		return d.bindings(open(n, kind, "bindings").required("bindings"), n.Pos)
	case "Ref", "ChainRef":
		return d.ref(open(n, kind, "ref", "chain"))
	case "RemoteGraph":
		diag.Abort(diag.RemoteGraph.At(n.Pos, "RemoteGraph is refused: this engine never uses the network").
			Suggest("Load the tables yourself, and query them as a Graph"))
	case "":
		if isUntypedChain(n) {
			return d.chain(n)
		}
		diag.Abort(diag.MissingParameter.At(n.Pos, `a step needs a "type"`).SuggestNearest("", stepTypes))
	}
	diag.Abort(unknownStep(n))
	return nil
}

func unknownStep(n document.Node) *diag.Error {
	kind := typeOf(n)
	fault := diag.UnknownOperation.At(n.Field("type").Pos, "%s is not a type of step", value.Quote(kind))
	if slices.Contains(predicateTypes(), kind) {
		return fault.Suggest("A predicate belongs in a filter, as in n({'age': gt(30)})")
	}
	return fault.SuggestNearest(kind, stepTypes)
}

func (d *decoder) steps(n document.Node) []syntax.Step {
	list, ok := n.Value.(value.List)
	if !ok {
		diag.Abort(diag.InvalidChain.At(n.Pos, "a chain is a list of steps, not %s", value.Describe(n.Value)).
			Suggest("Put the steps in square brackets"))
	}
	steps := make([]syntax.Step, 0, min(len(list), syntax.MaxSteps))
	for i := range list {
		steps = append(steps, d.step(n.Part(i)))
	}
	return steps
}

func (d *decoder) chain(n document.Node) *syntax.Chain {
	o := open(n, "Chain", chainKeys...)
	chain := d.chainOf(o.required("chain"))
	chain.At = syntax.At(n.Pos)
	chain.Where = append(chain.Where, where(o.Field("where"))...)
	chain.TrackVars = o.flag("track_vars", chain.TrackVars)
	return chain
}

// chainOf reads a list of steps, or a Chain that stands in for one.
func (d *decoder) chainOf(n document.Node) *syntax.Chain {
	if typeOf(n) == "Chain" {
		return d.chain(n)
	}
	return &syntax.Chain{At: syntax.At(n.Pos), Steps: d.steps(n)}
}

func (d *decoder) ref(o object) *syntax.Ref {
	ref := &syntax.Ref{At: syntax.At(o.Pos), Name: o.requiredName("ref")}
	if steps := o.Field("chain"); steps.Value != nil {
		ref.Chain = d.chainOf(steps)
	} else {
		ref.Chain = &syntax.Chain{At: ref.At}
	}
	return ref
}

func (d *decoder) bindings(n document.Node, pos diag.Pos) *syntax.Let {
	let := &syntax.Let{At: syntax.At(pos)}
	for i, name := range as[value.Map](n, "bindings", "a dictionary").Keys {
		bound := n.Part(i)
		let.Bindings = append(let.Bindings, syntax.Binding{At: syntax.At(bound.Key), Name: name, Query: d.step(bound)})
	}
	return let
}

func call(o object) *syntax.Call {
	given := o.Field("params")
	names := as[value.Map](given, "params", "a dictionary").Keys
	syntax.CheckWidth(len(names), given.Pos)
	params := make([]syntax.Param, len(names))
	for i, name := range names {
		param := given.Part(i)
		params[i] = syntax.Param{At: syntax.At(param.Key), Name: name, Value: param.Value}
	}
	return &syntax.Call{At: syntax.At(o.Pos), Function: o.requiredName("function"), Params: params}
}

func (d *decoder) filter(o object, dictionaryKey, queryKey string) syntax.Filter {
	filter := syntax.Filter{Match: d.filterDictionary(o.Field(dictionaryKey), dictionaryKey)}
	if query := o.Field(queryKey); query.Value != nil {
		filter.Query = diag.Must(pandas.Parse(as[string](query, queryKey, "text"), query.Place, d.gauge))
	}
	return filter
}
