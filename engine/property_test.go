package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// scale says how a tiny graph is blown up, so that the same answer is reached by other means:
// many copies bring threads and vector scans, and edges that link nothing make pushing pay.
type scale struct {
	copies, padding int
	textIDs         bool
}

func integers(name string, cells []int) *frame.Column {
	wide, valid := make([]int64, len(cells)), kernel.NewBitmap(len(cells))
	for i, cell := range cells {
		if wide[i] = int64(cell); cell != null {
			valid.Set(uint32(i))
		}
	}
	if valid.Count() == len(cells) {
		valid = nil
	}
	return frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Int64, wide, valid))
}

func (s scale) ids(name string, cells []int) *frame.Column {
	if !s.textIDs {
		return integers(name, cells)
	}
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = "node " + strconv.Itoa(cell)
	}
	return frame.NewColumn(name, frame.NewStrings(kernel.Background(), texts, nil))
}

func (s scale) build(t *testing.T, g tinyGraph) *engine.Graph {
	var id, local, v, src, dst, edge, w []int
	for copied := range s.copies {
		for node, cell := range g.v {
			id, local, v = append(id, 1009*copied+node), append(local, node), append(v, cell)
		}
		for row, e := range g.edges {
			src, dst, edge, w = append(src, 1009*copied+e.from), append(dst, 1009*copied+e.to), append(edge, row), append(w, e.w)
		}
	}
	for i := range s.padding {
		src, dst, edge, w = append(src, 100+i%800), append(dst, i%len(g.v)), append(edge, null), append(w, 1)
	}
	built, err := engine.NewGraphOfFrames(
		&frame.Table{Len: len(id), Columns: []*frame.Column{s.ids("id", id), integers("local", local), integers("v", v)}},
		&frame.Table{Len: len(src), Columns: []*frame.Column{s.ids("src", src), s.ids("dst", dst), integers("local", edge), integers("w", w)}},
		engine.Keys{Source: "src", Destination: "dst", Edge: "local"})
	require.NoError(t, err)
	return built
}

// requireCopies checks that a table holds each copy's rows in order, with the added columns expected.
func requireCopies(t *testing.T, result *engine.Graph, which engine.Which, want map[int]map[string]int, copies int, about string) {
	t.Helper()
	kept := slices.Sorted(maps.Keys(want))
	require.NoError(t, result.Read(t.Context(), which, func(run *kernel.Run, table *frame.Table) {
		require.Equal(t, copies*len(kept), table.Len, about)
		for _, column := range table.Without("id", "src", "dst", "v", "w").Columns {
			cells, name := column.Array(run), column.Field.Name
			expected := make([]int, len(kept))
			for i, element := range kept {
				if cell, ok := want[element][name]; name == "local" {
					expected[i] = element
				} else if expected[i] = cell; !ok {
					expected[i] = null
				}
			}
			for row := range table.Len {
				got := null
				if cells.Type.ID() == arrow.BOOL && cells.Bools.Has(row) {
					got = 1
				} else if cells.Type.ID() != arrow.BOOL && !cells.IsNull(row) {
					got = int(frame.Values[int64](cells)[row])
				}
				if got != expected[row%len(kept)] {
					require.Fail(t, about, "table %d, column %s, row %d: got %d, want %v", which, name, row, got, expected)
				}
			}
		}
	}))
}

func listPaths(t *testing.T, result *engine.Graph) (listed []string) {
	paths, err := result.Paths(t.Context(), engine.PathOptions{})
	require.NoError(t, err)
	for {
		batch, err := paths.Next(t.Context())
		require.NoError(t, err)
		if batch == nil {
			return listed
		}
		for _, chunk := range batch.Column(1).Data().Chunks() {
			lists := chunk.(*array.List)
			for row := range lists.Len() {
				lo, hi := lists.ValueOffsets(row)
				listed = append(listed, fmt.Sprint(lists.ListValues().(*array.Int64).Int64Values()[lo:hi]))
			}
		}
	}
}

func holdToNaive(t *testing.T, seed uint64, s scale) {
	random := rand.New(rand.NewPCG(seed, uint64(s.copies+s.padding)))
	tiny := randomGraph(random)
	chain := randomChain(random, tiny, max(0, random.IntN(6)-2))
	want := tiny.answer(chain)
	s.textIDs = random.IntN(3) == 0
	about := fmt.Sprintf("seed %d, %+v, %+v, %s", seed, s, tiny, chain.text())

	g := s.build(t, tiny)
	query, err := engine.Prepare(chain.text())
	require.NoError(t, err, about)
	var firstPaths []string
	for round := range 3 { // cold, building indexes, warm
		kernel.UseVector(random.IntN(2) == 0)
		result, err := g.Run(t.Context(), query, engine.Options{Threads: 1 + random.IntN(4)})
		require.NoError(t, err, about)
		requireCopies(t, result, engine.Nodes, want.nodes, s.copies, about)
		requireCopies(t, result, engine.Edges, want.edges, s.copies, about)
		if round == 1 || want.pathCount*s.copies > 100*mostListed {
			continue
		}
		count, err := result.CountPaths(t.Context())
		require.NoError(t, err, about)
		require.EqualValues(t, want.pathCount*s.copies, count.Int64(), about)
		if s.copies == 1 && want.pathCount <= mostListed {
			paths := listPaths(t, result)
			require.Equal(t, want.paths, slices.Sorted(slices.Values(paths)), about)
			if round == 0 {
				firstPaths = paths
			}
			require.Equal(t, firstPaths, paths, "the order changed: "+about)
		}
	}
}

func TestChainsEqualTheNaiveEvaluator(t *testing.T) {
	defer kernel.UseVector(true)
	for s, trials := range map[scale]uint64{
		{copies: 1}:                 1500,
		{copies: 1, padding: 3000}:  400,
		{copies: 40, padding: 9000}: 100,
		{copies: 12_000}:            15,
	} {
		if testing.Short() {
			trials = trials/5 + 1
		}
		t.Run(fmt.Sprintf("%d copies, %d loose edges", s.copies, s.padding), func(t *testing.T) {
			for seed := range trials {
				holdToNaive(t, seed, s)
			}
		})
	}
}
