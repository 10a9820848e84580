package graph

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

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
	// A part has at least 2^leastPartBits slots, so that one on average half full is never full.
	leastPartBits = 15
	mostParts     = 8
)

func newIDIndex(run *kernel.Run, nodeIDs *ids) *idIndex {
	slotBits := bits.Len(uint(2*nodeIDs.count) | 1)
	partBits := max(slotBits-bits.Len(uint(min(run.Threads(), mostParts)-1)), min(slotBits, leastPartBits))
	index := &idIndex{
		ids:      nodeIDs,
		slots:    kernel.Make[uint32](run, 1<<slotBits, whatIndexIs),
		partMask: 1<<partBits - 1,
		rowMask:  1<<bits.Len(uint(nodeIDs.count)) - 1,
		shift:    uint(64 - slotBits),
		wordSeed: rand.Uint64(),
		textSeed: maphash.MakeSeed(),
	}
	hashes := kernel.Scratch[uint64](run, nodeIDs.count, whatIndexIs)
	run.Parallel(len(hashes), 4*kernel.BlockRows, func(_, lo, hi int) {
		forBatches(lo, hi, func(rows []uint32) { index.hashAll(nodeIDs, rows, hashes[rows[0]:]) })
	})
	var repeats, inserted atomic.Int64
	run.Each(1<<(slotBits-partBits), func(part int) {
		fresh, repeated := index.buildPart(run, uint32(part)<<partBits, hashes)
		inserted.Add(int64(fresh))
		repeats.Add(int64(repeated))
	})
	kernel.Discard(run, hashes)
	if index.repeats = int(repeats.Load()); int(inserted.Load()) < nodeIDs.count {
		index.speakers = kernel.NewSet(nodeIDs.count)
		for _, slot := range index.slots {
			if slot != 0 {
				index.speakers.Add(slot&index.rowMask - 1)
			}
		}
	}
	return index
}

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

func (x *idIndex) next(at uint32) uint32 { return at&^x.partMask | (at+1)&x.partMask }

// buildPart inserts, in row order, the ids whose slots lie in the part that starts at first.
func (x *idIndex) buildPart(run *kernel.Run, first uint32, hashes []uint64) (fresh, repeats int) {
	// Writing first maps fresh pages once. Reading first would map them twice, and stall every thread.
	clear(x.slots[first:][:x.partMask+1])
	var rows [kernel.BlockRows]uint32
	shift := x.shift & 63
	for lo := 0; lo < len(hashes); lo += len(rows) {
		run.Poll()
		ours := 0
		for i, hash := range hashes[lo:min(lo+len(rows), len(hashes))] {
			rows[ours%len(rows)] = uint32(lo + i)
			if uint32(hash>>shift)-first <= x.partMask {
				ours++
			}
		}
		for _, row := range rows[:ours] {
			if x.ids.isNull(row) {
				continue
			}
			if at, node := x.probe(x.ids, row, hashes[row]); node != kernel.None {
				repeats++
			} else {
				x.slots[at] = uint32(hashes[row])&^x.rowMask | (row + 1)
				fresh++
			}
		}
	}
	return fresh, repeats
}

// probe returns the node with the id in a row of a column, or kernel.None and the slot where it belongs.
func (x *idIndex) probe(column *ids, row uint32, hash uint64) (at, node uint32) {
	for at = uint32(hash >> (x.shift & 63)); x.slots[at] != 0; at = x.next(at) {
		held := x.slots[at]
		if node = held&x.rowMask - 1; (held^uint32(hash))&^x.rowMask == 0 && x.equal(node, column, row) {
			return at, node
		}
	}
	return at, kernel.None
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

// guess stores for each hash the first node with its tag, or else any node.
func (x *idIndex) guess(hashes []uint64, nodes []uint32) {
	slots, rowMask := x.slots, x.rowMask
	for i, hash := range hashes {
		nodes[i] = uint32(hash >> (x.shift & 63))
	}
	kernel.Prefetch(slots, nodes, 0)
	for i, at := range nodes {
		tag := uint32(hashes[i]) &^ rowMask
		for slots[at]^tag > rowMask && slots[at] != 0 {
			at = x.next(at)
		}
		nodes[i] = max(slots[at]&rowMask, 1) - 1
	}
}

// confirm replaces each wrong guess by the right node.
func (x *idIndex) confirm(column *ids, rows []uint32, hashes []uint64, nodes []uint32) {
	x.ids.prefetch(nodes)
	// A guess that is no speaker may have the same id, and must not pass for one.
	trusted := x.speakers == nil && x.ids.count > 0
	if words, known := column.words, x.ids.words; trusted && !column.isText && column.valid.Bytes == nil {
		for i, row := range rows {
			if known[nodes[i]] != words[row] {
				_, nodes[i] = x.probe(column, row, hashes[i])
			}
		}
		return
	}
	for i, row := range rows {
		if column.isNull(row) {
			nodes[i] = kernel.None
		} else if !trusted || !x.equal(nodes[i], column, row) {
			_, nodes[i] = x.probe(column, row, hashes[i])
		}
	}
}
