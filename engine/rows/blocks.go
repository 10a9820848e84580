package rows

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const pathMemory = "the edges of a path"

func (m *matcher) start(run *kernel.Run, found *search.Search) Stream {
	stream := Stream{Parts: found.Parts(), Part: func(part int, emit Emit) bool {
		return found.Part(part, func(block *search.Block) bool { return m.pass(run, m.batch(run, block, m.outputs), emit) })
	}}
	if unique := found.Unique(); unique >= 0 {
		stream.Unique = m.Elements[unique].Name
	}
	return stream
}

// pass emits some matches, and books their paths and lists of edges meanwhile.
func (m *matcher) pass(run *kernel.Run, matches *Batch, emit Emit) bool {
	var bytes int64
	for _, vector := range matches.Slots[m.inputs:] {
		if vector != nil && (vector.Kind() == value.PathKind || vector.Kind() == value.ListKind) {
			bytes += vector.Bytes(run)
		}
	}
	return emit.holding(run, matches, bytes)
}

// batch turns a block into rows, of which only some slots are filled.
func (m *matcher) batch(run *kernel.Run, block *search.Block, slots []int) *Batch {
	batch := newBatch(block.Len, make([]*expr.Vector, len(m.variables)))
	batch.Weights = block.Weights
	input, _ := block.Input.(*Batch)
	if input != nil {
		batch.Origins = kernel.Pick(run, input.Origins, block.Origins)
		if input.Weights != nil {
			batch.Weights = kernel.Pick(run, input.Weights, block.Origins)
			for row, weight := range block.Weights {
				batch.Weights[row] = multiplyCounts(batch.Weights[row], weight)
			}
		}
	}
	for _, slot := range slots {
		switch own := slot - m.inputs; {
		case own < 0:
			batch.Slots[slot] = input.Slots[slot].Take(run, block.Origins)
		case own >= len(m.fresh):
			batch.Slots[slot] = m.paths(run, block, m.Paths[own-len(m.fresh)])
		default:
			batch.Slots[slot] = m.elements(run, block, m.fresh[own])
		}
	}
	return batch
}

func (m *matcher) elements(run *kernel.Run, block *search.Block, element int) *expr.Vector {
	switch m.Elements[element].kind() {
	case value.NodeKind:
		return expr.Nodes(block.IDs[element])
	case value.EdgeKind:
		if block.IDs[element] == nil {
			return expr.Edges(slices.Concat(block.Trails[element]...))
		}
		return expr.Edges(block.IDs[element])
	}
	lists := make([]value.Value, block.Len)
	for row, trail := range block.Trails[element] {
		run.Admit(int64(len(trail))*value.BoxBytes, pathMemory)
		list := make(value.List, len(trail))
		for i, edge := range trail {
			list[i] = value.Edge(edge)
		}
		lists[row] = list
	}
	return expr.OfValues(run, lists)
}

func (m *matcher) paths(run *kernel.Run, block *search.Block, path Path) *expr.Vector {
	paths := make([]value.Value, block.Len)
	var sources, destinations []uint32
	if len(path.Links) > 0 {
		sources, destinations = m.env.Graph.Ends(run)
	}
	for row, node := range block.IDs[path.Start] {
		edges := block.AppendEdges(nil, path.Links, row)
		nodes := append(make([]uint32, 0, len(edges)+1), node)
		for _, edge := range edges {
			node ^= sources[edge] ^ destinations[edge]
			nodes = append(nodes, node)
		}
		paths[row] = value.Path{Nodes: nodes, Edges: edges}
	}
	return expr.OfValues(run, paths)
}

