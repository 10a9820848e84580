//go:build !linux

package kernel

import "unsafe"

// DefaultMemoryLimit returns a fixed budget where the machine's size is not known.
func DefaultMemoryLimit() int64 { return 4 << 30 }

func preferHugePages(unsafe.Pointer, int64) {}
