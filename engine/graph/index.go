package graph

import (
	"hash/maphash"
	"math"
	"math/bits"

	"github.com/graphistry/libgfql/engine/kernel"
)

// idIndex maps a node id to the first row that has it.
//
// It is an open-addressing table of 32-bit slots, small enough to stay in cache. A slot holds the
// row plus one in its low bits, and in the rest a tag from the hash, which settles most collisions
// without reading the id. The hash is seeded, so chosen ids cannot make it quadratic.
type idIndex struct {
	ids *ids
	// slots is nil for ids that count up by one, whose rows follow by subtraction.
	slots []uint32
	// Probes wrap within parts of the table, so that each part is built by one worker alone.
	partMask uint32
	rowMask  uint32
	shift    uint
	wordSeed uint64
	textSeed maphash.Seed

	// speakers holds the rows that the index returns, or is nil if that is all of them.
	speakers *kernel.Set
	// repeats counts the rows whose id an earlier row has.
	repeats int
}

const (
	whatIndexIs = "the index of node ids"
	// probeBatch is how many lookups are staged together, so that their cache misses overlap.
	probeBatch = 256
)

// hashAll hashes up to probeBatch rows of a column from first on, and leaves their text, if they are
// text, in texts. The hash of a null is of no use.
func (x *idIndex) hashAll(column *ids, first int, hashes []uint64, texts *[probeBatch]string) {
	if !column.isText {
		for i, word := range column.words[first:][:len(hashes)] {
			high, low := bits.Mul64(uint64(word)^x.wordSeed, 0x9e3779b97f4a7c15)
			hashes[i] = (high ^ low) * 0xd6e8feb86659fd93
		}
		return
	}
	var rows [probeBatch]uint32
	for i := range hashes {
		rows[i] = uint32(first + i)
	}
	column.textsOf(rows[:len(hashes)], texts[:], false)
	for i := range hashes {
		hashes[i] = maphash.String(x.textSeed, texts[i])
	}
}

func (x *idIndex) equal(node uint32, column *ids, row uint32) bool {
	if column.isText {
		return x.ids.text.At(int(node)) == column.text.At(int(row))
	}
	return x.ids.words[node] == column.words[row]
}

// nth returns the slot of a search's nth try. It goes round the eight slots that its home is among,
// then round each next eight.
func (x *idIndex) nth(home, try uint32) uint32 {
	return home&^x.partMask | (home&^7+try&^7)&x.partMask | (home+try)&7
}

func (x *idIndex) home(hash uint64) uint32 { return uint32(hash >> (x.shift & 63)) }

// probe returns the node with the id in a row of a column, or kernel.None and the slot where it belongs.
func (x *idIndex) probe(column *ids, row, home, tag uint32) (at, node uint32) {
	for try := uint32(0); ; try++ {
		at = x.nth(home, try)
		held := x.slots[at]
		if held == 0 {
			return at, kernel.None
		}
		if node = held&x.rowMask - 1; held^tag <= x.rowMask && x.equal(node, column, row) {
			return at, node
		}
	}
}

// find stores the node of each row of a column, or kernel.None.
//
// Each stage reads what the stage before has prefetched, so that no cache miss waits behind a
// mispredicted branch.
func (x *idIndex) find(run *kernel.Run, column *ids, nodes []uint32) {
	var hashes [probeBatch]uint64
	var texts [probeBatch]string
	if x.ids.count == 0 || x.ids.isText != column.isText { // one of the two has only nulls
		for row := range nodes {
			nodes[row] = kernel.None
		}
		return
	}
	if x.slots == nil {
		x.subtract(column, nodes)
		return
	}
	for first := 0; first < len(nodes); first += probeBatch {
		run.Poll()
		found := nodes[first:min(first+probeBatch, len(nodes))]
		x.hashAll(column, first, hashes[:len(found)], &texts)
		for i, hash := range hashes[:len(found)] {
			found[i] = x.home(hash)
		}
		kernel.Prefetch(x.slots, found, 0)
		kernel.FindTags(found, hashes[:], x.slots, x.rowMask)

		var doubtful [probeBatch / 64]uint64
		x.doubt(column, first, &texts, found, doubtful[:])
		for word, marks := range doubtful {
			for ; marks != 0; marks &= marks - 1 {
				i := word<<6 + bits.TrailingZeros64(marks)
				if row := uint32(first + i); column.isNull(row) {
					found[i] = kernel.None
				} else {
					_, found[i] = x.probe(column, row, x.home(hashes[i]), uint32(hashes[i]))
				}
			}
		}
	}
}

func (x *idIndex) subtract(column *ids, nodes []uint32) {
	first, count := x.ids.words[0], uint64(x.ids.count)
	for row, word := range column.words[:len(nodes)] {
		node := uint64(word - first)
		if node >= count || column.isNull(uint32(row)) {
			node = kernel.None
		}
		nodes[row] = uint32(node)
	}
}

// doubt marks the rows, from first on, for which the node that their tag suggests may be the wrong one.
func (x *idIndex) doubt(column *ids, first int, texts *[probeBatch]string, nodes []uint32, doubtful kernel.Bitmap) {
	if column.isText {
		var known [probeBatch]string
		x.ids.textsOf(nodes, known[:], true)
		kernel.Mark(doubtful, len(nodes), func(i int) bool { return known[i] != texts[i] })
	} else {
		var known [probeBatch]int64
		kernel.Prefetch(x.ids.words, nodes, 0)
		for i, word := range column.words[first:][:len(nodes)] {
			known[i] = x.ids.words[nodes[i]] ^ word
		}
		kernel.InRange(doubtful, kernel.Cast[uint64](known[:len(nodes)]), 1, math.MaxUint64)
	}
	// A null may hold any value, and so may a node that is none of the speakers.
	for i := 0; i < len(nodes) && (column.valid.Bytes != nil || x.speakers != nil); i++ {
		if column.isNull(uint32(first+i)) || !x.speakers.Allows(nodes[i]) {
			doubtful.Set(uint32(i))
		}
	}
}
