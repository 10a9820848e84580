package kernel

import "unsafe"

func compressVector(values []uint32, keep Bitmap) (kept, done int) {
	if len(values) < 16 || !Vector() {
		return 0, 0
	}
	return compressAVX2(&values[0], len(values)/8, &keep[:Words(len(values))][0], bitPlaces()), len(values) &^ 7
}

func appendOnesVector(out []uint32, b Bitmap, base uint32) (_ []uint32, done int) {
	if len(b) < 4 || cap(out)-len(out) < 64 || !Vector() {
		return out, 0
	}
	room := out[len(out):cap(out)]
	written, done := appendOnesAVX2(unsafe.SliceData(room), len(room), &b[0], len(b), uint64(base), bitPlaces())
	return out[:len(out)+written], done
}

func findTagsVector(found []uint32, hashes []uint64, slots []uint32, rowMask uint32) bool {
	if len(found) == 0 || !Vector() {
		return false
	}
	findTagsAVX2(&found[0], len(found), &hashes[:len(found)][0], &slots[0], uint64(rowMask))
	return true
}

//go:noescape
func compressAVX2(values *uint32, eights int, keep *uint64, places *[256]uint64) (kept int)

// appendOnesAVX2 stops before a word if there is no room for all its 64 bits.
//
//go:noescape
func appendOnesAVX2(out *uint32, room int, words *uint64, count int, base uint64, places *[256]uint64) (written, done int)

//go:noescape
func findTagsAVX2(found *uint32, count int, hashes *uint64, slots *uint32, rowMask uint64)
