package kernel

import "unsafe"

// Each of these takes at least one whole word of output, or 64-byte line of input.

//go:noescape
func inRange8AVX2(out *uint64, words int, values unsafe.Pointer, top, span uint64)

//go:noescape
func inRange16AVX2(out *uint64, words int, values unsafe.Pointer, top, span uint64)

//go:noescape
func inRange32AVX2(out *uint64, words int, values unsafe.Pointer, top, span uint64)

//go:noescape
func inRange64AVX2(out *uint64, words int, values unsafe.Pointer, top, span uint64)

//go:noescape
func lengthsInRange32AVX2(out *uint64, words int, values unsafe.Pointer, top, span uint64)

//go:noescape
func lengthsInRange64AVX2(out *uint64, words int, values unsafe.Pointer, top, span uint64)

//go:noescape
func floatsInRange32AVX2(out *uint64, words int, values unsafe.Pointer, low, high uint64)

//go:noescape
func floatsInRange64AVX2(out *uint64, words int, values unsafe.Pointer, low, high uint64)

//go:noescape
func highBitsAVX2(bytes *byte, lines int) uint32

//go:noescape
func offsetSigns32AVX2(offsets unsafe.Pointer, lines int) uint32

//go:noescape
func offsetSigns64AVX2(offsets unsafe.Pointer, lines int) uint32

//go:noescape
func minMaxAVX2(ids *uint32, lines int, lanes *[16]uint32)

//go:noescape
func likelyStartsAVX2(out *uint64, words int, data, pattern *byte, last int)

//go:noescape
func keepMaskedAVX2(rows *uint64, words int, cells, want, mask *[16]byte)

// prefetchL2 reads the low 32 bits of each index.
//
//go:noescape
func prefetchL2(values, valueSize uintptr, indices unsafe.Pointer, indexSize uintptr, count int)

//go:noescape
func keepLoaded32BMI(rows *uint64, words int, offsets unsafe.Pointer, data *byte, shift int, want, mask uint64, ahead int)

//go:noescape
func keepLoaded64BMI(rows *uint64, words int, offsets unsafe.Pointer, data *byte, shift int, want, mask uint64, ahead int)
