package kernel

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// The searches take the rows that sound offsets mark out in data, at most BlockRows of them,
// and clear the bit in rows of each that does not match.

// Anchor says where in a string a pattern must stand.
type Anchor uint8

// The anchors.
const (
	Whole Anchor = iota
	AtStart
	AtEnd
	Anywhere
)

// KeepText keeps the rows that have pattern where anchor says.
func KeepText[O Offset](rows Bitmap, offsets []O, data []byte, pattern string, anchor Anchor) {
	if pattern == "" && anchor != Whole {
		return
	}
	var block [BlockRows / 64]uint64
	found := Bitmap(block[:len(rows)])
	switch total := offsets[len(offsets)-1] - offsets[0]; {
	case len(pattern) > int(total):
	case anchor == Anywhere:
		markContaining(found, offsets, data, pattern)
	case anchor == Whole:
		lengthsInRange(found, offsets, O(len(pattern)), O(len(pattern)))
	default:
		lengthsInRange(found, offsets, O(len(pattern)), total)
	}
	rows.And(found)
	switch {
	case anchor == Anywhere || pattern == "":
	case anchor == AtEnd:
		keepSpelled(rows, offsets[1:], -len(pattern), data, pattern)
	default:
		keepSpelled(rows, offsets[:len(offsets)-1], 0, data, pattern)
	}
}

// keepSpelled keeps the rows that have pattern at their offset plus shift. All of them have room for it.
func keepSpelled[O Offset](rows Bitmap, offsets []O, shift int, data []byte, pattern string) {
	// One load settles a short pattern. Of a long one it tests the end, since ids tend to start alike.
	skip := max(0, len(pattern)-8)
	var tail [8]byte
	unused := 64 - 8*copy(tail[:], pattern[skip:])
	want, mask := binary.LittleEndian.Uint64(tail[:]), ^uint64(0)>>unused
	// loaded counts the words whose rows can all be read eight bytes at a time.
	loaded := len(rows)
	for loaded > 0 && int(offsets[min(64*loaded, len(offsets))-1])+shift+skip+8 > len(data) {
		loaded--
	}
	keepLoaded(rows[:loaded], offsets, data, shift+skip, want, mask)
	if skip > 0 {
		loaded = 0
	}
	for i := loaded; i < len(rows); i++ {
		for left := rows[i]; left != 0; left &= left - 1 {
			if start := int(offsets[64*i+bits.TrailingZeros64(left)]) + shift; string(data[start:start+len(pattern)]) != pattern {
				rows[i] &^= left & -left
			}
		}
	}
}

// keepLoaded does not branch on the text, which no predictor could learn.
func keepLoaded[O Offset](rows Bitmap, offsets []O, data []byte, shift int, want, mask uint64) {
	if len(rows) > 0 && Vector() {
		first, blockBytes := unsafe.Pointer(&offsets[0]), int(offsets[len(offsets)-1]-offsets[0])
		if unsafe.Sizeof(offsets[0]) == 4 {
			keepLoaded32BMI(&rows[0], len(rows), first, unsafe.SliceData(data), shift, want, mask, blockBytes)
		} else {
			keepLoaded64BMI(&rows[0], len(rows), first, unsafe.SliceData(data), shift, want, mask, blockBytes)
		}
		return
	}
	for i, word := range rows {
		var kept uint64
		for ; word != 0; word &= word - 1 {
			bit := bits.TrailingZeros64(word)
			kept |= BitOf(binary.LittleEndian.Uint64(data[int(offsets[64*i+bit])+shift:])&mask == want) << (bit & 63)
		}
		rows[i] = kept
	}
}

// markContaining searches the rows' bytes as one string, and then finds the row of each hit.
func markContaining[O Offset](found Bitmap, offsets []O, data []byte, pattern string) {
	search, row := Search{Data: data[:offsets[len(offsets)-1]], Pattern: pattern}, 0
	for at := search.From(int(offsets[0])); at >= 0; at = search.From(int(offsets[row+1])) {
		const stride = 32
		for row+stride < len(offsets) && int(offsets[row+stride]) <= at {
			row += stride
		}
		for step := stride / 2; step > 0; step /= 2 {
			row += step & ((int(offsets[min(row+step, len(offsets)-1)]) - at - 1) >> 63)
		}
		// If the first hit in a row runs over its end, so would any later one.
		if at+len(pattern) <= int(offsets[row+1]) {
			found.Set(uint32(row))
		}
	}
}

// Search finds a pattern, which is not empty, in Data again and again.
type Search struct {
	Data    []byte
	Pattern string
	// likely marks the places in [start, end) where three of the pattern's bytes stand,
	// and live its words that are not zero.
	likely     [64]uint64
	live       [1]uint64
	start, end int
	// marked counts the bytes that have been through likely, and wasted those compared in vain.
	marked, wasted int
}

// From returns the first place from at on where the pattern stands, or -1. at must never fall.
func (s *Search) From(at int) int {
	// Text made to defeat the three-byte test goes to bytes.Index, whose worst case is linear.
	for s.wasted < 16*(s.marked+len(s.Pattern)) && (at < s.end || s.mark(at)) {
		i := at - s.start
		word := s.likely[i>>6] >> (i & 63)
		if word == 0 {
			at = min(s.end, s.start+64*bits.TrailingZeros64(s.live[0]&(^uint64(1)<<(i>>6))))
			continue
		}
		if at += bits.TrailingZeros64(word); string(s.Data[at:at+len(s.Pattern)]) == s.Pattern {
			return at
		}
		at, s.wasted = at+1, s.wasted+len(s.Pattern)
	}
	if found := bytes.Index(s.Data[at:], unsafe.Slice(unsafe.StringData(s.Pattern), len(s.Pattern))); found >= 0 {
		return at + found
	}
	return -1
}

// mark fills likely from at on, unless too little is left for the vector routine.
func (s *Search) mark(at int) bool {
	last := len(s.Pattern) - 1
	words := min((len(s.Data)-at-last)/64, len(s.likely))
	if words <= 0 || !Vector() {
		return false
	}
	likelyStartsAVX2(&s.likely[0], words, &s.Data[at], unsafe.StringData(s.Pattern), last)
	InRange(s.live[:], s.likely[:words], 1, ^uint64(0))
	s.start, s.end, s.marked = at, at+64*words, s.marked+64*words
	return true
}

// KeepMasked keeps the rows whose 16 bytes equal want wherever mask is set; want is zero elsewhere.
func KeepMasked(rows Bitmap, cells [][16]byte, want, mask *[16]byte) {
	words := vectorWords(rows, len(cells))
	if words > 0 {
		keepMaskedAVX2(&rows[0], words, &cells[0], want, mask)
	}
	halves := func(cell *[16]byte) (low, high uint64) {
		return binary.LittleEndian.Uint64(cell[:8]), binary.LittleEndian.Uint64(cell[8:])
	}
	wantLow, wantHigh := halves(want)
	maskLow, maskHigh := halves(mask)
	for at := 64 * words; at < len(cells); at += 64 {
		var word uint64
		for i := range cells[at:min(at+64, len(cells))] {
			low, high := halves(&cells[at+i])
			word |= BitOf((low&maskLow^wantLow)|(high&maskHigh^wantHigh) == 0) << (i & 63)
		}
		rows[at>>6] &= word
	}
}
