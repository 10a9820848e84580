package graph

import (
	"slices"
	"sync"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Shortlist holds a limited number of arcs as they were visited, in scratch memory. Going through
// them again reads neither the ends nor any set of edges, which are far larger.
type Shortlist struct {
	mutex   sync.Mutex
	batches []Arcs
	room    int
}

// NewShortlist returns an empty list for at most so many arcs.
func NewShortlist(most int) *Shortlist { return &Shortlist{room: most} }

// Add copies a batch, from any worker, or reports that there is no room for it.
func (s *Shortlist) Add(run *kernel.Run, arcs Arcs) bool {
	count := len(arcs.Edges)
	s.mutex.Lock()
	s.room -= count
	fits := s.room >= 0
	s.mutex.Unlock()
	if !fits || count == 0 {
		return fits
	}
	held := kernel.Scratch[uint32](run, 3*count, "a list of edges")
	copied := Arcs{held[:count], held[count : 2*count], held[2*count:]}
	copy(copied.Edges, arcs.Edges)
	copy(copied.From, arcs.From)
	copy(copied.To, arcs.To)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.batches = append(s.batches, copied)
	return true
}

// Overflowed reports whether Add has refused any arcs.
func (s *Shortlist) Overflowed() bool { return s.room < 0 }

// Len returns the number of arcs held.
func (s *Shortlist) Len() int {
	count := 0
	for _, batch := range s.batches {
		count += len(batch.Edges)
	}
	return count
}

// Thin drops the arcs that do not lead from one set to another, and then those that keep does not return.
func (s *Shortlist) Thin(run *kernel.Run, from, to *kernel.Set, keep func(worker int, arcs Arcs) Arcs) {
	run.Parallel(len(s.batches), grainFor(len(s.batches), s.Len()*costListEdge), func(worker, lo, hi int) {
		for i, arcs := range s.batches[lo:hi] {
			arcs = arcs.keepIn(from, arcs.From)
			s.batches[lo+i] = keep(worker, arcs.keepIn(to, arcs.To))
		}
	})
}

// MoveTo adds the edges of the arcs to a set, and gives up the list's memory.
func (s *Shortlist) MoveTo(run *kernel.Run, edges *kernel.Set) {
	for _, batch := range slices.Backward(s.batches) {
		run.Poll()
		edges.AddAll(batch.Edges)
		kernel.Discard(run, batch.Edges)
	}
	s.batches = nil
}
