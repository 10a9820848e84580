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
	ids      *ids
	slots    []uint32
	rowMask  uint32
	shift    uint
	wordSeed uint64
	textSeed maphash.Seed

	// speakers holds the rows that the index returns, or is nil if that is all of them.
	speakers *kernel.Set
	// repeats counts the rows whose id an earlier row has.
	repeats int
}

// probeBatch is how many lookups are staged together, so that their cache misses overlap.
const probeBatch = 256

func newIDIndex(run *kernel.Run, nodeIDs *ids) *idIndex {
	slotBits := bits.Len(uint(2*nodeIDs.count) | 1)
	index := &idIndex{
		ids:      nodeIDs,
		slots:    kernel.Make[uint32](run, 1<<slotBits, "the index of node ids"),
		rowMask:  1<<bits.Len(uint(nodeIDs.count)) - 1,
		shift:    uint(64 - slotBits),
		wordSeed: rand.Uint64(),
		textSeed: maphash.MakeSeed(),
	}
	var repeats, nulls atomic.Int64
	run.Parallel(nodeIDs.count, 4*kernel.BlockRows, func(_, lo, hi int) {
		repeated, null := index.insertAll(lo, hi)
		repeats.Add(int64(repeated))
		nulls.Add(int64(null))
	})
	if index.repeats = int(repeats.Load()); repeats.Load()+nulls.Load() > 0 {
		index.speakers = kernel.NewSet(nodeIDs.count)
		for _, slot := range index.slots {
			if slot != 0 {
				index.speakers.Add(slot&index.rowMask - 1)
			}
		}
	}
	return index
}

func (x *idIndex) hashWord(word int64) uint64 {
	high, low := bits.Mul64(uint64(word)^x.wordSeed, 0x9e3779b97f4a7c15)
	return (high ^ low) * 0xd6e8feb86659fd93
}

func (x *idIndex) hash(column *ids, row uint32) uint64 {
	if column.isText {
		return maphash.String(x.textSeed, column.text.At(int(row)))
	}
	return x.hashWord(column.words[row])
}

func (x *idIndex) equal(node uint32, column *ids, row uint32) bool {
	if column.isText {
		return x.ids.text.At(int(node)) == column.text.At(int(row))
	}
	return x.ids.words[node] == column.words[row]
}

func (x *idIndex) insertAll(lo, hi int) (repeats, nulls int) {
	var hashes [probeBatch]uint64
	for ; lo < hi; lo += probeBatch {
		staged := hashes[:min(probeBatch, hi-lo)]
		for i := range staged {
			if row := uint32(lo + i); !x.ids.isNull(row) {
				staged[i] = x.hash(x.ids, row)
				atomic.LoadUint32(&x.slots[staged[i]>>x.shift])
			}
		}
		for i, hash := range staged {
			if row := uint32(lo + i); x.ids.isNull(row) {
				nulls++
			} else if !x.insert(row, hash) {
				repeats++
			}
		}
	}
	return repeats, nulls
}

// insert reports whether the row's id is new. Of two rows with one id the earlier keeps the slot,
// whichever worker comes first.
func (x *idIndex) insert(row uint32, hash uint64) bool {
	entry := uint32(hash)&^x.rowMask | (row + 1)
	for at := hash >> x.shift; ; {
		slot := &x.slots[at]
		switch held := atomic.LoadUint32(slot); {
		case held == 0:
			if atomic.CompareAndSwapUint32(slot, 0, entry) {
				return true
			}
		case (held^entry)&^x.rowMask == 0 && x.equal(held&x.rowMask-1, x.ids, row):
			if held < entry || atomic.CompareAndSwapUint32(slot, held, entry) {
				return false
			}
		default:
			at = (at + 1) & uint64(len(x.slots)-1)
		}
	}
}

// find stores in nodes[i] the node whose id is in rows[i] of a column, or kernel.None.
func (x *idIndex) find(column *ids, rows, nodes []uint32) {
	var hashes [probeBatch]uint64
	for ; len(rows) > 0; rows, nodes = rows[min(probeBatch, len(rows)):], nodes[min(probeBatch, len(rows)):] {
		batch := rows[:min(probeBatch, len(rows))]
		if column.isText || column.valid.Bytes != nil {
			x.findAny(column, batch, nodes[:len(batch)], hashes[:len(batch)])
		} else {
			x.findWords(column, batch, nodes[:len(batch)], hashes[:len(batch)])
		}
	}
}

// findWords is findAny for integers without nulls, with nothing else in its loops.
func (x *idIndex) findWords(column *ids, rows, nodes []uint32, hashes []uint64) {
	words, slots, nodeWords := column.words, x.slots, x.ids.words
	for i, row := range rows {
		hashes[i] = x.hashWord(words[row])
	}
	for i, hash := range hashes {
		nodes[i] = slots[hash>>(x.shift&63)]
	}
	for i, row := range rows {
		node := nodes[i] ^ uint32(hashes[i])&^x.rowMask - 1
		if int(node) >= len(nodeWords) || nodeWords[node] != words[row] {
			node = x.probe(column, row, hashes[i])
		}
		nodes[i] = node
	}
}

func (x *idIndex) findAny(column *ids, rows, nodes []uint32, hashes []uint64) {
	for i, row := range rows {
		if !column.isNull(row) {
			hashes[i] = x.hash(column, row)
		}
	}
	for i, hash := range hashes {
		nodes[i] = x.slots[hash>>(x.shift&63)]
	}
	for i, row := range rows {
		if nodes[i] != 0 && !column.isNull(row) {
			nodes[i] = x.probe(column, row, hashes[i])
		} else {
			nodes[i] = kernel.None
		}
	}
}

func (x *idIndex) probe(column *ids, row uint32, hash uint64) uint32 {
	for at := hash >> x.shift; ; at = (at + 1) & uint64(len(x.slots)-1) {
		held := x.slots[at]
		if held == 0 {
			return kernel.None
		}
		if node := held&x.rowMask - 1; (held^uint32(hash))&^x.rowMask == 0 && x.equal(node, column, row) {
			return node
		}
	}
}
