//go:build !amd64

package kernel

import "unsafe"

// Vector is false here, so none of these is called.

func inRange8AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)                     {}
func inRange16AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)                    {}
func inRange32AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)                    {}
func inRange64AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)                    {}
func lengthsInRange32AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)             {}
func lengthsInRange64AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)             {}
func floatsInRange32AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)              {}
func floatsInRange64AVX2(*uint64, int, unsafe.Pointer, uint64, uint64)              {}
func highBitsAVX2(*byte, int) uint32                                                { return 0 }
func offsetSigns32AVX2(unsafe.Pointer, int) uint32                                  { return 0 }
func offsetSigns64AVX2(unsafe.Pointer, int) uint32                                  { return 0 }
func minMaxAVX2(*uint32, int, *[16]uint32)                                          {}
func likelyStartsAVX2(*uint64, int, *byte, *byte, int)                              {}
func keepMaskedAVX2(*uint64, int, *[16]byte, *[16]byte, *[16]byte)                  {}
func prefetchL2(uintptr, uintptr, unsafe.Pointer, uintptr, int)                     {}
func keepLoaded32BMI(*uint64, int, unsafe.Pointer, *byte, int, uint64, uint64, int) {}
func keepLoaded64BMI(*uint64, int, unsafe.Pointer, *byte, int, uint64, uint64, int) {}
