package graph

import (
	"hash/crc32"
	"math"
	"math/bits"
	"unsafe"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Homes lists, for each of some shards, the rows of a column whose ids it owns; and last, the rows
// whose id is null. Ids that link have one home, whatever their types and in whichever process.
func Homes(run *kernel.Run, column *frame.Column, shards int) [][]uint32 {
	array := frame.Decode(run, column.Array(run))
	hash, homes, sizes := hasherOf(run, array), kernel.Make[uint16](run, array.Len, "the homes of ids"), make([]int, shards+1)
	run.Parallel(array.Len, kernel.MorselRows, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			if homes[row] = uint16(shards); hash != nil && !array.IsNull(row) {
				high, low := bits.Mul64(hash(row)^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
				home, _ := bits.Mul64((high^low)*0xd6e8feb86659fd93, uint64(shards))
				homes[row] = uint16(home)
			}
		}
	})
	for _, home := range kernel.Along(run, homes) {
		sizes[home]++
	}
	rows := make([][]uint32, len(sizes))
	for home, size := range sizes {
		rows[home] = kernel.Make[uint32](run, size, "the homes of ids")[:0]
	}
	for row, home := range kernel.Along(run, homes) {
		rows[home] = append(rows[home], uint32(row))
	}
	return rows
}

// hasherOf returns a function that is equal for equal ids, or nil if an array can hold none.
func hasherOf(run *kernel.Run, array *frame.Array) func(row int) uint64 {
	switch familyOf(array.Type) {
	case unlinkable:
		return nil
	case texts:
		text := readIDs(run, array, array.Type).text
		return func(row int) uint64 {
			id := text.At(row)
			return uint64(crc32.ChecksumIEEE(unsafe.Slice(unsafe.StringData(id), len(id))))
		}
	}
	at, unit := numbersOf(array), nanosPerUnit(array.Type)
	return func(row int) uint64 {
		id := at(row)
		switch {
		case id.isWhole():
			return uint64(id.whole * unit)
		case id.fraction != nil:
			id.float, _ = id.fraction.Float64()
		case math.IsNaN(id.float):
			return 0
		}
		return math.Float64bits(id.float)
	}
}
