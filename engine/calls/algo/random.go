package algo

import (
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/kernel"
)

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// shuffled returns the ids below n in a random order, as scratch.
func shuffled(run *kernel.Run, n int, random *rand.Rand) []uint32 {
	order := kernel.Scratch[uint32](run, n, "an order of the nodes")
	for i := range order {
		if i%kernel.MorselRows == 0 {
			run.Poll()
		}
		j := random.IntN(i + 1)
		order[i], order[j] = order[j], uint32(i)
	}
	return order
}
