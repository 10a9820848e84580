package frame

import "github.com/apache/arrow/go/v17/arrow/float16"

// HalfToFloat widens a float16. arrow-go misreads the subnormal ones.
func HalfToFloat(half float16.Num) float64 {
	if bits := half.Uint16(); bits&0x7c00 == 0 {
		return float64(1-2*int(bits>>15)) * float64(bits&0x3ff) * 0x1p-24
	}
	return float64(half.Float32())
}
