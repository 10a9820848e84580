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
	tagPadding    = 7 // as kernel.FindTags needs
)

func newIDIndex(run *kernel.Run, nodeIDs *ids) *idIndex {
	slotBits := bits.Len(uint(2*nodeIDs.count) | 1)
	partBits := max(slotBits-bits.Len(uint(min(run.Threads(), mostParts)-1)), min(slotBits, leastPartBits))
	index := &idIndex{
		ids:      nodeIDs,
		slots:    kernel.MakeRaw[uint32](run, 1<<slotBits+tagPadding, whatIndexIs),
		partMask: 1<<partBits - 1,
		rowMask:  1<<bits.Len(uint(nodeIDs.count)) - 1,
		shift:    uint(64 - slotBits),
		wordSeed: rand.Uint64(),
		textSeed: maphash.MakeSeed(),
	}
	clear(index.slots[1<<slotBits:])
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

// buildPart inserts the ids whose slots lie in the part that starts at first.
//
// Most ids have their home slot to themselves. So all are written there blind, the first row last,
// and only those that were overwritten go on to probe.
func (x *idIndex) buildPart(run *kernel.Run, first uint32, hashes []uint64) (fresh, repeats int) {
	part, rowMask := x.slots[first:][:x.partMask+1], x.rowMask
	clear(part)
	var rows, homes, held [kernel.BlockRows]uint32
	var marks [kernel.BlockRows / 64]uint64
	// ours lists the rows of a block that belong in this part, and fills in their homes.
	ours := func(lo int) []uint32 {
		run.Poll()
		block := hashes[lo:min(lo+kernel.BlockRows, len(hashes))]
		for i, hash := range block {
			homes[i] = uint32(hash>>(x.shift&63)) - first
		}
		mine := kernel.Bitmap(marks[:kernel.Words(len(block))])
		kernel.InRange(mine, homes[:len(block)], 0, x.partMask)
		for i := 0; x.ids.valid.Bytes != nil && i < len(mine); i++ {
			mine[i] &= x.ids.valid.Word(lo + i<<6)
		}
		kernel.Compress(homes[:len(block)], mine)
		return mine.AppendOnes(rows[:0], uint32(lo))
	}
	for lo := (len(hashes) - 1) / kernel.BlockRows * kernel.BlockRows; lo >= 0; lo -= kernel.BlockRows {
		listed := ours(lo)
		for i, row := range listed {
			held[i] = uint32(hashes[row])&^rowMask | (row + 1)
		}
		scatterBackwards(part, homes[:len(listed)], held[:len(listed)])
		fresh += len(listed)
	}
	for lo := 0; lo < len(hashes); lo += kernel.BlockRows {
		listed := ours(lo)
		for i, row := range listed {
			held[i] = part[homes[i]]&rowMask - 1 - row
		}
		kernel.InRange(marks[:], held[:len(listed)], 1, kernel.None)
		for _, row := range listed[:kernel.Compress(listed, marks[:])] {
			if at, node := x.probe(x.ids, row, hashes[row]); node != kernel.None {
				repeats++
			} else {
				x.slots[at] = uint32(hashes[row])&^rowMask | (row + 1)
			}
		}
	}
	return fresh - repeats, repeats
}

func scatterBackwards(into, places, values []uint32) {
	i := len(places)
	for ; i >= 4; i -= 4 {
		at, from := (*[4]uint32)(places[i-4:]), (*[4]uint32)(values[i-4:])
		into[at[3]], into[at[2]], into[at[1]], into[at[0]] = from[3], from[2], from[1], from[0]
	}
	for i--; i >= 0; i-- {
		into[places[i]] = values[i]
	}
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

// guess stores for each hash the node that its tag suggests, or else any node.
func (x *idIndex) guess(hashes []uint64, nodes []uint32) {
	for i, hash := range hashes {
		nodes[i] = uint32(hash >> (x.shift & 63))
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
