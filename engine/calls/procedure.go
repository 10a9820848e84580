package calls

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Procedure is a call as Cypher's CALL spells it. With .write() its answer is the graph that Run returns;
// without, it is the Rows of that graph.
type Procedure struct {
	*Bound
	ofEdges bool
	values  []string
}

const degreeProcedure = "graphistry.degree"

// BindProcedure checks a CALL whose arguments have the given values. The one argument, if any, is a map
// that mixes the call's parameters with the algorithm's.
func BindProcedure(call *syntax.ProcedureCall, args []value.Value) (*Procedure, error) {
	options, isMap := value.Map{}, len(args) == 0
	if len(args) == 1 {
		options, isMap = args[0].(value.Map)
	}
	if !isMap {
		return nil, diag.ParameterType.At(call.Pos(), "the procedure %s takes one map of options, or no argument", value.Quote(call.Name))
	}
	if call.Name == degreeProcedure {
		bound, err := findSpec(safelist(), "get_degrees").bind(call.Pos(), paramsOf(options, call.Pos()))
		if err != nil {
			return nil, err
		}
		return &Procedure{Bound: bound, values: []string{bound.args.text("col"), bound.args.text("degree_in"), bound.args.text("degree_out")}}, nil
	}
	library, algorithm := splitProcedure(call.Name)
	if library == nil {
		return nil, diag.UnknownProcedure.At(call.Pos(), "there is no procedure %s", value.Quote(call.Name)).
			Suggest("Use %s, or an algorithm of graphistry.igraph, graphistry.cugraph or graphistry.nx", degreeProcedure)
	}
	given, err := sortOptions(library, algorithm, options, call.Pos())
	if err != nil {
		return nil, err
	}
	bound, err := library.bind(call.Pos(), paramsOf(given, call.Pos()))
	if err != nil {
		return nil, err
	}
	switch out := bound.chosen.output; {
	case out.columns != nil:
		return &Procedure{bound, out.ofEdges, out.names(bound.args)}, nil
	case !call.Write:
		return nil, diag.InvalidValue.At(call.Pos(), "%s gives a subgraph, not rows", call.Name).Suggest("Use CALL %s.write()", call.Name)
	}
	return &Procedure{Bound: bound}, nil
}

func splitProcedure(name string) (library *spec, algorithm string) {
	for prefix, library := range map[string]*spec{
		"graphistry.igraph.":  findSpec(safelist(), "compute_igraph"),
		"graphistry.cugraph.": findSpec(safelist(), "compute_cugraph"),
		"graphistry.nx.":      networkxCall(),
	} {
		if algorithm, found := strings.CutPrefix(name, prefix); found {
			return library, algorithm
		}
	}
	return nil, ""
}

// sortOptions moves the options that are not the call's own into its params.
func sortOptions(library *spec, algorithm string, options value.Map, pos diag.Pos) (given value.Map, err error) {
	nested, _ := options.Get("params")
	if nested != nil && !is[value.Map](nested) {
		return given, diag.ParameterType.At(pos, "the option params must be a map, not %s", value.Describe(nested))
	}
	params := value.Map{Keys: slices.Clone(as[value.Map](nested).Keys), Values: slices.Clone(as[value.Map](nested).Values)}
	inParams := map[string]bool{}
	for _, name := range params.Keys {
		inParams[name] = true
	}
	for i, name := range options.Keys {
		switch {
		case name != "alg" && slices.ContainsFunc(library.params, func(p param) bool { return p.name == name }):
			given = withEntry(given, name, options.Values[i])
		case inParams[name]:
			return given, diag.DuplicateName.At(pos, "the option %s is given both by itself and in params", value.Quote(name))
		default:
			params.Keys, params.Values = append(params.Keys, name), append(params.Values, options.Values[i])
		}
	}
	// Here an edge column is named after its algorithm, as a node column is.
	if chosen := findSpec(library.variants, algorithm); chosen != nil && chosen.output.ofEdges {
		if name, _ := given.Get("out_col"); name == nil {
			given = withEntry(given, "out_col", algorithm)
		}
	}
	return withEntry(withEntry(given, "alg", algorithm), "params", params), nil
}

// Columns returns the names of the columns of Rows.
func (p *Procedure) Columns() []string {
	if p.ofEdges {
		return append([]string{"source", "destination"}, p.values...)
	}
	return append([]string{"nodeId"}, p.values...)
}

// Rows returns a row for each node or edge of the graph that Run returned: its id or ends, and its new columns.
func (p *Procedure) Rows(run *kernel.Run, result *graph.Graph) *frame.Table {
	table, keys := result.Nodes(run).Selected(), []string{result.Keys.Node}
	if p.ofEdges {
		table, keys = result.Edges().Selected(), []string{result.Keys.Source, result.Keys.Destination}
	}
	rows, names := &frame.Table{Len: table.Len}, p.Columns()
	for i, name := range append(keys, p.values...) {
		rows.Columns = append(rows.Columns, table.Column(name).Renamed(names[i]))
	}
	return rows
}
