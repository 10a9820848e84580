package calls

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

func TestAnswers(t *testing.T) {
	messy := graphOf("{'id':['a','b','a',null],'v':[1,2,3,4]}", "{'s':['a','a','b','z','z',null],'d':['b','a','z','z','a',null]}")
	messyNodes, messyEdges := nodesIn(messy), edgesIn(messy)
	kinds := graphOf("{'id':[1,2,3,4,5],'k':['x','y','y','y','x']}", "{'s':[1,2,3,3,4],'d':[2,3,4,4,5]}")
	events := graphOf("", "{'s':['a','b'],'d':['b',null],'type':[true,false]}")
	tailed := graphOf("", "{'s':[1,2,3,3],'d':[2,3,1,4],'w':[5,1,1,2]}")
	tailedEdges := edgesIn(tailed)
	for _, test := range []struct {
		g                              *graph.Graph
		function, params, nodes, edges string
	}{
		{messy, "get_degrees", "{}",
			"{'id':['a','b','a',null],'v':[1,2,3,4],'degree_in':[2,1,2,0],'degree_out':[2,1,2,0],'degree':[4,2,4,0]}", messyEdges},
		{messy, "get_topological_levels", "{'level_col':'v'}", "{'id':['a','b','a',null],'v':[0,1,0,null]}", messyEdges},
		{messy, "prune_self_edges", "{}", messyNodes, "{'s':['a','b','z',null],'d':['b','z','a',null]}"},
		{messy, "filter_nodes_by_dict", "{'filter_dict':{'v':{'type':'GT','val':2}}}", "{'id':['a',null],'v':[3,4]}", messyEdges},
		{messy, "filter_edges_by_dict", "{'filter_dict':{'s':'b'}}", messyNodes, "{'s':['b'],'d':['z']}"},
		{messy, "keep_nodes", "{'nodes':{'v':[3,4]}}", "{'id':['a',null],'v':[3,4]}", "{'s':['a'],'d':['a']}"},
		{messy, "keep_nodes", "{'nodes':[]}", "{'id':[],'v':[]}", "{'s':[],'d':[]}"},
		{messy, "drop_nodes", "{'nodes':['b','z']}", "{'id':['a','a',null],'v':[1,3,4]}", "{'s':['a',null],'d':['a',null]}"},
		{messy, "drop_nodes", "{'nodes':{'v':[2]}}", "{'id':['a','a',null],'v':[1,3,4]}", "{'s':['a','z','z',null],'d':['a','z','a',null]}"},
		{messy, "materialize_nodes", "{'reuse':false}", "{'id':['a','b','z']}", messyEdges},
		{events, "bind", "{'node':'key','source':'d','destination':'s'}", "{'key':['b','a']}", edgesIn(events)},
		{kinds, "collapse", "{'node':'1','column':'k','attribute':'y'}",
			"{'id':[1,2,3,4,5],'k':['x','y','y','y','x'],'node_final':['1','~2~ ~3~ ~4~','~2~ ~3~ ~4~','~2~ ~3~ ~4~','5']}",
			"{'s':[1,2,3,4],'d':[2,3,4,5],'src_final':['1','~2~ ~3~ ~4~','~2~ ~3~ ~4~','~2~ ~3~ ~4~'],'dst_final':['~2~ ~3~ ~4~','~2~ ~3~ ~4~','~2~ ~3~ ~4~','5']}"},
		{events, "hypergraph", "{'from_edges':true,'entity_types':['d','type'],'drop_edge_attrs':true,'opts':{'EVENTID':'e'}}",
			"{'s':[null,null,null,'a','b'],'d':['b',null,null,'b',null],'e':[null,null,null,'e::0','e::1'],'nodeTitle':['b','True','False','e::0','e::1']," +
				"'type':['d','type','type','e','e'],'category':['d','type','type','event','event'],'nodeID':['d::b','type::True','type::False','e::0','e::1']}",
			"{'e':['e::0','e::0','e::1'],'edgeType':['d','type','type'],'attribID':['d::b','type::True','type::False']}"},
		{events, "hypergraph", "{'from_edges':true,'direct':true,'drop_na':false,'opts':{'SKIP':['type'],'CATEGORIES':{'n':['s','d']}}}",
			"{'s':['a','b',null],'d':[null,null,null],'EventID':[null,null,null],'nodeTitle':['a','b','null'],'type':['s','s','d'],'category':['n','n','n'],'nodeID':['n::a','n::b','n::null']}",
			"{'s':['a','b'],'d':['b',null],'EventID':['EventID::0','EventID::1'],'edgeType':['n::n','n::n'],'category':['s::d','s::d'],'src':['n::a','n::b'],'dst':['n::b','n::null']}"},
		{tailed, "compute_cugraph", "{'alg':'bfs','params':{'start':2,'depth_limit':1}}", "{'id':[1,2,3,4],'bfs':[null,0,1,null],'predecessor':[null,null,2,null]}", tailedEdges},
		{called(t, tailed, "bind", "{'edge_weight':'w'}"), "compute_cugraph", "{'alg':'sssp','out_col':'far','directed':false,'params':{'source':1}}",
			"{'id':[1,2,3,4],'far':[0.0,2.0,1.0,3.0],'predecessor':[null,3,1,3]}", tailedEdges},
		{tailed, "compute_cugraph", "{'alg':'ego_graph','params':{'n':3,'center':false,'undirected':true}}", "{'id':[1,2,4]}", "{'s':[1],'d':[2],'w':[5]}"},
		{tailed, "compute_cugraph", "{'alg':'ego_graph','params':{'n':1}}", "{'id':[1,2]}", "{'s':[1],'d':[2],'w':[5]}"},
		{tailed, "compute_cugraph", "{'alg':'k_core'}", "{'id':[1,2,3]}", "{'s':[1,2,3],'d':[2,3,1],'w':[5,1,1]}"},
		{tailed, "compute_igraph", "{'alg':'spanning_tree','params':{'weights':'w'}}", "{'id':[1,2,3,4]}", "{'s':[2,3,3],'d':[3,1,4],'w':[1,1,2]}"},
		{tailed, "compute_igraph", "{'alg':'personalized_pagerank','out_col':'r','params':{'reset_vertices':1,'damping':0}}", "{'id':[1,2,3,4],'r':[0.0,1.0,0.0,0.0]}", tailedEdges},
		{tailed, "compute_cugraph", "{'alg':'pagerank','params':{'personalization':{'1':1.5,'4':0.5,'2':0},'alpha':0}}", "{'id':[1,2,3,4],'pagerank':[0.75,0.0,0.0,0.25]}", tailedEdges},
	} {
		result := called(t, test.g, test.function, test.params)
		assert.Equal(t, test.nodes, nodesIn(result), "%s %s", test.function, test.params)
		assert.Equal(t, test.edges, edgesIn(result), "%s %s", test.function, test.params)
	}
}

