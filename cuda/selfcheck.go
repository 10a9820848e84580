package cuda

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Between them, these queries launch every kernel.
var checkQueries = [...]string{
	"[n({'v': lt(20)}, name='a'), e_forward({'kind': 'b'}, name='x'), n(name='b'), e_reverse({'w': gt(0.3)}, min_hops=2, max_hops=3), n({'v': gt(80)}, name='c')]",
	"[n({'v': is_in([3, 50, 97])}), e_forward({'w': lt(0.6)}, to_fixed_point=True), n({'v': ge(90)}, name='end')]",
	"[n({'v': gt(40)}, var='a'), e_undirected(), n(), e_forward(), n(query='v < @a.v', name='less')]",
	"[call('get_degrees'), call('compute_igraph', {'alg': 'pagerank', 'directed': True})]",
	"[e_forward({'w': lt(0.3)}), call('compute_cugraph', {'alg': 'connected_components'})]",
}

// checkTimeout ends a search that wrong answers have made endless. It allows for compiling the kernels.
const checkTimeout = time.Minute

// selfCheck has the device answer some queries, and trusts it if the answers are the CPU's.
// The caller has the turn.
func (g *gpu) selfCheck() error {
	agrees, err := agreesWithCPU(device.Using(context.Background(), trial{g, make(chan struct{}, 1)}))
	if err != nil && diag.Coded(err).Code == diag.DeviceFailed.Code {
		return err
	}
	if agrees {
		g.trusted.Store(true)
		return nil
	}
	why := "it failed the self-check, where its answer was not the CPU's"
	if err != nil {
		why = "it failed the self-check: " + diag.Coded(err).Message
	}
	g.retire(why)
	g.warned.Store(true)
	return unavailable("%s cannot be used: %s", g.name, why)
}

func agreesWithCPU(ctx context.Context) (agrees bool, err error) {
	defer diag.Catch(&err)
	graph := checkGraph(kernel.Background())
	graph.Tenant().Retain()
	defer graph.Tenant().Release()
	for _, text := range checkQueries {
		query := diag.Must(engine.Prepare(text))
		want := diag.Must(graph.Run(ctx, query, engine.Options{Device: "cpu"}))
		got := diag.Must(graph.Run(ctx, query, engine.Options{Device: "cuda", Timeout: checkTimeout}))
		for _, which := range [...]engine.Which{engine.Nodes, engine.Edges} {
			if !array.TableEqual(diag.Must(want.Table(ctx, which)), diag.Must(got.Table(ctx, which))) {
				return false, nil
			}
		}
	}
	return true, nil
}

// checkGraph is random, and fills several blocks of threads and part of another.
func checkGraph(run *kernel.Run) *engine.Graph {
	const nodes, edges = 601, 1403
	random := rand.New(rand.NewPCG(1, 1))
	integers := func(name string, count int, of func(int) int) *frame.Column {
		cells := make([]int32, count)
		for i := range cells {
			cells[i] = int32(of(i))
		}
		return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Int32, cells, nil))
	}
	below := func(bound int) func(int) int { return func(int) int { return random.IntN(bound) } }
	weights, kinds := make([]float64, edges), make([]int8, edges)
	for i := range edges {
		weights[i], kinds[i] = random.Float64(), int8(random.IntN(2))
	}
	kind := frame.NewFixed(&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}, kinds, nil)
	kind.Dictionary = frame.NewStrings(run, []string{"a", "b"}, nil)
	nodeTable := &frame.Table{Len: nodes, Columns: []*frame.Column{integers("id", nodes, func(i int) int { return i }), integers("v", nodes, below(100))}}
	edgeTable := &frame.Table{Len: edges, Columns: []*frame.Column{
		integers("src", edges, below(nodes)), integers("dst", edges, below(nodes)),
		frame.NewColumn("w", frame.NewFixed(arrow.PrimitiveTypes.Float64, weights, nil)), frame.NewColumn("kind", kind),
	}}
	return diag.Must(engine.NewGraphOfFrames(nodeTable, edgeTable, engine.Keys{Source: "src", Destination: "dst"}))
}

// trial gives every job of the self-check to one device, within the turn of the check.
type trial struct {
	gpu *gpu
	// turn stands in for the device's own, since a query may have two jobs at once.
	turn chan struct{}
}

func (t trial) Open(run *kernel.Run, demand device.Demand, _ *device.Job) (device.Session, string) {
	t.turn <- struct{}{}
	s, err := t.gpu.newSession(run, demand.Tenant, func() { <-t.turn })
	return diag.Must(s, err), "it is on trial"
}
