package search

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/graphistry/libgfql/engine/kernel"
)

// tally counts matches without listing them.
//
// If links could share edges, counts would factorise: a branch of the pattern that nothing reads
// folds into a weight on the node that it hangs from, and edges that nothing tells apart travel as
// one bundle. What is left, the core, is listed with its weights.
//
// The matches that use an edge twice are then taken away, by inclusion and exclusion over the ways
// of merging links. Each merger is a smaller pattern, counted in the same way; most are empty,
// since they need a self-loop or an edge that passes two filters. A test that two nodes differ is
// met in the same way, by taking away the matches in which they are one.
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
	for i, element := range s.shape.Elements {
		needed[i] = element.Read || slices.ContainsFunc(s.shape.Tests, func(test Test) bool { return !test.Apart && slices.Contains(test.Needs, i) })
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
		if element := t.shape.Elements[i]; element.Alike != nil && t.main.mayBlur(i, t.alike) {
			t.alike[i] = element.Alike(t.run)
		}
	}
	t.main.prepare(t.alike)
	t.corrected, t.terms = kernel.NewTuples(t.run, len(t.core), countMemory), len(mergers)
	for _, merger := range mergers {
		t.correct(links, merger, inCore)
	}
	t.lastUse = make([]int, len(t.shape.Elements))
	for i, test := range t.shape.Tests {
		t.deferred[i].Store(!test.Apart)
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
				block.Weights, numbers = []int64{sumOf(t.run, block.Weights)}, numbers[:1]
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
			cols[i] = kernel.Pick(f.run, t.alike[element], cols[i])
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
			block = block.take(t.run, rowsWhere(block.Len, func(row int) bool { return block.Weights[row] != 0 }), t.lastUse, -1)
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
		text += fmt.Sprintf(", corrections: %d", t.terms)
	}
	return text
}
