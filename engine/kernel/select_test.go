package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestListingAndCompressingKeepTheMarkedRows(t *testing.T) {
	defer UseVector(true)
	random := rand.New(rand.NewPCG(3, 3))
	for trial := range 400 {
		UseVector(trial%2 == 0)
		n, share := random.IntN(1200), []float64{0, 0.02, 0.1, 0.6, 1}[trial%5]
		marks, wanted := NewBitmap(n), []uint32{}
		Mark(marks, n, func(int) bool { return random.Float64() < share })
		for row := range uint32(n) {
			if marks.Has(row) {
				wanted = append(wanted, 7+row)
			}
		}
		values := Sequence(Background(), 7, 7+n)
		require.True(t, slices.Equal(wanted, values[:Compress(values, marks)]))

		room := random.IntN(len(wanted) + 80)
		fenced := make([]uint32, room+1)
		require.Equal(t, wanted, marks.AppendOnes(fenced[:0:room], 7))
		require.Zero(t, fenced[room], "written past the capacity")
	}
}

func TestFindTagsEqualsItsPortableTwin(t *testing.T) {
	defer UseVector(true)
	random := rand.New(rand.NewPCG(4, 4))
	const rowMask = 1<<28 - 1
	slots, hashes, homes := make([]uint32, 64), make([]uint64, 500), make([]uint32, 500)
	for i := range 40 {
		slots[random.IntN(64)] = random.Uint32()&^rowMask | uint32(i+1)
	}
	for i := range hashes {
		hashes[i], homes[i] = random.Uint64(), uint32(random.IntN(64))
	}
	vector, portable := slices.Clone(homes), slices.Clone(homes)
	FindTags(vector, hashes, slots, rowMask)
	UseVector(false)
	FindTags(portable, hashes, slots, rowMask)
	require.Equal(t, portable, vector)
}
