package rows

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// dictionary numbers distinct values from 0, in order of first appearance. Values are the same when
// value.Order says so, whatever form their vectors have; null is a value like any other.
type dictionary struct {
	run   *kernel.Run
	what  string
	count uint32

	// Each value has one home: numbers and elements by their bits, text as it is, the rest by its key.
	ints, floats, nodes, edges wordTable
	texts, others              map[string]uint32

	// memo remembers one more than the number of each node, edge or code of memoOf, so that a
	// value is hashed once and not once a row.
	memo   []uint32
	memoOf any
	seen   int
}

// A memo is made once the rows seen are this share of its size.
const memoOneIn = 16

// add returns the number of each row, numbering the values that are new.
func (d *dictionary) add(v *expr.Vector, graph *expr.Graph) []uint32 {
	d.seen += v.Len()
	var ids, codes []uint32
	switch kind := v.Kind(); kind {
	case value.NodeKind, value.EdgeKind:
		table := graph.Nodes
		if kind == value.EdgeKind {
			table = graph.Edges
		}
		if table != nil && d.remember(kind, table.Len) {
			ids = v.Elements(d.run)
		}
	default:
		column, rows := v.Source(d.run)
		if column == nil || column.Len() <= expr.BatchRows {
			break
		}
		// Codes are worth building only for what is slow to hash.
		encoded := column.PeekCodes()
		if encoded == nil && !kind.IsNumber() && d.seen*memoOneIn >= column.Len() {
			encoded = column.Codes(d.run)
		}
		if encoded != nil && d.remember(column, encoded.Count()) {
			ids, codes = rows, encoded.Rows
		}
	}
	numbers := make([]uint32, v.Len())
	if ids == nil {
		d.number(v, numbers, true)
		return numbers
	}
	if codes != nil {
		kernel.Prefetch(codes, ids, 0)
	}
	// A value that is new to the memo is marked pending there, so that it is looked up only once.
	const pending = kernel.None
	var missed, waiting []uint32
	memo, null := d.memo, uint32(len(d.memo)-1)
	for i, id := range ids {
		if id != kernel.None && codes != nil {
			id = codes[id]
		}
		id = min(id, null)
		known := memo[id]
		if numbers[i] = known - 1; known+1 > 1 {
			continue
		}
		if numbers[i], waiting = id, append(waiting, uint32(i)); known != pending {
			memo[id], missed = pending, append(missed, uint32(i))
		}
	}
	if missed != nil {
		found := make([]uint32, len(missed))
		d.number(v.Take(d.run, missed), found, true)
		for i, row := range missed {
			memo[numbers[row]] = found[i] + 1
		}
		for _, row := range waiting {
			numbers[row] = memo[numbers[row]] - 1
		}
	}
	return numbers
}

// remember reports whether the memo is about source, which has so many values, making it so if it is time.
func (d *dictionary) remember(source any, size int) bool {
	if d.memo == nil && d.seen*memoOneIn >= size {
		d.memo, d.memoOf = kernel.Make[uint32](d.run, size+1, d.what), source
	}
	return d.memoOf == source
}

// find returns the number of each row, or kernel.None. Workers may call it side by side.
func (d *dictionary) find(v *expr.Vector) []uint32 {
	numbers := make([]uint32, v.Len())
	d.number(v, numbers, false)
	return numbers
}

func (d *dictionary) number(v *expr.Vector, numbers []uint32, adding bool) {
	if v.Kind() == value.IntKind {
		if ints, valid, ok := v.Ints(d.run); ok {
			for i, whole := range ints {
				if valid == nil || valid.Has(uint32(i)) {
					numbers[i] = d.word(&d.ints, uint64(whole), adding)
				} else {
					numbers[i] = d.word(&d.nodes, kernel.None, adding)
				}
			}
			return
		}
	}
	if at, ok := v.Texts(d.run); ok {
		for i := range numbers {
			if text, ok := at(i); ok {
				numbers[i] = d.text(&d.texts, text, adding)
			} else {
				numbers[i] = d.word(&d.nodes, kernel.None, adding)
			}
		}
		return
	}
	if v.Kind() == value.NodeKind {
		for i, node := range v.Elements(d.run) {
			numbers[i] = d.word(&d.nodes, uint64(node), adding)
		}
		return
	}
	at := v.Reader(d.run)
	for i := range numbers {
		numbers[i] = d.boxed(at(i), adding)
	}
}

func (d *dictionary) boxed(v value.Value, adding bool) uint32 {
	switch v := v.(type) {
	case nil:
		return d.word(&d.nodes, kernel.None, adding)
	case value.Node:
		return d.word(&d.nodes, uint64(v), adding)
	case value.Edge:
		return d.word(&d.edges, uint64(v), adding)
	case int64:
		return d.word(&d.ints, uint64(v), adding)
	case string:
		return d.text(&d.texts, v, adding)
	case float64:
		if whole, exact := value.WholeFloat(v); exact {
			return d.word(&d.ints, uint64(whole), adding)
		}
		if math.Abs(v) < 1<<62 {
			return d.word(&d.floats, math.Float64bits(v), adding)
		}
	}
	d.run.Poll()
	var room [64]byte
	return d.text(&d.others, string(value.AppendKey(d.run, room[:0], v)), adding)
}

func (d *dictionary) text(home *map[string]uint32, text string, adding bool) uint32 {
	if number, ok := (*home)[text]; ok {
		return number
	}
	if !adding {
		return kernel.None
	}
	if *home == nil {
		*home = map[string]uint32{}
	}
	const entryBytes = 64
	d.run.Charge(int64(entryBytes+len(text)), d.what)
	(*home)[text] = d.count
	d.count++
	return d.count - 1
}

func (d *dictionary) word(home *wordTable, word uint64, adding bool) uint32 {
	if adding && 2*home.count >= len(home.slots) {
		home.grow(d.run, d.what)
	}
	if home.slots == nil {
		return kernel.None
	}
	slot := home.find(word)
	if slot.number == 0 && adding {
		d.count++
		*slot, home.count = wordSlot{word, d.count}, home.count+1
	}
	return slot.number - 1
}

// wordTable is an open-addressed hash table, at most half full.
type wordTable struct {
	slots []wordSlot
	count int
	seed  uint64
	shift uint
}

// wordSlot holds one more than a word's number; 0 marks it free.
type wordSlot struct {
	word   uint64
	number uint32
}

func (t *wordTable) find(word uint64) *wordSlot {
	for at := kernel.Mix(word, t.seed) >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.slots)-1) {
		if slot := &t.slots[at]; slot.word == word || slot.number == 0 {
			return slot
		}
	}
}

func (t *wordTable) grow(run *kernel.Run, what string) {
	old, size := t.slots, max(32, 4*len(t.slots))
	t.slots, t.shift, t.seed = kernel.Resident(run, kernel.Make[wordSlot](run, size, what)), uint(64-bits.TrailingZeros(uint(size))), rand.Uint64()|1
	for _, slot := range kernel.Along(run, old) {
		if slot.number != 0 {
			*t.find(slot.word) = slot
		}
	}
	run.Refund(kernel.SizeOf[wordSlot](len(old)))
}
