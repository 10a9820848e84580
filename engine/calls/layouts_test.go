package calls

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/calls/layout/graphviz"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// scatter has a node for each letter of ids, where _ is null, and an edge for each pair of letters.
// Node i has v = i, kind = k0 or k1 in turn, a day, a place and a note.
func scatter(ids, pairs string) *graph.Graph {
	run := kernel.Background()
	table := func(rows int, cell func(name string, row int) value.Value, names ...string) *frame.Table {
		made := &frame.Table{Len: rows}
		for _, name := range names {
			// One row more gives the column its type when there are none.
			cells := make(value.List, rows+1)
			for row := range cells {
				cells[row] = cell(name, row)
			}
			made.Columns = append(made.Columns, expr.ColumnOf(run, name, cells).Take(layout.Sequence(run, rows)))
		}
		return made
	}
	nodes := table(len(ids), func(name string, row int) value.Value {
		if id := (ids + "?")[row : row+1]; name == "id" && id != "_" {
			return id
		}
		return map[string]value.Value{
			"v": int64(row), "kind": fmt.Sprint("k", row%2), "day": value.DateOf(2024, 1, 1+row),
			"latitude": 10.0 * float64(row%8), "longitude": 90.0, "note": fmt.Sprint("the note of row ", row),
		}[name]
	}, "id", "v", "kind", "day", "latitude", "longitude", "note")
	ends := append(strings.Fields(pairs), "??")
	edges := table(len(ends)-1, func(name string, row int) value.Value {
		return map[string]value.Value{"s": ends[row][:1], "d": ends[row][1:], "w": float64(1 + row)}[name]
	}, "s", "d", "w")
	return diag.Must(graph.New(nodes, edges, graph.Keys{Source: "s", Destination: "d"}))
}

// laidOut runs calls, each written as a name and then its parameters in JSON.
func laidOut(g *graph.Graph, calls ...string) (_ *graph.Graph, err error) {
	defer diag.Catch(&err)
	run := kernel.Background()
	for _, written := range calls {
		name, params, _ := strings.Cut(written+" ", " ")
		entries := diag.Must(value.ParseJSON(run, "{"+params+"}")).(value.Map)
		g = diag.Must(Bind(kernel.Background(), &syntax.Call{Function: name, Params: paramsOf(entries, diag.NoPos)})).Run(run, g, filter.Env{})
	}
	return g, nil
}

func mustLayOut(t *testing.T, g *graph.Graph, calls ...string) *graph.Graph {
	t.Helper()
	if strings.HasPrefix(calls[0], "layout_graphviz") && !graphviz.Embedded() {
		t.Skip("run go generate first")
	}
	g, err := laidOut(g, calls...)
	require.NoError(t, err)
	return g
}

func nodeNumbers(g *graph.Graph, name string) []float64 {
	run := kernel.Background()
	return measures(run, g.Nodes(run).Selected().Column(name), asQuantity)
}

func coordinatesOf(g *graph.Graph) string {
	return fmt.Sprint(nodeNumbers(g, "x"), nodeNumbers(g, "y"))
}

const twoTriangles = "ab bc ca cd de ef fd"

