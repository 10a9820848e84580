package search

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// tally counts matches without listing them.
//
// If links could share edges, counts would factorise: a branch of the pattern that nothing reads
// folds into a weight on the node that it hangs from, and edges that nothing tells apart travel as
// one bundle. What is left, the core, is listed with its weights.
//
// The matches that use an edge twice are then taken away, by inclusion and exclusion over the ways
// of merging links. Each merger is a smaller pattern, counted in the same way; most are empty,
// since they need a self-loop or an edge that passes two filters.
type tally struct {
	*Search
	// core holds the elements that main lists. No two of its rows agree on them all.
	core []int
	// alike maps each node, for a leaf of the core, to the first that looks the same to the consumer.
	alike map[int][]uint32
	main  *form
	terms int

	// corrections holds what to add to the weight of each row of main that is in corrected.
	corrected   *kernel.Tuples
	corrections []int64
}

const (
	countMemory = "the counts of matches"
	// A tally reads every edge, but far faster than listing would make a row.
	tallyOneIn = 32
	// For a cycle, or a consumer that may stop early, it pays only with this many walks for each edge.
	crowded = 32
)

// tallyIfItPays returns a finished tally, or nil if listing from start is the better way.
func (s *Search) tallyIfItPays(start int) *tally {
	wants := s.shape.Wants
	if !wants.Weights && !wants.Distinct || s.hasTrail() || len(s.shape.Joins) > 0 || start < 0 {
		return nil
	}
	var links []int
	walks, degree := float64(s.allowed[start].count()), float64(s.edgeCount)/float64(max(1, s.nodeCount))
	for i, element := range s.shape.Elements {
		if element.Link == nil {
			continue
		}
		if links = append(links, i); i != start {
			walks *= max(1, degree)
		}
	}
	isCrowded := walks > crowded*float64(s.edgeCount)
	if len(links) > 0 && walks*tallyOneIn < float64(s.edgeCount) || len(links) > maxTalliedLinks || wants.Early && !isCrowded {
		return nil
	}
	t := &tally{Search: s}
	needed := make([]bool, len(s.shape.Elements))
	for i := range needed {
		needed[i] = s.isNeeded(i)
	}
	t.main = t.newForm(links, nil, needed)
	unread := slices.ContainsFunc(links, func(link int) bool { return !needed[link] })
	cyclic := len(links) >= len(s.shape.Elements)-len(links)
	if !t.main.folds() && (len(links) < 2 || !unread || cyclic && !isCrowded) {
		return nil
	}
	mergers, ok := t.mergers(links)
	if !ok {
		return nil
	}
	t.count(links, mergers)
	return t
}

func (t *tally) count(links []int, mergers []merger) {
	t.main.fold()
	inCore := make([]bool, len(t.shape.Elements))
	for i, element := range t.shape.Elements {
		if !t.main.parts[i].gone && (element.Link == nil || t.main.parts[i].kept) {
			t.core, inCore[i] = append(t.core, i), true
		}
	}
	t.alike = map[int][]uint32{}
	for _, i := range t.core {
		if element := t.shape.Elements[i]; element.Columns != nil && t.main.mayBlur(i, t.alike) {
			t.alike[i] = firstAlike(t.run, element.Columns, t.nodeCount)
		}
	}
	t.main.prepare(t.alike)
	t.corrected, t.terms = kernel.NewTuples(t.run, len(t.core), countMemory), len(mergers)
	for _, merger := range mergers {
		t.correct(links, merger, inCore)
	}
	t.lastUse = make([]int, len(t.shape.Elements))
	for i := range t.deferred {
		t.deferred[i].Store(true)
	}
}

// correct adds the matches of one merger to the corrections.
func (t *tally) correct(links []int, m merger, inCore []bool) {
	term := t.newForm(links, &m, inCore)
	term.fold()
	alike := map[int][]uint32{}
	for _, node := range t.core {
		alone := !slices.ContainsFunc(t.core, func(other int) bool { return other != node && term.image[other] == term.image[node] })
		if first := t.alike[node]; first != nil && alone && term.mayBlur(term.image[node], alike) {
			alike[term.image[node]] = first
		}
	}
	term.prepare(alike)
	var mutex sync.Mutex
	t.run.Each(term.search.Parts(), func(part int) {
		term.list(part, func(block *Block) bool {
			cols, numbers := t.keyOf(term, block), make([]uint32, block.Len)
			if len(cols) == 0 {
				block.Weights, numbers = []int64{sumOf(block.Weights)}, numbers[:1]
			}
			mutex.Lock()
			defer mutex.Unlock()
			t.corrected.Add(cols, numbers)
			t.corrections = kernel.Extend(t.run, t.corrections, t.corrected.Count(), countMemory)
			for row, number := range numbers {
				t.corrections[number] = add(t.corrections[number], m.sign*multiply(block.Weights[row], m.times))
			}
			return true
		})
	})
	term.run.Close()
}

