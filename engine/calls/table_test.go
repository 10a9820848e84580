package calls

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func TestFaultsAreCoded(t *testing.T) {
	g := graphOf("{'id':['a','b'],'v':[0,0]}", "{'s':['a','b'],'d':['b','a'],'w':[1,-1],'z':[0,1],'n':[1,null]}")
	for _, test := range []struct {
		function, params string
		kind             diag.Kind
		says             string
	}{
		{"get_degree", "{}", diag.UnknownCall, `Did you mean "get_degrees"?`},
		{"compute_igraph", "{}", diag.MissingParameter, `"alg"`},
		{"compute_igraph", "{'alg':null}", diag.ParameterType, "must be a string"},
		{"get_degrees", "{'col':1}", diag.ParameterType, "col of get_degrees must be a column name"},
		{"get_degrees", "{'cols':'k'}", diag.UnknownParameter, `Did you mean "col"?`},
		{"get_degrees", "{'engine':'steam'}", diag.InvalidValue, `"pandas"`},
		{"get_degrees", "{'col':'id'}", diag.ColumnExists, `"id"`},
		{"get_degrees", "{'col':'degree_in'}", diag.DuplicateName, "twice"},
		{"get_topological_levels", "{'allow_cycles':false}", diag.CyclicGraph, "allow_cycles"},
		{"encode_point_color", "{'column':'w'}", diag.ColumnNotFound, "node table"},
		{"encode_point_color", "{'column':'v','palette':[],'categorical_mapping':{}}", diag.InvalidValue, "together"},
		{"bind", "{'node':'key'}", diag.ColumnNotFound, `"key"`},
		{"filter_nodes_by_dict", "{'filter_dict':{'u':1}}", diag.ColumnNotFound, `"u"`},
		{"hypergraph", "{'opts':{'TITEL':'t'}}", diag.UnknownParameter, `Did you mean "TITLE"?`},
		{"hypergraph", "{'opts':{'TITLE':'type'}}", diag.InvalidValue, "same column"},
		{"hypergraph", "{'entity_types':['u']}", diag.ColumnNotFound, `"u"`},
		{"compute_igraph", "{'alg':'community_walktrap'}", diag.UnknownAlgorithm, "community_leiden, community_multilevel"},
		{"compute_igraph", "{'alg':'pagerank','out_col':'id'}", diag.ColumnExists, `"id"`},
		{"compute_igraph", "{'alg':'spanning_tree','out_col':'t'}", diag.InvalidValue, "subgraph"},
		{"compute_igraph", "{'alg':'pagerank','params':{'damping':2}}", diag.InvalidValue, "from 0 to 1"},
		{"compute_igraph", "{'alg':'pagerank','params':{'alpha':0.5}}", diag.UnknownParameter, `"alpha"`},
		{"compute_igraph", "{'alg':'pagerank','params':{'vertices':[0]}}", diag.RefusedParameter, `"vertices"`},
		{"compute_igraph", "{'alg':'pagerank','params':{'weights':'ww'}}", diag.ColumnNotFound, `Did you mean "w"?`},
		{"compute_igraph", "{'alg':'pagerank','params':{'weights':'w'}}", diag.InvalidWeight, "-1"},
		{"compute_igraph", "{'alg':'pagerank','params':{'weights':'n'}}", diag.InvalidWeight, "null"},
		{"compute_igraph", "{'alg':'pagerank','params':{'weights':'s'}}", diag.InvalidWeight, "column of numbers"},
		{"compute_igraph", "{'alg':'pagerank','params':{'weights':[1]}}", diag.InvalidValue, "2 rows"},
		{"compute_igraph", "{'alg':'betweenness','params':{'weights':'z'}}", diag.InvalidWeight, "above 0"},
		{"compute_igraph", "{'alg':'personalized_pagerank','params':{'reset':'v'}}", diag.InvalidValue, "positive"},
		{"compute_igraph", "{'alg':'personalized_pagerank','params':{'reset_vertices':2}}", diag.NodeNotFound, "row 2"},
		{"compute_cugraph", "{'alg':'bfs'}", diag.MissingParameter, `"start"`},
		{"compute_cugraph", "{'alg':'sssp','params':{'source':'q'}}", diag.NodeNotFound, `"q"`},
		{"compute_cugraph", "{'alg':'katz_centrality','params':{'alpha':3}}", diag.NotConverged, "Lower alpha"},
	} {
		_, err := try(kernel.Background(), g, test.function, parsed(test.params))
		assert.True(t, test.kind.Has(err), "%s %s: %v", test.function, test.params, err)
		assert.ErrorContains(t, err, test.says)
	}
}

// requiredArguments gives a value to each parameter that some call cannot do without.
const requiredArguments = `{'filter_dict':{'v':1},'nodes':['a'],'node':'a','attribute':1,'column':'v','name':'n','description':'d',
	'start':'a','source':'a','n':'a','ring_col':'v','time_col':'t'}`

func required(params []param) (given value.Map) {
	for _, p := range params {
		if v, known := parsed(requiredArguments).Get(p.name); known && (p.required || p.name == "start") {
			given = withEntry(given, p.name, v)
		}
	}
	return given
}

