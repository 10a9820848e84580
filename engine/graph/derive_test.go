package graph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/kernel"
)

func TestDerivedNodesComeInOrderOfFirstAppearance(t *testing.T) {
	for _, textIDs := range []bool{false, true} {
		s := newSample(rand.New(rand.NewPCG(5, 5)), 90_000, 300_000, 0)
		numbers, want := map[int]uint32{}, []uint32{}
		for _, id := range slices.Concat(s.src, s.dst) {
			if _, seen := numbers[id]; !seen {
				numbers[id] = uint32(len(numbers))
			}
			want = append(want, numbers[id])
		}
		given, run := s.topology(t, textIDs), kernel.Background()
		derived := newTopology(nil, given.edges, given.keys)
		require.Equal(t, len(numbers), derived.NodeCount(run))
		require.True(t, slices.Equal(want, slices.Concat(derived.Ends(run).Source, derived.Ends(run).Destination)))
		require.True(t, slices.Equal(want[len(s.src):], derived.Find(run, given.column(Destination))))
	}
}
