package algo

import (
	"time"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Each function here has a device do an algorithm's heavy part, and returns nil if none does.

// Rough times that one thread takes for an edge.
const (
	timeToCount = 2 * time.Nanosecond
	timeToUnite = 6 * time.Nanosecond
	timeToFlow  = 2 * time.Nanosecond
	// likelySweeps is about how many PageRank takes at the usual damping.
	likelySweeps = 30
)

// endInput describes one end of every edge. It stays on a device only if it is a topology's.
func endInput(topology *graph.Topology, end graph.End, edges int) device.Input {
	if topology == nil {
		return device.Input{Bytes: kernel.SizeOf[uint32](edges)}
	}
	return device.EndInput(topology, end)
}

func degreesOnDevice(run *kernel.Run, nodes int, ends []uint32, topology *graph.Topology, end graph.End) (degrees []uint32) {
	query := device.Of(run)
	if query == nil {
		return nil
	}
	input, bytes := endInput(topology, end, len(ends)), kernel.SizeOf[uint32](nodes)
	job := &device.Job{
		What: "degrees", Empty: nodes == 0 || len(ends) == 0,
		Passes: 1, Rows: len(ends), Inputs: []device.Input{input}, Moved: bytes, Scratch: bytes,
	}
	if topology == nil || topology.PeekAdjacency(end) == nil {
		job.CPU = time.Duration(len(ends)) * timeToCount
	}
	query.Offload(run, job, func(_ *kernel.Run, s device.Session) {
		counts := s.Scratch(int(bytes))
		s.Fill(counts, 0)
		s.CountEnds(counts, device.Lodge(s, input.Key, ends))
		degrees = device.Download[uint32](run, s, counts, "degrees")
	})
	return degrees
}

func forestOnDevice(run *kernel.Run, g *Graph) (trees forest) {
	query := device.Of(run)
	if query == nil {
		return nil
	}
	sources, targets := endInput(g.topology, graph.Source, g.Edges()), endInput(g.topology, graph.Destination, g.Edges())
	bytes := kernel.SizeOf[uint32](g.Nodes)
	job := &device.Job{
		What: "weak components", Empty: g.Edges() == 0, CPU: time.Duration(g.Edges()) * timeToUnite,
		Passes: 4, Rows: g.Edges(), Inputs: []device.Input{sources, targets}, Moved: bytes, Scratch: bytes,
	}
	query.Offload(run, job, func(_ *kernel.Run, s device.Session) {
		parents := s.Scratch(int(bytes))
		s.Unite(parents, device.Ends{Sources: device.Lodge(s, sources.Key, g.Sources), Destinations: device.Lodge(s, targets.Key, g.Targets)})
		trees = device.Download[uint32](run, s, parents, "components")
	})
	return trees
}

// onDevice converges a copy of the walk, whose own state stays as it was.
func (w *rankWalk) onDevice(run *kernel.Run, stop Stop, enough float64) (ranks []float64, converged bool) {
	query := device.Of(run)
	if query == nil {
		return nil, false
	}
	n, arcs, sweeps := len(w.ranks), len(w.in.Nodes), likelySweeps
	if stop.Sweeps > 0 {
		sweeps = min(sweeps, stop.Sweeps)
	}
	offsets := device.Input{Key: device.KeyOf(w.in, 0), Bytes: kernel.SizeOf[uint32](n + 1)}
	sources := device.Input{Key: device.KeyOf(w.in, 1), Bytes: kernel.SizeOf[uint32](arcs)}
	job := &device.Job{
		What: "PageRank", Empty: arcs == 0, CPU: time.Duration(sweeps*arcs) * timeToFlow,
		Passes: 2 * rankStripes * sweeps, Rows: arcs / rankStripes, Inputs: []device.Input{offsets, sources},
		Moved: kernel.SizeOf[float64](4*n + len(w.reset) + len(w.fractions)), Scratch: kernel.SizeOf[float64](6*n + len(w.fractions)),
	}
	query.Offload(run, job, func(scope *kernel.Run, s device.Session) {
		there := &device.RankWalk{
			Nodes: n, Offsets: device.Lodge(s, offsets.Key, w.in.Offsets), Sources: device.Lodge(s, sources.Key, w.in.Nodes),
			Fractions: device.Upload(s, w.fractions), Reset: device.Upload(s, w.reset), Spread: device.Upload(s, w.spread),
			Ranks: device.Upload(s, w.ranks), Offers: device.Upload(s, w.offers), Inflows: s.Scratch(8 * n), Changes: s.Scratch(8 * n),
		}
		there.Follow, there.Slight = w.factors()
		morsels := kernel.Make[rankSums](scope, rankStripes*len(w.morsels), "PageRank")
		partial, sums := s.Scratch(int(kernel.SizeOf[rankSums](len(morsels)))), w.sums
		settled := converge(scope, stop, enough, func() rankSums {
			for stripe := range rankStripes {
				s.RankStripe(there, stripe*n/rankStripes, (stripe+1)*n/rankStripes, w.jumping(sums))
			}
			s.RankSums(partial, there, rankStripes, len(w.morsels), rankGrain)
			s.Read(kernel.Cast[byte](morsels), partial)
			sums = rankSums{}.plus(morsels)
			return sums
		})
		ranks, converged = device.Download[float64](run, s, there.Ranks, "PageRank"), settled
		Scale(run, ranks, 1/sums.total)
	})
	return ranks, converged
}