func TestEveryLayoutPlacesEveryKindOfGraph(t *testing.T) {
	calls := []string{
		"fa2_layout", `fa2_layout "partition_key":"kind"`, "layout_cugraph", "ring_continuous_layout", `ring_categorical_layout "ring_col":"kind"`,
		`time_ring_layout "time_col":"day"`, "group_in_a_box_layout", "circle_layout", `circle_layout "partition_by":"kind"`,
		"tree_layout", "mercator_layout", "umap",
	}
	for _, variant := range igraphLayouts() {
		calls = append(calls, `layout_igraph "layout":"`+variant.name+`"`, `group_in_a_box_layout "layout_alg":"`+variant.name+`"`)
	}
	for prog := range strings.FieldsSeq("dot neato fdp sfdp circo twopi osage patchwork") {
		calls = append(calls, `layout_graphviz "prog":"`+prog+`"`)
	}
	run := kernel.Background()
	edgeless := diag.Must(graph.New(scatter("abc", "").Nodes(run).Selected(), nil, graph.Keys{}))
	graphs := []*graph.Graph{scatter("", ""), scatter("a", ""), scatter("a", "aa"), scatter("abc", ""), edgeless, scatter("abcdefgh", "ab ab ba bc de ff az")}
	for _, call := range calls {
		t.Run(call, func(t *testing.T) {
			for _, g := range graphs {
				placed := mustLayOut(t, g, call)
				assert.Len(t, nodeNumbers(placed, "x"), g.Nodes(run).Len())
				assert.NotContains(t, coordinatesOf(placed), "NaN")
				assert.Equal(t, "x", boundColumn(placed, "point_x"))
				assert.Equal(t, coordinatesOf(placed), coordinatesOf(mustLayOut(t, g, call)))
				assert.Equal(t, placed.Nodes(run).Selected().Names(), mustLayOut(t, g.Blank(run), call).Nodes(run).Selected().Names())
			}
			assert.Len(t, nodeNumbers(mustLayOut(t, scatter("ab_ac", "ab bc"), call), "y"), 5)
		})
	}
}

func TestLayoutCoordinates(t *testing.T) {
	g := scatter("abcd", "ab ac cd")
	for _, c := range []struct {
		call, column string
		want         []float64
	}{
		{"ring_continuous_layout", "r", []float64{100, 400, 700, 1000}},
		{"ring_continuous_layout", "y", []float64{0, 400 * math.Sin(1), 700 * math.Sin(2), 1000 * math.Sin(3)}},
		{`ring_continuous_layout "normalize_ring_col":false,"reverse":true,"min_r":0,"max_r":3`, "r", []float64{3, 2, 1, 0}},
		{`ring_categorical_layout "ring_col":"v","order":[2,9],"combine_unhandled":true,"drop_empty":false`, "r", []float64{1000, 1000, 100, 1000}},
		{`ring_categorical_layout "ring_col":"v","order":[0],"append_unhandled":false`, "r", []float64{1000, 100, 400, 700}},
		{`time_ring_layout "time_col":"day"`, "r", []float64{100, 280, 460, 640}},
		{`time_ring_layout "time_col":"day","time_unit":"D","time_start":"2023-12-30"`, "r", []float64{400, 550, 700, 850}},
		{`circle_layout "bounding_box":[1,0,6,8]`, "x", []float64{6.25, 1, -4.25, 1}},
		{`circle_layout "bounding_box":[0,0,6,8],"sort_by":"v","ascending":false`, "x", []float64{0, -5.25, 0, 5.25}},
		{`circle_layout "bounding_box":[0,0,6,8],"point_spacing":15,"ring_spacing":10`, "x", []float64{5.25, -5.25, 15.25, -15.25}},
		{`tree_layout "height":10`, "y", []float64{20, 10, 10, 0}},
		{`tree_layout "width":10`, "x", []float64{5, 0, 10, 10}},
		{`tree_layout "level_sort_values_by":"v","level_sort_values_by_ascending":false`, "x", []float64{0.5, 1, 0, 0}},
		{`tree_layout "root":"d","level_col":"depth"`, "depth", []float64{2, 3, 1, 0}},
		{`tree_layout "rotate":90`, "x", []float64{2, 1, 1, 0}},
		{"mercator_layout", "y", []float64{0, 111.888997486, 227.303092699, 350.354984350}},
		{`layout_igraph "layout":"star","params":{"center":"b"}`, "x", []float64{1, 0, -0.5, -0.5}},
		{`layout_igraph "layout":"grid","params":{"width":3},"y_out_col":"row"`, "row", []float64{0, 0, 0, 1}},
		{`layout_igraph "layout":"tree","params":{"root":[3],"mode":"all"}`, "y", []float64{2, 3, 1, 0}},
		{`layout_igraph "layout":"sugiyama","params":{"layers":"latitude","vgap":2}`, "y", []float64{0, 20, 40, 60}},
		{`layout_graphviz "args":"-Granksep=1.5"`, "y", []float64{306, 162, 162, 18}},
	} {
		t.Run(c.call, func(t *testing.T) {
			assert.InDeltaSlice(t, c.want, nodeNumbers(mustLayOut(t, g, c.call), c.column), 1e-6)
		})
	}
}

