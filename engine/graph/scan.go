package graph

import "github.com/graphistry/libgfql/engine/kernel"

// scanner finds the arcs of a pass by going through the edges in row order.
type scanner struct {
	pass
	run      *kernel.Run
	topology *Topology
	// Warm, it reads dense ends. Cold, ends is nil and it looks ids up in the columns.
	ends    *Ends
	columns [2]*endColumn
	// sieves thin out a block of edges before any is listed, the more selective end first.
	// There are none when the edges are few enough to list outright.
	sieves []sieve
}

func (t *Topology) scan(run *kernel.Run, p pass, candidates int) {
	nodes, edges := t.NodeCount(run), t.EdgeCount()
	if candidates == 0 || nodes == 0 {
		return
	}
	fromCount, toCount := sizeOf(&p.From, nodes), sizeOf(&p.To, nodes)
	if toCount < fromCount {
		p, fromCount, toCount = p.flip(), toCount, fromCount
	}
	if fromCount == 0 {
		return
	}
	share := float64(fromCount) / float64(nodes)
	// A look-up costs far more than reading dense ends, so a cold scan sieves sooner.
	dense := candidates*sparseEdgesOneIn > edges || t.ends.Peek() == nil && candidates*costLookUp > edges*costSieveID
	lookUps := candidates
	if dense {
		lookUps = int(float64(candidates) * share)
	}
	s := &scanner{pass: p, run: run, topology: t, ends: t.endsIfTheyPay(run, lookUps)}
	if s.ends == nil {
		s.columns = [2]*endColumn{t.endColumn(run, p.near), t.endColumn(run, p.near.Other())}
	}
	if dense {
		s.addSieve(run, p.From, fromCount, 0)
		s.addSieve(run, p.To, toCount, 1)
	}
	cost := scanCost(edges, candidates) + lookUps*costListEdge
	if s.ends == nil {
		cost += lookUps * costLookUp
		t.spentWithoutEnds.Add(int64(min(edges*costSieveID, candidates*costListEdge)))
	}
	blocks := (edges + kernel.BlockRows - 1) / kernel.BlockRows
	run.Parallel(edges, max(4, grainFor(blocks, cost))*kernel.BlockRows, func(worker, lo, hi int) { s.scanMorsel(run, worker, lo, hi) })
}

// sizeOf counts a set of nodes that may be nil, and makes it nil if it holds them all.
func sizeOf(set **kernel.Set, nodes int) int {
	if *set == nil {
		return nodes
	}
	count := (*set).Count()
	if count == nodes {
		*set = nil
	}
	return count
}

// addSieve adds a sieve for the near (side 0) or far (side 1) end, unless it would keep most edges.
func (s *scanner) addSieve(run *kernel.Run, nodes *kernel.Set, count, side int) {
	switch {
	case nodes == nil || 2*count > nodes.Bound():
	case s.ends != nil:
		ends := s.ends.At(s.near ^ End(side))
		s.sieves = append(s.sieves, func(edges kernel.Bitmap, lo, hi int) { kernel.KeepMembers(edges, ends[lo:hi], nodes.Bits) })
	case side == 0 || 8*count < nodes.Bound():
		s.sieves = append(s.sieves, s.columns[side].sieve(run, nodes, count))
	}
}

// listedOneIn returns how sparse the candidates of a block must be to need no further sieve.
func (s *scanner) listedOneIn() int {
	if s.ends == nil {
		return costLookUp / costSieveID
	}
	return sparseEdgesOneIn
}

func (s *scanner) scanMorsel(run *kernel.Run, worker, lo, hi int) {
	buffer := batchBuffers.Get().(*batchBuffer)
	defer batchBuffers.Put(buffer)
	listed := buffer.edges[:0]
	for ; lo < hi; lo += kernel.BlockRows {
		listed = s.listBlock(listed, buffer, lo, min(lo+kernel.BlockRows, hi))
		if len(listed) >= kernel.BlockRows || lo+kernel.BlockRows >= hi {
			run.Poll()
			s.emit(worker, s.resolve(buffer.arcs(len(listed))))
			listed = listed[:0]
		}
	}
}

// listBlock appends the edges in [lo, hi) that may be wanted.
func (s *scanner) listBlock(listed []uint32, buffer *batchBuffer, lo, hi int) []uint32 {
	if s.sieves == nil && s.Edges != nil {
		return s.Edges.AppendRange(listed, lo, hi)
	}
	block := kernel.Bitmap(buffer.block[:kernel.Words(hi-lo)])
	if s.Edges == nil {
		block.Fill(hi - lo)
	} else {
		copy(block, s.Edges.Bits[lo>>6:])
	}
	for i, sieve := range s.sieves {
		if i == 0 || block.Count()*s.listedOneIn() > kernel.BlockRows {
			sieve(block, lo, hi)
		}
	}
	return block.AppendOnes(listed, uint32(lo))
}

// resolve fills in the ends of listed edges, and keeps those that the pass wants.
func (s *scanner) resolve(arcs Arcs) Arcs {
	if s.ends != nil {
		arcs = arcs.keepIn(s.ends.Linked, arcs.Edges)
		kernel.Gather(arcs.From, s.ends.At(s.near), arcs.Edges, 0)
		arcs = arcs.keepIn(s.From, arcs.From)
		kernel.Gather(arcs.To, s.ends.At(s.near.Other()), arcs.Edges, 0)
		return arcs.keepIn(s.To, arcs.To)
	}
	s.topology.spentWithoutEnds.Add(int64(len(arcs.Edges)) * costLookUp)
	s.columns[0].find(s.run, arcs.Edges, arcs.From)
	arcs = arcs.keepFound(arcs.From)
	arcs = arcs.keepIn(s.From, arcs.From)
	s.columns[1].find(s.run, arcs.Edges, arcs.To)
	arcs = arcs.keepFound(arcs.To)
	return arcs.keepIn(s.To, arcs.To)
}
