package algo

import "github.com/graphistry/libgfql/engine/kernel"

// zeroed returns scratch that holds zeros.
func zeroed[T any](run *kernel.Run, n int, what string) []T {
	values := kernel.Scratch[T](run, n, what)
	kernel.Clear(run, values)
	return values
}

// counting is kernel.Identity as scratch.
func counting(run *kernel.Run, n int, what string) []uint32 {
	return kernel.Enumerate(run, kernel.Scratch[uint32](run, n, what))
}

// discard gives scratch back, which a loop that takes some each round must do.
func discard[T any](run *kernel.Run, scratch ...[]T) {
	for _, values := range scratch {
		kernel.Discard(run, values)
	}
}