func TestLayoutParametersAreHonoured(t *testing.T) {
	g := mustLayOut(t, scatter("abcdefghijklmnopqrst", twoTriangles+" ba ab gh hi ij jk kl lm mn no op pq qa"), `bind "edge_weight":"w"`)
	for template, changes := range map[string][]string{
		`layout_cugraph "params":{%s}`: {
			`"max_iter":5`, `"scaling_ratio":9`, `"gravity":5`, `"strong_gravity_mode":true`, `"lin_log_mode":true`, `"seed":1`, `"random_state":2`,
			`"outbound_attraction_distribution":false`, `"edge_weight_influence":0`, `"jitter_tolerance":0.1`, `"barnes_hut_optimize":false`, `"barnes_hut_theta":1`,
		},
		`layout_cugraph %s`: {`"kind":"MultiGraph"`, `"directed":false`},
		`fa2_layout %s`:     {`"partition_key":"kind"`, `"circle_layout_params":{"ascending":false}`, `"fa2_params":{"seed":3}`},
		`layout_igraph "layout":"fr","params":{%s}`: {`"niter":3`, `"start_temp":0.01`, `"weights":"w"`, `"seed":1`},
		`layout_igraph "layout":"kk","params":{%s}`: {`"maxiter":1`, `"epsilon":0.05`, `"weights":"w"`, `"seed":1`},
		`group_in_a_box_layout %s`: {
			`"partition_key":"kind"`, `"partition_alg":"clusters"`, `"partition_params":{"params":{"resolution":9}}`,
			`"layout_params":{"max_iter":1}`, `"x":1`, `"y":1`, `"w":9`, `"h":8`,
		},
		`umap %s`: {
			`"X":"v"`, `"y":"kind"`, `"n_neighbors":3`, `"metric":"cosine"`, `"min_dist":0.3`, `"spread":2`, `"local_connectivity":2`, `"repulsion_strength":3`,
			`"negative_sample_rate":1`, `"n_components":3`, `"feature_engine":"none"`, `"feature_engine":"pandas"`, `"umap_kwargs":{"random_state":1}`,
			`"umap_kwargs":{"n_epochs":9}`, `"umap_kwargs":{"init":"random"}`, `"umap_kwargs":{"learning_rate":0.1}`,
		},
	} {
		seen := []string{coordinatesOf(mustLayOut(t, g, fmt.Sprintf(template, "")))}
		for _, change := range changes {
			changed := coordinatesOf(mustLayOut(t, g, fmt.Sprintf(template, change)))
			assert.NotContainsf(t, seen, changed, template, change)
			seen = append(seen, changed)
		}
	}
}