// keyOf returns the core's columns of a block of some form.
func (t *tally) keyOf(f *form, block *Block) [][]uint32 {
	cols := make([][]uint32, len(t.core))
	for i, element := range t.core {
		if cols[i] = block.IDs[f.listedAs[f.image[element]]]; t.alike[element] != nil && f != t.main {
			cols[i] = kernel.Pick(t.alike[element], cols[i])
		}
	}
	return cols
}

func (t *tally) part(part int, emit Emit) bool {
	return t.main.list(part, func(listed *Block) bool {
		cols := t.keyOf(t.main, listed)
		block := &Block{Len: listed.Len, IDs: make([][]uint32, len(t.shape.Elements)), Weights: listed.Weights}
		for i, element := range t.core {
			block.IDs[element] = cols[i]
		}
		if t.corrected.Count() > 0 {
			numbers := make([]uint32, block.Len)
			t.corrected.Find(cols, numbers)
			for row, number := range numbers {
				if number != kernel.None {
					block.Weights[row] += t.corrections[number]
				}
			}
		}
		if slices.Contains(block.Weights, 0) {
			block = block.take(rowsWhere(block.Len, func(row int) bool { return block.Weights[row] != 0 }), t.lastUse, -1)
		}
		return emit(block)
	})
}

func (t *tally) describe() string {
	text := "count by weights"
	if len(t.core) > 0 {
		names := make([]string, len(t.core))
		for i, element := range t.core {
			names[i] = t.shape.Elements[element].Name
		}
		text += " for each " + strings.Join(names, ", ")
	}
	if t.terms > 0 {
		text += fmt.Sprintf(", less %d ways to reuse an edge", t.terms)
	}
	return text
}

// firstAlike maps each row to the first with the same values in some columns.
func firstAlike(run *kernel.Run, columns []*frame.Column, rows int) []uint32 {
	cols := make([][]uint32, len(columns))
	codes := make([][]uint32, len(columns))
	for i, column := range columns {
		codes[i] = column.Codes(run).Rows
	}
	tuples, alike := kernel.NewTuples(run, len(columns), countMemory), kernel.Scratch[uint32](run, rows, countMemory)
	defer tuples.Release()
	var first []uint32
	for lo := 0; lo < rows; lo += BlockRows {
		run.Poll()
		numbers := alike[lo:min(lo+BlockRows, rows)]
		for i := range cols {
			cols[i] = codes[i][lo:]
		}
		tuples.Add(cols, numbers)
		for i, number := range numbers {
			if int(number) == len(first) {
				first = append(kernel.Grow(run, first, 1, countMemory), uint32(lo+i))
			}
			numbers[i] = first[number]
		}
	}
	return alike
}

// merger says which links take the same edge, and how the count of such matches enters the total.
type merger struct {
	// with holds, for each link in order, the first link that takes its edge, and how.
	with []int
	how  []overlap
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
		merged := slices.ContainsFunc(kernel.Sequence(0, next), func(i uint32) bool { return m.with[i] != links[i] })
		if merged && t.isImpossible(links[:next], &m) {
			return true
		}
		if next == len(links) {
			if merged {
				mergers = append(mergers, m)
			}
			return len(mergers) <= maxMergers
		}
		join := func(leader int, how overlap, sign, times int64) bool {
			return extend(merger{append(slices.Clip(m.with), leader), append(slices.Clip(m.how), how), m.sign * sign, m.times * times})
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
	return mergers, ok
}

// isImpossible reports whether a merger of some links plainly has no match.
func (t *tally) isImpossible(links []int, m *merger) bool {
	f := t.newForm(links, m, make([]bool, len(t.shape.Elements)))
	defer f.run.Close()
	return slices.ContainsFunc(f.parts, func(p formPart) bool {
		return !p.gone && (p.set != nil && p.set.Empty() || p.isLink && p.from == p.to && len(t.topology.Loops(t.run)) == 0)
	})
}
