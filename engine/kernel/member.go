package kernel

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// KeepMembers clears bit i of rows unless ids[i] is in members. Every id must be within members.
func KeepMembers(rows Bitmap, ids []uint32, members Bitmap) {
	done := keepMembersVector(rows, ids, members)
	for i := done; i < len(rows); i++ {
		for word := rows[i]; word != 0; word &= word - 1 {
			bit := bits.TrailingZeros64(word)
			rows[i] &^= uint64(1-members.Bit(ids[i<<6+bit])) << bit
		}
	}
}

// Bloom is a set of 64-bit keys that may hold more than was added: one bit a key, at a seeded hash
// that vector code can compute.
type Bloom struct {
	bits Bitmap
	// multipliers scale a key's low and high halves; the top bits of the sum choose its bit.
	multipliers [2]uint32
	shift       uint32
}

// Bloom sizes, as powers of two: bits for each key, which sets the false positives, and the bounds
// that keep the whole within the processor's caches.
const (
	bloomBitsPerKey = 7
	bloomLeastBits  = 15
	bloomMostBits   = 24
)

// NewBloom returns an empty set sized for some keys, in scratch memory.
func NewBloom(run *Run, keys int) *Bloom {
	size := min(max(bits.Len(uint(keys))+bloomBitsPerKey-1, bloomLeastBits), bloomMostBits)
	bloom := &Bloom{
		bits:        Scratch[uint64](run, Words(1<<size), "a filter of node ids"),
		multipliers: [2]uint32{rand.Uint32() | 1, rand.Uint32() | 1},
		shift:       uint32(32 - size),
	}
	Clear(run, bloom.bits)
	return bloom
}

func (b *Bloom) place(key int64) uint32 {
	return (uint32(key)*b.multipliers[0] + uint32(key>>32)*b.multipliers[1]) >> (b.shift & 31)
}

// Add inserts a key.
func (b *Bloom) Add(key int64) { b.bits.Set(b.place(key)) }

// Keep clears bit i of rows if keys[i] is surely not in the set.
func (b *Bloom) Keep(rows Bitmap, keys []int64) {
	done := keepBloomVector(rows, keys, b)
	for i := done; i < len(rows); i++ {
		for word := rows[i]; word != 0; word &= word - 1 {
			bit := bits.TrailingZeros64(word)
			rows[i] &^= uint64(1-b.bits.Bit(b.place(keys[i<<6+bit]))) << bit
		}
	}
}

// Fingerprint makes a Bloom key from a string's length and its first and last eight bytes.
func Fingerprint(text string) int64 {
	return fingerprint(unsafe.Slice(unsafe.StringData(text), len(text)))
}

func fingerprint(text []byte) int64 {
	if len(text) >= 8 {
		return LongFingerprint(text)
	}
	var padded [8]byte
	copy(padded[:], text)
	return mixEnds(binary.LittleEndian.Uint64(padded[:]), 0, len(text))
}

// LongFingerprint is Fingerprint, in line, for eight bytes or more.
func LongFingerprint(text []byte) int64 {
	return mixEnds(binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint64(text[len(text)-8:]), len(text))
}

// mixEnds folds the high bits down, since a Bloom's multiplication only carries bits upwards.
func mixEnds(head, tail uint64, length int) int64 {
	high, low := bits.Mul64(head+bits.RotateLeft64(tail, 29)+uint64(length), 0x9e3779b97f4a7c15)
	return int64(high ^ low)
}

// Fingerprints fills prints from consecutive strings, whose offsets must have been checked.
func Fingerprints[Offset int32 | int64](prints []int64, offsets []Offset, data []byte) {
	base, start := unsafe.Pointer(unsafe.SliceData(data)), int(offsets[0])
	for i, offset := range offsets[1:][:len(prints)] {
		end := int(offset)
		switch length := end - start; {
		case length >= 8:
			prints[i] = mixEnds(loadWord(base, start), loadWord(base, end-8), length)
		case start+8 <= len(data):
			prints[i] = mixEnds(loadWord(base, start)&(1<<(8*length&63)-1), 0, length)
		default:
			prints[i] = fingerprint(data[start:end])
		}
		start = end
	}
}

func loadWord(base unsafe.Pointer, at int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(base, at))[:])
}
