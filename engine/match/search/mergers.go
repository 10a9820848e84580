package search

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// merger says which links take the same edge, and how the count of such matches enters the total.
type merger struct {
	// with holds, for each link in order, the first link that takes its edge, and how.
	with []int
	how  []overlap
	// same holds further pairs of nodes that are one.
	same [][]int
	// The count is taken times over, with a sign.
	sign, times int64
}

// overlap is how two links lie on one edge. If either has no direction they may lie along or against
// each other; a self-loop fits both, and is taken away once.
type overlap uint8

const (
	along overlap = iota
	against
	looped
)

// The mergers of k links grow faster than the partitions of a set of k.
const (
	maxTalliedLinks = 8
	maxMergers      = 1024
)

// mergers lists the ways in which links may share edges, unless there are too many.
// A set of k links on one edge counts (k-1)! times, with the sign of (-1)^(k-1).
func (t *tally) mergers(links []int) (mergers []merger, ok bool) {
	// Links with a direction come first, so that each set is led by one if it has any.
	slices.SortStableFunc(links, func(a, b int) int {
		return int(t.shape.Elements[a].Link.Direction/syntax.Undirected) - int(t.shape.Elements[b].Link.Direction/syntax.Undirected)
	})
	var extend func(m merger) bool
	extend = func(m merger) bool {
		t.run.Poll()
		next := len(m.with)
		merged := slices.ContainsFunc(kernel.Sequence(t.run, 0, next), func(i uint32) bool { return m.with[i] != links[i] })
		if merged && t.isImpossible(links[:next], &m) {
			return true
		}
		if next == len(links) {
			mergers = append(mergers, m)
			return len(mergers) <= maxMergers
		}
		join := func(leader int, how overlap, sign, times int64) bool {
			return extend(merger{append(slices.Clip(m.with), leader), append(slices.Clip(m.how), how), nil, m.sign * sign, m.times * times})
		}
		ok := join(links[next], along, 1, 1)
		for _, leader := range links[:next] {
			size := int64(len(rowsWhere(next, func(i int) bool { return m.with[i] == leader })))
			if size == 0 || !t.mayClash(leader, links[next]) {
				continue
			}
			ok = ok && join(leader, along, -1, size)
			if t.shape.Elements[links[next]].Link.Direction == syntax.Undirected {
				ok = ok && join(leader, against, -1, size) && join(leader, looped, 1, size)
			}
		}
		return ok
	}
	ok = extend(merger{sign: 1, times: 1})
	for _, test := range t.shape.Tests {
		if ok = ok && (!test.Apart || 2*len(mergers) <= maxMergers); ok && test.Apart {
			for _, m := range mergers {
				m.same, m.sign = append(slices.Clip(m.same), test.Needs), -m.sign
				if !t.isImpossible(links, &m) {
					mergers = append(mergers, m)
				}
			}
		}
	}
	// The first merges nothing: it is the shape itself.
	return mergers[1:], ok
}

// isImpossible reports whether a merger of some links plainly has no match.
func (t *tally) isImpossible(links []int, m *merger) bool {
	f := t.newForm(links, m, make([]bool, len(t.shape.Elements)))
	defer f.run.Close()
	return slices.ContainsFunc(f.parts, func(p formPart) bool {
		return !p.gone && (p.set != nil && p.set.Empty() || p.isLink && p.from == p.to && len(t.topology.Loops(t.run)) == 0)
	})
}