// everyCall binds each algorithm of the calls that are not layouts, with the least arguments.
func everyCall(t *testing.T) map[string]*Bound {
	bound := map[string]*Bound{}
	bind := func(name string, s *spec, given value.Map) {
		call, err := s.bind(diag.NoPos, paramsOf(given, diag.NoPos))
		require.NoError(t, err)
		bound[name] = call
	}
	for _, s := range slices.Concat(analysisCalls(), transformCalls(), metadataCalls()) {
		bind(s.name, s, required(s.params))
	}
	for _, s := range []*spec{igraphCall(), cugraphCall(), networkxCall()} {
		for _, variant := range s.variants {
			for _, directed := range []bool{true, false} {
				bind(fmt.Sprint(s.name, " ", variant.name, " ", directed), s,
					value.NewMap([]string{"alg", "params", "directed"}, value.List{variant.name, required(variant.params), directed}))
			}
		}
	}
	return bound
}

func schemaOf(run *kernel.Run, g *graph.Graph) string {
	return fmt.Sprint(g.Nodes(run).Selected().Schema(), g.Edges().Selected().Schema(), g.Keys)
}

func TestEveryCallWorksOnAwkwardGraphs(t *testing.T) {
	messy := graphOf("{'id':['a',null,'b','a','c','e'],'v':[1,2,1,3,1,2]}",
		"{'s':['a','a','b',null,'z','c','c'],'d':['b','b','a','a','b','c','b'],'v':[1,1,1,2,2,1,3]}")
	oneNode := graphOf("{'id':['a'],'v':[1]}", "{'s':['a'],'d':['a'],'v':[1]}")
	graphs := map[string]*graph.Graph{
		"empty":        messy.Blank(kernel.Background()),
		"one loop":     oneNode,
		"one node":     called(t, oneNode, "prune_self_edges", "{}"),
		"disconnected": graphOf("{'id':['a','b','c','d','e'],'v':[1,1,2,2,3]}", "{'s':['a','c'],'d':['b','d'],'v':[1,2]}"),
		"messy":        messy,
		"selected":     called(t, messy, "filter_nodes_by_dict", "{'filter_dict':{'v':[2,3]}}"),
	}
	for name, call := range everyCall(t) {
		for shape, g := range graphs {
			t.Run(name+" on "+shape, func(t *testing.T) {
				run := kernel.Background()
				result := call.Run(run, g, filter.Env{})
				assert.Equal(t, schemaOf(run, call.Run(run, g.Blank(run), filter.Env{})), schemaOf(run, result))
				for _, table := range []*frame.Table{result.Nodes(run).Selected(), result.Edges().Selected()} {
					for _, column := range table.Columns {
						assert.Equal(t, table.Len, column.Array(run).Len)
					}
				}
			})
		}
	}
}

func TestNullDanglingAndRepeatedIDsChangeNoOtherAnswer(t *testing.T) {
	clean := graphOf("{'id':['a','b','c','e']}", "{'s':['a','a','b','c'],'d':['b','b','c','a']}")
	messy := graphOf("{'id':[null,'a','b','a','c','e']}", "{'s':['z','a','a',null,'b','c'],'d':['a','b','b','a','c','a']}")
	for name, call := range everyCall(t) {
		if call.chosen.output.columns == nil {
			continue
		}
		run, rows := kernel.Background(), []uint32{kernel.None, 0, 1, 0, 2, 3}
		answer := func(g *graph.Graph) *frame.Table { return call.Run(run, g, filter.Env{}).Nodes(run).Selected() }
		if call.chosen.output.ofEdges {
			rows[3] = kernel.None
			answer = func(g *graph.Graph) *frame.Table {
				return call.Run(run, g, filter.Env{}).Edges().Selected().Without("s", "d")
			}
		}
		assert.Equal(t, printed(answer(clean).Take(rows)), printed(answer(messy)), name)
	}
}

func TestProcedures(t *testing.T) {
	g := graphOf("", "{'s':['a','b'],'d':['b','c']}")
	rows := func(name string, args ...value.Value) (string, error) {
		procedure, err := BindProcedure(&syntax.ProcedureCall{Name: name}, args)
		if err != nil {
			return "", err
		}
		return printed(procedure.Rows(kernel.Background(), procedure.Run(kernel.Background(), g, filter.Env{}))), nil
	}
	assert.Equal(t, "{'nodeId':['a','b','c'],'degree':[1,2,1],'degree_in':[0,1,1],'degree_out':[1,1,0]}", diag.Must(rows("graphistry.degree")))
	assert.Equal(t, "{'nodeId':['a','b','c'],'part':[0,0,0]}", diag.Must(rows("graphistry.igraph.clusters", parsed("{'mode':'weak','out_col':'part'}"))))
	assert.Equal(t, "{'source':['a','b'],'destination':['b','c'],'jaccard':[0.0,0.0]}", diag.Must(rows("graphistry.cugraph.jaccard")))
	for _, test := range []struct {
		name    string
		options value.Value
		kind    diag.Kind
	}{
		{"db.labels", value.Map{}, diag.UnknownProcedure},
		{"graphistry.nx.louvain", value.Map{}, diag.UnknownAlgorithm},
		{"graphistry.nx.k_core", value.Map{}, diag.InvalidValue},
		{"graphistry.nx.pagerank", int64(1), diag.ParameterType},
		{"graphistry.nx.pagerank", parsed("{'alg':'hits'}"), diag.UnknownParameter},
		{"graphistry.nx.pagerank", parsed("{'alpha':0.5,'params':{'alpha':0.6}}"), diag.DuplicateName},
	} {
		_, err := rows(test.name, test.options)
		assert.True(t, test.kind.Has(err), "%s: %v", test.name, err)
	}
}
