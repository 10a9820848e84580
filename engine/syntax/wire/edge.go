package wire

import (
	"math"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// traversalKeys are those that an edge step shares with the hop call. A step with min_hops=0 always
// keeps its seeds, which is all that pygraphistry's include_zero_hop_seed asks for.
var (
	traversalKeys = []string{
		"direction", "hops", "to_fixed_point", "edge_match", "min_hops", "max_hops", "edge_query",
		"source_node_match", "source_node_query", "destination_node_match", "destination_node_query",
		"output_min_hops", "output_max_hops", "label_node_hops", "label_edge_hops", "label_seeds",
		"include_zero_hop_seed",
	}
	edgeKeys = append([]string{"name", "var"}, traversalKeys...)
	hopKeys  = append([]string{"nodes", "return_as_wave_front", "target_wave_front", "engine"}, traversalKeys...)
)

// Engines are the values of pygraphistry's engine parameter, which is checked and changes no answer.
var Engines = []string{"auto", "pandas", "cudf", "dask", "dask_cudf", "polars", "polars-gpu"}

// HopCall is the hop call, which means the chain [n(seeds), edge, n()].
type HopCall struct {
	// Seeds gives the ids to start from: a Literal list, a ListOf or a Parameter. Nil is every node.
	Seeds syntax.Expr
	Edge  *syntax.Edge
	// WaveFront keeps only the nodes that fill the last step.
	WaveFront bool
}

// Hop reads the parameters of call('hop', ...).
func Hop(call *syntax.Call, gauge *syntax.Gauge) (hop HopCall, err error) {
	defer diag.Catch(&err)
	var builder document.Builder
	d := decoder{gauge}
	params := builder.Begin(call.Pos())
	for _, param := range call.Params {
		if param.Name == "type" {
			return hop, diag.UnknownParameter.At(param.Pos(), `hop has no parameter "type"`).Suggest("Filter edges with edge_match")
		}
		builder.Set(params, param.Name, param.Pos(), document.Of(param.Value, param.Pos()))
	}
	o := open(builder.Map(params), "hop", hopKeys...)
	o.choice("engine", Engines...)
	if target := o.Field("target_wave_front"); target.Value != nil {
		return hop, diag.Unsupported.At(target.Pos, "hop does not take target_wave_front").
			Suggest("End a chain with a node step: [n(...), e_forward(...), n({'id': is_in([...])})]")
	}
	if seeds := o.Field("nodes"); seeds.Value != nil {
		hop.Seeds = d.list(seeds, "nodes")
	}
	hop.Edge, hop.WaveFront = d.edge(o), o.flag("return_as_wave_front", false)
	return hop, nil
}

func (d *decoder) edge(o object) *syntax.Edge {
	o.flag("include_zero_hop_seed", false)
	return &syntax.Edge{
		At:            syntax.At(o.Pos),
		Direction:     syntax.Direction(o.choice("direction", "forward", "reverse", "undirected")),
		Hops:          o.hops(),
		Filter:        d.filter(o, "edge_match", "edge_query"),
		Source:        d.filter(o, "source_node_match", "source_node_query"),
		Destination:   d.filter(o, "destination_node_match", "destination_node_query"),
		Output:        o.outputSlice(),
		LabelNodeHops: o.name("label_node_hops"),
		LabelEdgeHops: o.name("label_edge_hops"),
		LabelSeeds:    o.flag("label_seeds", false),
		Name:          o.name("name"),
		Var:           o.name("var"),
	}
}

// count returns a number of hops, or fallback if it is absent.
func (o object) count(key string, fallback int) int {
	field := o.Field(key)
	switch count := field.Value.(type) {
	case nil:
		return fallback
	case uint64:
		return math.MaxInt
	case int64:
		if count >= 0 {
			return int(count)
		}
		diag.Abort(diag.InvalidHops.At(field.Pos, "%s cannot be negative, and is %d", key, count).
			Suggest("For no bound, use to_fixed_point=True"))
	case value.Map:
		if IsParameter(count) {
			diag.Abort(diag.InvalidHops.At(field.Pos, "%s cannot be a parameter", key).Suggest("Write the number in the query"))
		}
	}
	diag.Abort(diag.InvalidHops.At(field.Pos, "%s must be a whole number, not %s", key, value.Describe(field.Value)))
	return 0
}

func (o object) hops() syntax.Hops {
	most := o.count("max_hops", o.count("hops", 1))
	hops := syntax.Hops{Min: o.count("min_hops", min(1, most)), Max: most}
	if o.flag("to_fixed_point", false) {
		hops = syntax.Hops{Min: o.count("min_hops", 1), Max: syntax.Unbounded}
	} else if hops.Min > most {
		diag.Abort(diag.InvalidHops.At(o.Field("min_hops").Pos, "min_hops is %d, but the step takes at most %d", hops.Min, most).
			Suggest("Raise max_hops, or use to_fixed_point=True"))
	}
	syntax.CheckHops(hops, o.Pos)
	return hops
}

func (o object) outputSlice() *syntax.Hops {
	low, high := o.count("output_min_hops", 0), o.count("output_max_hops", syntax.Unbounded)
	switch {
	case high == syntax.Unbounded && low == 0:
		return nil
	case high != syntax.Unbounded && low > high:
		diag.Abort(diag.InvalidHops.At(o.Field("output_min_hops").Pos, "output_min_hops is %d, above output_max_hops at %d", low, high))
	}
	return &syntax.Hops{Min: min(low, syntax.MaxHops), Max: min(high, syntax.MaxHops)}
}