func (m *matcher) extend(run *kernel.Run, found *search.Search, input *Batch, emit Emit) bool {
	block := &search.Block{Len: input.Len, IDs: make([][]uint32, len(m.Elements)), Input: input}
	scope := run.Scope()
	defer scope.Close()
	for i := range m.Elements {
		if element := &m.Elements[i]; element.Bound {
			element.read(scope, input.Slots[slotOf(m.variables[:m.inputs], element.Name)], block, i)
		}
	}
	if !m.Optional {
		return found.Extend(block, func(matches *search.Block) bool { return m.pass(run, m.batch(run, matches, m.outputs), emit) })
	}
	// Matches come in the order of the rows, so a row that has been passed has none.
	var next uint32
	return found.Extend(block, func(matches *search.Block) bool {
		origins, picks := make([]uint32, 0, matches.Len), make([]uint32, 0, matches.Len)
		for row, origin := range matches.Origins {
			for ; next < origin; next++ {
				origins, picks = append(origins, next), append(picks, kernel.None)
			}
			origins, picks, next = append(origins, origin), append(picks, uint32(row)), origin+1
		}
		return m.pass(run, m.padded(run, input, matches, origins, picks), emit)
	}) && (int(next) == input.Len || emit(m.unmatched(run, input, kernel.Sequence(run, int(next), input.Len))))
}

// padded returns the given rows of the input, each with the match that is picked for it, or with nulls.
func (m *matcher) padded(run *kernel.Run, input *Batch, matches *search.Block, origins, picks []uint32) *Batch {
	matched := m.batch(run, matches, m.outputs)
	if len(origins) == matches.Len {
		return matched
	}
	padded := m.unmatched(run, input, origins)
	for slot := m.inputs; slot < len(m.variables); slot++ {
		if vector := matched.Slots[slot]; vector != nil {
			padded.Slots[slot] = vector.Take(run, picks)
		}
	}
	if matched.Weights != nil && padded.Weights == nil {
		padded.Weights = slices.Repeat([]int64{1}, padded.Len)
	}
	for row, pick := range picks {
		if pick != kernel.None && matched.Weights != nil {
			padded.Weights[row] = matched.Weights[pick]
		}
	}
	return padded
}

// unmatched returns the given rows of the input, with null for each new variable.
func (m *matcher) unmatched(run *kernel.Run, input *Batch, rows []uint32) *Batch {
	batch := newBatch(len(rows), make([]*expr.Vector, len(m.variables)))
	batch.Weights, batch.Origins = kernel.Pick(run, input.Weights, rows), kernel.Pick(run, input.Origins, rows)
	nulls := slices.Repeat([]uint32{kernel.None}, len(rows))
	for _, slot := range m.outputs {
		switch kind := m.variables[slot].Kind; {
		case slot < m.inputs:
			batch.Slots[slot] = input.Slots[slot].Take(run, rows)
		case kind == value.NodeKind:
			batch.Slots[slot] = expr.Nodes(nulls)
		case kind == value.EdgeKind:
			batch.Slots[slot] = expr.Edges(nulls)
		default:
			batch.Slots[slot] = expr.Constant(nil, len(rows)).Typed(kind)
		}
	}
	return batch
}

// read puts the values of a bound element into a block, and aborts on one that cannot be matched.
func (e *Element) read(run *kernel.Run, v *expr.Vector, block *search.Block, element int) {
	expect := func(given value.Value, wanted value.Kind) {
		if given != nil && value.KindOf(given) != wanted {
			diag.Abort(diag.TypeMismatch.At(e.Pos, "in a pattern, %s must stand for %s, not %s",
				value.Quote(strings.TrimPrefix(e.Name, syntax.HiddenPrefix)), wanted, value.Describe(given)))
		}
	}
	if kind := e.kind(); kind != value.ListKind {
		if v.Kind() != kind {
			for _, given := range v.Values(run) {
				expect(given, kind)
			}
		}
		block.IDs[element] = v.Elements(run)
		return
	}
	trails := make([][]uint32, v.Len())
	var previous value.List
	for row, given := range v.Values(run) {
		run.Poll()
		expect(given, value.ListKind)
		list, ok := given.(value.List)
		if len(list) > 0 && list.Is(previous) {
			trails[row] = trails[row-1]
			continue
		}
		if previous = list; ok && !slices.Contains(list, nil) {
			trails[row] = kernel.Make[uint32](run, len(list), pathMemory)
			for i, item := range kernel.Along(run, list) {
				expect(item, value.EdgeKind)
				trails[row][i] = uint32(item.(value.Edge))
			}
		}
	}
	block.SetTrails(element, trails)
}
