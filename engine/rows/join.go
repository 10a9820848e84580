package rows

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match/search"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const joinMemory = "the table of a hash join"

// lookUp returns the nodes or edges whose key may equal each row of a vector.
type lookUp func(run *kernel.Run, probes *expr.Vector) [][]uint32

// bindJoin makes a hash join. If either side fails on some row, it gives way to the cross product,
// which raises the error only if a match comes to it.
func (m *matcher) bindJoin(join Join) search.Join {
	element := join.Key.Needs[0]
	key, keySlots := m.env.compile(join.Key.Expr, m.variables), m.slots(join.Key.Reads)
	probe, probeSlots := m.env.compile(join.Probe.Expr, m.variables), m.slots(join.Probe.Reads)
	return search.Join{Element: element, Needs: join.Probe.Needs, Index: func(run *kernel.Run, ids func() []uint32) search.Probe {
		// Equality between the other kinds is not sameness: a time without a zone may equal one with.
		if kind := key.Kind(); !kind.IsNumber() && kind != value.StringKind && kind != value.BoolKind && kind != value.NodeKind && kind != value.EdgeKind &&
			!probe.Kind().IsNumber() && probe.Kind() != value.StringKind {
			return nil
		}
		find := m.byNodeID(run, join.Key.Expr, element)
		if find == nil && !search.Attempt(func() {
			find = hashed(run, m.env.Graph, ids(), func(some []uint32) *expr.Vector {
				block := &search.Block{Len: len(some), IDs: make([][]uint32, len(m.Elements))}
				block.IDs[element] = some
				return key.Eval(run, &m.batch(run, block, keySlots).Batch)
			})
		}) {
			return nil
		}
		return func(run *kernel.Run, block *search.Block) (offered [][]uint32) {
			search.Attempt(func() { offered = find(run, probe.Eval(run, &m.batch(run, block, probeSlots).Batch)) })
			return offered
		}
	}}
}

// hashed groups ids by their keys.
func hashed(run *kernel.Run, elements *expr.Graph, ids []uint32, keys func(ids []uint32) *expr.Vector) lookUp {
	values := &dictionary{run: run, what: joinMemory}
	numbers := kernel.Make[uint32](run, len(ids), joinMemory)[:0]
	for lo := 0; lo < len(ids); lo += expr.BatchRows {
		run.Poll()
		numbers = append(numbers, values.add(keys(ids[lo:min(lo+expr.BatchRows, len(ids))]), elements)...)
	}
	grouped := graph.NewAdjacency(run, int(values.count), graph.Arcs{From: numbers, To: ids})
	return func(run *kernel.Run, probes *expr.Vector) [][]uint32 {
		offered, valid := make([][]uint32, probes.Len()), probes.Valid(run)
		for row, number := range values.find(probes) {
			if number != kernel.None && has(valid, row) {
				offered[row], _ = grouped.Of(number)
			}
		}
		return offered
	}
}

// byNodeID looks nodes up in the lasting encoding of their id column, so that finding a few costs
// nothing in the size of the graph. It returns nil unless key is that column, and no id repeats.
func (m *matcher) byNodeID(run *kernel.Run, key syntax.Expr, element int) lookUp {
	property, ok := key.(*syntax.Property)
	if !ok || m.Elements[element].Link != nil || property.Key != m.env.Graph.NodeID {
		return nil
	}
	if _, bare := property.Subject.(*syntax.Name); !bare {
		return nil
	}
	column := m.env.Graph.Nodes.Column(property.Key)
	whole := frame.ValueType(column.Field.Type).ID() == arrow.INT64
	if !whole && expr.KindOfField(column.Field) != value.StringKind {
		return nil
	}
	codes := column.Codes(run)
	if codes.Count() < column.Len() {
		return nil
	}
	return func(run *kernel.Run, probes *expr.Vector) [][]uint32 {
		offered := make([][]uint32, probes.Len())
		for row, id := range probes.Values(run) {
			code := uint32(kernel.None)
			if float, ok := id.(float64); ok {
				id, _ = value.WholeFloat(float)
			}
			if number, ok := id.(int64); ok && whole {
				code = codes.FindBits(uint64(number))
			} else if text, ok := id.(string); ok && !whole {
				code = codes.FindText(text)
			}
			if code != kernel.None {
				offered[row] = codes.First[code : code+1]
			}
		}
		return offered
	}
}
