package graph

import (
	"hash/maphash"
	"math/bits"

	"github.com/graphistry/libgfql/engine/kernel"
)

// idIndex maps a node id to the first row that has it.
//
// It is an open-addressing table of 32-bit slots, small enough to stay in cache. A slot holds the
// row plus one in its low bits, and in the rest a tag from the hash, which settles most collisions
// without reading the id. The hash is seeded, so chosen ids cannot make it quadratic.
type idIndex struct {
	ids   *ids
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

// forBatches lists the rows in [lo, hi) for visit, probeBatch at a time.
func forBatches(lo, hi int, visit func(rows []uint32)) {
	rows := make([]uint32, probeBatch)
	for ; lo < hi; lo += probeBatch {
		rows = rows[:min(probeBatch, hi-lo)]
		for i := range rows {
			rows[i] = uint32(lo + i)
		}
		visit(rows)
	}
}

// hashAll hashes some rows of a column. The hash of a null is of no use.
func (x *idIndex) hashAll(column *ids, rows []uint32, hashes []uint64) {
	hashes = hashes[:len(rows)]
	if column.isText {
		for i, row := range rows {
			if !column.isNull(row) {
				hashes[i] = maphash.String(x.textSeed, column.text.At(int(row)))
			}
		}
		return
	}
	words, seed := column.words, x.wordSeed
	for i, row := range rows {
		high, low := bits.Mul64(uint64(words[row])^seed, 0x9e3779b97f4a7c15)
		hashes[i] = (high ^ low) * 0xd6e8feb86659fd93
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

// find stores in nodes[i] the node whose id is in rows[i] of a column, or kernel.None.
//
// Each stage reads what the stage before has prefetched, so that no cache miss waits behind a
// mispredicted branch.
func (x *idIndex) find(column *ids, rows, nodes []uint32) {
	var hashes [probeBatch]uint64
	for len(rows) > 0 {
		count := min(probeBatch, len(rows))
		column.prefetch(rows[:count])
		x.hashAll(column, rows[:count], hashes[:])
		x.guess(hashes[:count], nodes[:count])
		x.confirm(column, rows[:count], hashes[:count], nodes[:count])
		rows, nodes = rows[count:], nodes[count:]
	}
}

// guess stores for each hash the node that its tag suggests, or else any node.
func (x *idIndex) guess(hashes []uint64, nodes []uint32) {
	for i, hash := range hashes {
		nodes[i] = x.home(hash)
	}
	kernel.Prefetch(x.slots, nodes, 0)
	kernel.FindTags(nodes, hashes, x.slots, x.rowMask)
}

// confirm replaces each wrong guess by the right node.
func (x *idIndex) confirm(column *ids, rows []uint32, hashes []uint64, nodes []uint32) {
	x.ids.prefetch(nodes)
	// A guess that is no speaker may have the same id, and must not pass for one.
	trusted := x.speakers == nil && x.ids.count > 0
	if words, known := column.words, x.ids.words; trusted && !column.isText && column.valid.Bytes == nil {
		for i, row := range rows {
			if known[nodes[i]] != words[row] {
				_, nodes[i] = x.probe(column, row, x.home(hashes[i]), uint32(hashes[i]))
			}
		}
		return
	}
	for i, row := range rows {
		if column.isNull(row) {
			nodes[i] = kernel.None
		} else if !trusted || !x.equal(nodes[i], column, row) {
			_, nodes[i] = x.probe(column, row, x.home(hashes[i]), uint32(hashes[i]))
		}
	}
}
