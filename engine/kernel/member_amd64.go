package kernel

// These handle the whole words of rows, and return how many that was.

func keepMembersVector(rows Bitmap, ids []uint32, members Bitmap) int {
	words := len(ids) >> 6
	if words == 0 || !Vector() {
		return 0
	}
	keepMembersAVX2(&rows[:words][0], words, &ids[0], &members[0])
	return words
}

func keepBloomVector(rows Bitmap, keys []int64, bloom *Bloom) int {
	words := len(keys) >> 6
	if words == 0 || !Vector() {
		return 0
	}
	keepBloomAVX2(&rows[:words][0], words, &keys[0], &bloom.bits[0], &bloom.multipliers, uint64(bloom.shift))
	return words
}

//go:noescape
func keepMembersAVX2(rows *uint64, words int, ids *uint32, members *uint64)

//go:noescape
func keepBloomAVX2(rows *uint64, words int, keys *int64, members *uint64, multipliers *[2]uint32, shift uint64)