func TestLayoutFaults(t *testing.T) {
	for call, kind := range map[string]diag.Kind{
		`layout_graphviz "node_attr":{"image":"a.png"}`:                              diag.RefusedParameter,
		`layout_graphviz "graph_attr":{"stylesheet":"a.css"}`:                        diag.RefusedParameter,
		`layout_graphviz "args":"-Nshapefile=a.ps"`:                                  diag.RefusedParameter,
		`layout_graphviz "args":"-o out.svg"`:                                        diag.RefusedParameter,
		`layout_graphviz "graph_attr":{"rankdr":"LR"}`:                               diag.UnknownParameter,
		`layout_graphviz "graph_attr":{"root":"z"}`:                                  diag.NodeNotFound,
		`layout_igraph "layout":"drl"`:                                               diag.UnknownAlgorithm,
		`layout_igraph "layout":"fr","params":{"dim":3}`:                             diag.RefusedParameter,
		`layout_igraph "layout":"fr","params":{"seed":[[0,0]]}`:                      diag.InvalidValue,
		`layout_igraph "layout":"circle","params":{"order":[0,0,1,2,3,4]}`:           diag.InvalidValue,
		`layout_igraph "layout":"star","params":{"center":6}`:                        diag.InvalidValue,
		`layout_igraph "layout":"grid","x_out_col":"id"`:                             diag.ColumnExists,
		`layout_cugraph "params":{"scaling_ratio":1e308}`:                            diag.InvalidValue,
		`fa2_layout "featurize":{}`:                                                  diag.RefusedParameter,
		`tree_layout "allow_cycles":false`:                                           diag.InvalidValue,
		`tree_layout "root":"z"`:                                                     diag.NodeNotFound,
		`circle_layout "bounding_box":[1,2]`:                                         diag.InvalidValue,
		`ring_continuous_layout "ring_col":"kind"`:                                   diag.TypeMismatch,
		`ring_continuous_layout "v_step":1e-12`:                                      diag.LimitExceeded,
		`ring_categorical_layout "ring_col":"v","order":[1,1.0]`:                     diag.InvalidValue,
		`time_ring_layout "time_col":"v"`:                                            diag.TypeMismatch,
		`time_ring_layout "time_col":"day","time_start":"soon"`:                      diag.InvalidValue,
		`group_in_a_box_layout "partition_alg":"k_core"`:                             diag.InvalidValue,
		`group_in_a_box_layout "layout_alg":"star","layout_params":{"center":1}`:     diag.RefusedParameter,
		`group_in_a_box_layout "layout_alg":"fr","layout_params":{"weights":"none"}`: diag.ColumnNotFound,
		`umap "X":["v","nope"]`:                                                      diag.ColumnNotFound,
		`umap "dbscan":true`:                                                         diag.RefusedParameter,
		`umap "min_dist":2`:                                                          diag.InvalidValue,
		`umap "umap_fit_kwargs":{"a":1}`:                                             diag.UnknownParameter,
	} {
		_, err := laidOut(scatter("abcdef", twoTriangles), call)
		assert.True(t, kind.Has(err), "%s: %v", call, err)
	}
}

func TestCommunitiesKeepToTheirBoxes(t *testing.T) {
	g := mustLayOut(t, scatter("abcdef", twoTriangles), `group_in_a_box_layout "w":20,"h":10`)
	assert.Equal(t, []float64{0, 0, 0, 1, 1, 1}, nodeNumbers(g, "partition"))
	for node, x := range nodeNumbers(g, "x") {
		assert.InDelta(t, 5+10*(node/3), x, 5)
		assert.InDelta(t, -5, nodeNumbers(g, "y")[node], 5)
	}
}

func TestModularityWeights(t *testing.T) {
	g := mustLayOut(t, scatter("abcdef", twoTriangles+" az"), "modularity_weighted_layout")
	weights := measures(kernel.Background(), g.Edges().Selected().Column("weight"), asQuantity)
	assert.Equal(t, []float64{2, 2, 2, 0.3, 2, 2, 2, 0.3}, weights)
	assert.Equal(t, []string{"s", "d", "w", "weight", "same_community"}, g.Edges().Selected().Names())
	assert.Equal(t, "weight", boundColumn(g, "edge_weight"))
}

func TestUMAPLinksLikeRows(t *testing.T) {
	run, nodes := kernel.Background(), scatter("abcdefghijkl", "ab")
	g := mustLayOut(t, nodes, `umap "X":"kind","n_neighbors":4,"suffix":"2"`)
	assert.Equal(t, []string{"_src_implicit", "_dst_implicit", "_weight2"}, g.Edges().Selected().Names())
	assert.Equal(t, "x2", boundColumn(g, "point_x"))
	ends := g.Topology().Ends(run)
	require.NotEmpty(t, ends.Source)
	for edge, source := range ends.Source {
		assert.Equal(t, source%2, ends.Destination[edge]%2)
	}
	assert.Less(t, mustLayOut(t, nodes, `umap "scale":0.1`).Edges().Len(), mustLayOut(t, nodes, "umap").Edges().Len())
	assert.Equal(t, 1, mustLayOut(t, nodes, `umap "encode_weight":false`).Edges().Len())
	assert.True(t, mustLayOut(t, scatter("abcdef", twoTriangles), `umap "kind":"edges"`).Edges().Has("y"))
}
