package embed

import (
	"math"
	"strings"
	"unicode"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Feature is a column, as some of the values of each row.
type Feature interface {
	width() int
	// fill sets the feature's values in each row, from offset on.
	fill(run *kernel.Run, matrix Matrix, offset int)
}

// Encode lays features side by side.
func Encode(run *kernel.Run, rows int, features []Feature) Matrix {
	width := 0
	for _, feature := range features {
		width += feature.width()
	}
	matrix, offset := NewMatrix(run, rows, width), 0
	for _, feature := range features {
		feature.fill(run, matrix, offset)
		offset += feature.width()
	}
	return matrix
}

// Numbers is a number for each row. A NaN stands for the mean of the others.
type Numbers []float64

func (n Numbers) width() int { return 1 }

func (n Numbers) fill(run *kernel.Run, matrix Matrix, offset int) {
	// Squares of this still fit in single precision.
	const largest = 1e15
	mean, count := 0.0, 0.0
	for _, x := range kernel.Along(run, n) {
		if !math.IsNaN(x) {
			count++
			mean += (max(-largest, min(largest, x)) - mean) / count
		}
	}
	run.Parallel(len(n), kernel.BlockRows, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			x := n[row]
			if math.IsNaN(x) {
				x = mean
			}
			matrix.Row(row)[offset] = float32(max(-largest, min(largest, x)))
		}
	})
}

const (
	// mostCategories is the most distinct texts that each get a dimension of their own.
	mostCategories = 40
	hashedWidth    = 128
	// longestText is how many characters of a text are read.
	longestText = 1000
)

// Texts is a text for each row, given as a code below Count. A few distinct single words are categories,
// all equally unlike. Other texts are alike as far as they share runs of three letters.
type Texts struct {
	Codes []uint32
	Count int
	Of    func(code uint32) string
	// Names is set if the spelling means nothing, as for ids.
	Names bool
}

func (t Texts) areCategories() bool {
	if t.Count > mostCategories {
		return false
	}
	for code := range uint32(t.Count) {
		if !t.Names && strings.Count(t.Of(code), " ") > 1 {
			return false
		}
	}
	return true
}

func (t Texts) width() int {
	if t.areCategories() {
		return t.Count
	}
	return hashedWidth
}

func (t Texts) fill(run *kernel.Run, matrix Matrix, offset int) {
	categories, width := t.areCategories(), t.width()
	run.Parallel(len(t.Codes), 128, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			values, code := matrix.Row(row)[offset:][:width], t.Codes[row]
			switch {
			case categories:
				values[code] = 1
			case t.Names:
				for part := range uint64(4) {
					addHashed(values, uint64(code)<<2|part)
				}
			default:
				addTrigrams(values, t.Of(code))
			}
			// Two vectors of this length at right angles are 1 apart.
			setLength(values, math.Sqrt(0.5))
		}
	})
}

func addTrigrams(values []float32, text string) {
	const runeBits = 21
	window, count := uint64(' '), 0
	add := func(r rune) {
		window = (window<<runeBits | uint64(r)) & (1<<(3*runeBits) - 1)
		if count++; count > 1 {
			addHashed(values, window)
		}
	}
	for _, r := range text {
		if add(unicode.ToLower(r)); count == longestText {
			break
		}
	}
	add(' ')
}

// addHashed counts a key in a place, and with a sign, that its hash picks, so that collisions cancel
// on average (Weinberger et al., 2009).
func addHashed(values []float32, key uint64) {
	for range 2 {
		key = (key ^ key>>31 + 1) * 0x9e3779b97f4a7c15
	}
	values[key>>33%uint64(len(values))] += float32(key>>63)*2 - 1
}
