package calls

import (
	"cmp"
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
	// Columns names the columns of Rows.
	Columns []string
}

const degreeProcedure = "graphistry.degree"

// BindProcedure checks a CALL whose arguments have the given values. The one argument, if any, is a map
// that mixes the call's parameters with the algorithm's.
func BindProcedure(call *syntax.ProcedureCall, args []value.Value) (procedure *Procedure, err error) {
	defer diag.Catch(&err)
	var options value.Map
	if len(args) > 0 {
		options = as[value.Map](args[0])
	}
	columns := diag.Must(ProcedureColumns(call, options))
	if call.Name == degreeProcedure {
		if len(args) > 0 {
			return nil, diag.UnknownParameter.At(call.Pos(), "%s takes no argument", call.Name).Suggest("Rename its columns with YIELD ... AS")
		}
		return &Procedure{diag.Must(findSpec(safelist(), "get_degrees").bind(call.Pos(), nil)), columns}, nil
	}
	if len(args) > 1 || len(args) == 1 && !is[value.Map](args[0]) {
		return nil, diag.ParameterType.At(call.Pos(), "%s takes one map of options, or no argument", call.Name)
	}
	library, algorithm := splitProcedure(call.Name)
	given := diag.Must(sortOptions(library, algorithm, options, call.Pos()))
	if findSpec(library.variants, algorithm).output.ofEdges && entry(given, "out_col") == nil {
		given = withEntry(given, "out_col", algorithm)
	}
	return &Procedure{diag.Must(library.bind(call.Pos(), paramsOf(given, call.Pos()))), columns}, nil
}

// ProcedureColumns returns the columns of a procedure's rows. Of its options it reads only out_col.
func ProcedureColumns(call *syntax.ProcedureCall, options value.Map) ([]string, error) {
	if call.Name == degreeProcedure {
		return []string{"nodeId", "degree", "degree_in", "degree_out"}, nil
	}
	library, algorithm := splitProcedure(call.Name)
	if library == nil {
		return nil, diag.UnknownProcedure.At(call.Pos(), "there is no procedure %s", value.Quote(call.Name)).
			Suggest("Use %s, or an algorithm of graphistry.igraph, graphistry.cugraph or graphistry.nx", degreeProcedure)
	}
	chosen := findSpec(library.variants, algorithm)
	switch {
	case chosen == nil:
		return nil, library.unknownVariant(call.Pos(), algorithm)
	case call.Write:
		return nil, nil
	case chosen.output.columns == nil:
		return nil, diag.InvalidValue.At(call.Pos(), "%s gives a subgraph, not rows", call.Name).Suggest("Use CALL %s.write()", call.Name)
	}
	keys, renamed := []string{"nodeId"}, as[string](entry(options, "out_col"))
	if chosen.output.ofEdges {
		// Here an edge column is named after its algorithm, as a node column is.
		keys, renamed = []string{"source", "destination"}, cmp.Or(renamed, algorithm)
	}
	if slices.Contains(keys, renamed) {
		return nil, diag.DuplicateName.At(call.Pos(), "out_col cannot be %q, which is the column of ids", renamed)
	}
	return append(keys, chosen.output.names(algorithm, renamed)...), nil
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
	nested := entry(options, "params")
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
	return withEntry(withEntry(given, "alg", algorithm), "params", params), nil
}

// Rows returns a row for each node or edge of the graph that Run returned: its id or ends, and its new columns.
func (p *Procedure) Rows(run *kernel.Run, result *graph.Graph) *frame.Table {
	table, keys := result.Nodes(run).Selected(), []string{result.Keys.Node}
	if p.chosen.output.ofEdges {
		table, keys = result.Edges().Selected(), []string{result.Keys.Source, result.Keys.Destination}
	}
	rows := &frame.Table{Len: table.Len}
	for i, name := range append(keys, p.Columns[len(keys):]...) {
		rows.Columns = append(rows.Columns, table.Column(name).Renamed(p.Columns[i]))
	}
	return rows
}
