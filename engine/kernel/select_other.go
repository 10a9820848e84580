//go:build !amd64

package kernel

func compressVector([]uint32, Bitmap) (kept, done int) { return 0, 0 }

func appendOnesVector(out []uint32, _ Bitmap, _ uint32) (_ []uint32, done int) { return out, 0 }

func findTagsVector([]uint32, []uint64, []uint32, uint32) bool { return false }
