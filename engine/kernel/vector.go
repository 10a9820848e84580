package kernel

import (
	"runtime"
	"sync/atomic"

	"golang.org/x/sys/cpu"
)

// Every vector routine has a portable twin with the same answers, and asks Vector which to run.
var portableOnly atomic.Bool

// UseVector turns the vector routines on or off for the whole process, so that tests and
// benchmarks can hold them to their portable twins. They start on, where the processor has them.
func UseVector(on bool) { portableOnly.Store(!on) }

// Vector reports whether routines that need AVX2, BMI1, BMI2 and POPCNT are to be used.
func Vector() bool {
	return runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT && !portableOnly.Load()
}
