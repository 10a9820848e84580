package graph

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/kernel"
)

const (
	// A part of 2^leastPartBits slots fits the cache. It is too large to fill when at most two thirds full on average.
	leastPartBits = 16
	mostPartsBits = 8
	indexMorsel   = 4 * kernel.BlockRows
)

// entry is what a row would write in a slot, and the slot at which it starts to look for room.
type entry struct{ home, slot uint32 }

// indexBuild sorts each morsel's entries by part, and then fills the table a part at a time.
type indexBuild struct {
	*idIndex
	parts   int
	entries []entry
	// bounds holds, for each morsel, where in it each part's entries start, and where the last end.
	bounds []uint32
}

func newIDIndex(run *kernel.Run, nodeIDs *ids) *idIndex {
	if areConsecutive(run, nodeIDs) {
		return &idIndex{ids: nodeIDs}
	}
	count := nodeIDs.count
	slotBits := max(bits.Len(uint(count+count/2)), 3)
	partBits := max(min(slotBits, leastPartBits), slotBits-mostPartsBits)
	b := indexBuild{parts: 1 << (slotBits - partBits), entries: kernel.Scratch[entry](run, count, whatIndexIs), idIndex: &idIndex{
		ids:      nodeIDs,
		slots:    kernel.MakeRaw[uint32](run, 1<<slotBits, whatIndexIs),
		partMask: 1<<partBits - 1,
		rowMask:  1<<bits.Len(uint(count)) - 1,
		shift:    uint(64 - slotBits),
		wordSeed: rand.Uint64(),
		textSeed: maphash.MakeSeed(),
	}}
	b.bounds = kernel.Make[uint32](run, (count+indexMorsel-1)/indexMorsel*(b.parts+1), whatIndexIs)
	run.Parallel(count, indexMorsel, func(_, lo, hi int) { b.sortMorsel(run, lo, hi) })
	var entered, repeats atomic.Int64
	run.Each(b.parts, func(part int) {
		all, repeated := b.fillPart(run, part)
		entered.Add(int64(all))
		repeats.Add(int64(repeated))
	})
	kernel.Discard(run, b.entries)
	if b.repeats = int(repeats.Load()); int(entered.Load())-b.repeats < count {
		b.speakers = kernel.NewSet(count)
		for _, slot := range kernel.Along(run, b.slots) {
			if slot != 0 {
				b.speakers.Add(slot&b.rowMask - 1)
			}
		}
	}
	return b.idIndex
}

// areConsecutive reports whether ids are integers that count up by one, as row numbers do.
func areConsecutive(run *kernel.Run, nodeIDs *ids) bool {
	if nodeIDs.isText || nodeIDs.count == 0 || nodeIDs.valid.Bytes != nil {
		return false
	}
	words := nodeIDs.words[:nodeIDs.count]
	for lo := 0; lo < len(words); lo += kernel.BlockRows {
		run.Poll()
		for i, word := range words[lo:min(lo+kernel.BlockRows, len(words))] {
			if word-words[0] != int64(lo+i) {
				return false
			}
		}
	}
	return true
}

func (b *indexBuild) sortMorsel(run *kernel.Run, lo, hi int) {
	room := kernel.Scratch[entry](run, hi-lo, whatIndexIs)
	unsorted, partShift := room, uint(bits.Len32(b.partMask))&31
	var hashes [probeBatch]uint64
	var texts [probeBatch]string
	for first := lo; first < hi; first += probeBatch {
		fresh, shift, tagMask := room[first-lo:min(first+probeBatch, hi)-lo], b.shift&63, ^b.rowMask
		b.hashAll(b.ids, first, hashes[:len(fresh)], &texts)
		for i := range fresh {
			fresh[i] = entry{uint32(hashes[i] >> shift), uint32(hashes[i])&tagMask | uint32(first+i+1)}
		}
	}
	if b.ids.valid.Bytes != nil {
		unsorted = slices.DeleteFunc(room, func(e entry) bool { return b.ids.isNull(e.slot&b.rowMask - 1) })
	}
	var next [1 << mostPartsBits]uint32
	for _, e := range unsorted {
		next[uint8(e.home>>partShift)]++
	}
	bounds := b.bounds[lo/indexMorsel*(b.parts+1):]
	for part := range b.parts {
		next[part], bounds[part+1] = bounds[part], bounds[part]+next[part]
	}
	sorted := b.entries[lo:hi]
	for _, e := range unsorted {
		at := &next[uint8(e.home>>partShift)]
		sorted[*at] = e
		*at++
	}
	kernel.Discard(run, room)
}

func (b *indexBuild) entriesOf(morsel, part int) []entry {
	bounds := b.bounds[morsel*(b.parts+1)+part:]
	return b.entries[morsel*indexMorsel:][bounds[0]:bounds[1]]
}

// fillPart enters the ids of one part. Most have their home slot to themselves, so all are written
// there blind, the first row last, and only those that were overwritten go on to probe.
func (b *indexBuild) fillPart(run *kernel.Run, part int) (entered, repeats int) {
	slots, morsels := b.slots, len(b.bounds)/(b.parts+1)
	clear(slots[part*int(b.partMask+1):][:b.partMask+1])
	for morsel := morsels - 1; morsel >= 0; morsel-- {
		run.Poll()
		entries := b.entriesOf(morsel, part)
		for entered += len(entries); len(entries) >= 4; entries = entries[:len(entries)-4] {
			four := [4]entry(entries[len(entries)-4:])
			slots[four[3].home], slots[four[2].home], slots[four[1].home], slots[four[0].home] = four[3].slot, four[2].slot, four[1].slot, four[0].slot
		}
		for _, e := range slices.Backward(entries) {
			slots[e.home] = e.slot
		}
	}
	for morsel := range morsels {
		run.Poll()
		for entries := range slices.Chunk(b.entriesOf(morsel, part), 64) {
			var lost uint64
			for i, e := range entries {
				lost |= kernel.BitOf(slots[e.home] != e.slot) << (i & 63)
			}
			for ; lost != 0; lost &= lost - 1 {
				e := entries[bits.TrailingZeros64(lost)]
				if at, node := b.probe(b.ids, e.slot&b.rowMask-1, e.home, e.slot); node == kernel.None {
					slots[at] = e.slot
				} else {
					repeats++
				}
			}
		}
	}
	return entered, repeats
}