func TestFiltersAndNewColumnsShareTheTopology(t *testing.T) {
	g := graphOf("{'id':[1,2,3]}", "{'s':[1,2,2],'d':[2,2,3]}")
	for function, params := range map[string]string{
		"filter_edges_by_dict": "{'filter_dict':{'s':1}}", "keep_nodes": "{'nodes':[1]}", "drop_nodes": "{'nodes':[1]}",
		"prune_self_edges": "{}", "get_degrees": "{}", "compute_igraph": "{'alg':'pagerank'}", "bind": "{'point_size':'id'}",
	} {
		assert.Same(t, g.Topology(), called(t, g, function, params).Topology(), function)
	}
}

func TestDegreesAreTheSameColdAndWarm(t *testing.T) {
	g := graphOf("{'id':[1,2,3,2]}", "{'s':[1,2,2],'d':[2,2,3]}")
	cold := nodesIn(called(t, g, "get_degrees", "{}"))
	assert.Nil(t, g.Topology().PeekAdjacency(graph.Source))
	assert.Equal(t, cold, nodesIn(called(t, g, "get_degrees", "{}")))
	assert.NotNil(t, g.Topology().PeekAdjacency(graph.Source))
}

func TestBrokenCyclesWarn(t *testing.T) {
	g := graphOf("", "{'s':[1,2],'d':[2,1]}")
	for params, warnings := range map[string]int{"{}": 1, "{'warn_cycles':false}": 0} {
		run := kernel.Background()
		_, err := try(run, g, "get_topological_levels", parsed(params))
		assert.NoError(t, err)
		assert.Len(t, run.Warnings(), warnings)
	}
}

func TestMetadataAccumulatesAndSurvivesOtherCalls(t *testing.T) {
	input := graphOf("", "{'s':[1],'d':[2],'w':[3]}")
	g := called(t, input, "name", "{'name':'net'}")
	g = called(t, g, "encode_point_color", "{'column':'id','palette':['red'],'as_continuous':true}")
	g = called(t, g, "encode_edge_weight", "{'column':'w'}")
	g = called(t, called(t, g, "keep_nodes", "{'nodes':[1]}"), "materialize_nodes", "{'reuse':false}")
	assert.Equal(t, "{'name':'net','encodings':{'point_color':{'column':'id','palette':['red'],'as_continuous':true},"+
		"'edge_weight':{'column':'w'}},'bindings':{'edge_weight':'w'}}", jsonOf(g.Metadata))
	assert.Empty(t, input.Metadata.Keys)
}
