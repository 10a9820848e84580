//go:build !amd64

package kernel

func keepMembersVector(Bitmap, []uint32, Bitmap) int { return 0 }

func keepBloomVector(Bitmap, []int64, *Bloom) int { return 0 }
