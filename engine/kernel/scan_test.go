package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// withBothTwins runs a seeded test on lengths around the edges of words, vector and portable.
func withBothTwins(t *testing.T, test func(random *rand.Rand, n int)) {
	t.Helper()
	defer UseVector(true)
	for _, vector := range []bool{true, false} {
		UseVector(vector)
		random := rand.New(rand.NewPCG(1, 2))
		for range 20 {
			for _, n := range []int{0, 1, 63, 64, 65, 128, 333, BlockRows} {
				test(random, n)
			}
		}
	}
}

func drawn[T any](random *rand.Rand, n int, from ...T) []T {
	values := make([]T, n+1)[1:]
	for i := range values {
		values[i] = from[random.IntN(len(from))]
	}
	return values
}

func marksOf[T any](values []T, test func(T) bool) Bitmap {
	marks := NewBitmap(len(values))
	for i, value := range values {
		if test(value) {
			marks.Set(uint32(i))
		}
	}
	return marks
}

func soiled(n int) Bitmap { return slices.Repeat(Bitmap{0xdeadbeef << 20}, Words(n)) }

func testIntegers[S int8 | int16 | int32 | int64, T Unsigned](t *testing.T, least, greatest S) {
	edges := []S{least, least + 1, -2, -1, 0, 1, 2, greatest - 1, greatest}
	withBothTwins(t, func(random *rand.Rand, n int) {
		values, bounds, out := drawn(random, n, edges...), drawn(random, 2, edges...), soiled(n)
		low, high := slices.Min(bounds), slices.Max(bounds)
		InRange(out, Cast[T](values), T(low), T(high))
		require.Equal(t, marksOf(values, func(v S) bool { return low <= v && v <= high }), out)
		InTable(out, Cast[T](values), []uint8{0, 1, 1, 0})
		require.Equal(t, marksOf(values, func(v S) bool { return v == 1 || v == 2 }), out)
	})
}

func testFloats[T float32 | float64](t *testing.T) {
	edges := []T{T(math.Inf(-1)), -1.5, T(math.Copysign(0, -1)), 0, 1e-40, 2, T(math.Inf(1)), T(math.NaN())}
	withBothTwins(t, func(random *rand.Rand, n int) {
		values, bounds, out := drawn(random, n, edges...), drawn(random, 2, edges...), soiled(n)
		FloatsInRange(out, values, bounds[0], bounds[1])
		require.Equal(t, marksOf(values, func(v T) bool { return bounds[0] <= v && v <= bounds[1] }), out)
	})
}

func TestRanges(t *testing.T) {
	testIntegers[int8, uint8](t, math.MinInt8, math.MaxInt8)
	testIntegers[int16, uint16](t, math.MinInt16, math.MaxInt16)
	testIntegers[int32, uint32](t, math.MinInt32, math.MaxInt32)
	testIntegers[int64, uint64](t, math.MinInt64, math.MaxInt64)
	testFloats[float32](t)
	testFloats[float64](t)
}

func packed[O Offset](texts []string) (offsets []O, data []byte) {
	offsets, data = []O{3}, []byte("abb")
	for _, text := range texts {
		data = append(data, text...)
		offsets = append(offsets, O(len(data)))
	}
	return offsets, slices.Clip(data)
}

func testText[O Offset](t *testing.T) {
	words := []string{"", "a", "ab", "ba", "abab", "bbbbbbbb", "abbbbbbbb", "bbbbbbbbb", strings.Repeat("a", 90), strings.Repeat("a", 60) + "baa"}
	tests := []func(text, pattern string) bool{
		Whole: func(text, pattern string) bool { return text == pattern }, AtStart: strings.HasPrefix, AtEnd: strings.HasSuffix, Anywhere: strings.Contains,
	}
	withBothTwins(t, func(random *rand.Rand, n int) {
		texts, pattern := drawn(random, n, words[random.IntN(len(words)):]...), words[random.IntN(len(words))]
		offsets, data := packed[O](texts)
		for anchor, test := range tests {
			rows := marksOf(texts, func(string) bool { return random.IntN(4) > 0 })
			want := marksOf(texts, func(text string) bool { return test(text, pattern) })
			want.And(rows)
			KeepText(rows, offsets, data, pattern, Anchor(anchor))
			require.Equal(t, want, rows, "%q at %d", pattern, anchor)
		}

		require.True(t, OffsetsFit(offsets, len(data)))
		require.False(t, OffsetsFit(offsets, len(data)-1))
		offsets[random.IntN(n+1)] = drawn(random, 1, -1, O(len(data)+1), math.MinInt32)[0]
		require.False(t, OffsetsFit(offsets, len(data)))

		require.True(t, IsASCII(data))
		data[random.IntN(len(data))] = 0x80
		require.False(t, IsASCII(data))
	})
}

func TestText(t *testing.T) {
	testText[int32](t)
	testText[int64](t)
}

func TestMinMax(t *testing.T) {
	withBothTwins(t, func(random *rand.Rand, n int) {
		ids := make([]uint32, n+1)
		for i := range ids {
			ids[i] = random.Uint32()
		}
		least, greatest := MinMax(ids)
		require.Equal(t, [2]uint32{slices.Min(ids), slices.Max(ids)}, [2]uint32{least, greatest})
	})
}

func TestKeepMasked(t *testing.T) {
	want, mask := [16]byte{0: 1, 9: 2}, [16]byte{0: 0xff, 9: 0xff}
	withBothTwins(t, func(random *rand.Rand, n int) {
		cells := drawn(random, n, want, [16]byte{0: 1}, [16]byte{9: 2}, [16]byte{0: 1, 9: 2, 15: 7})
		rows := marksOf(cells, func([16]byte) bool { return random.IntN(4) > 0 })
		kept := marksOf(cells, func(cell [16]byte) bool { return cell[0] == 1 && cell[9] == 2 })
		kept.And(rows)
		KeepMasked(rows, cells, &want, &mask)
		require.Equal(t, kept, rows)
	})
}
