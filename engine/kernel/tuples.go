package kernel

import (
	"math/bits"
	"math/rand/v2"
)

// Tuples numbers distinct tuples of 32-bit ids from 0, in order of first appearance.
// Tuples come and go as columns: row i is cols[0][i], cols[1][i], ...
type Tuples struct {
	run   *Run
	what  string
	width int
	count int
	cells []uint32 // the tuples, one after another
	slots []uint32 // open addressing, at most half full: one more than a number, or 0
	seed  uint64
	shift uint
}

// NewTuples returns an empty table of tuples of one width. what names it in a memory error.
func NewTuples(run *Run, width int, what string) *Tuples {
	return &Tuples{run: run, what: what, width: width, seed: rand.Uint64() | 1}
}

// Count returns how many tuples there are.
func (t *Tuples) Count() int { return t.count }

// At returns the tuple with a number.
func (t *Tuples) At(number int) []uint32 { return t.cells[number*t.width:][:t.width] }

// Add writes the number of each row to numbers, numbering the rows that are new.
func (t *Tuples) Add(cols [][]uint32, numbers []uint32) {
	if 2*(t.count+len(numbers)) > len(t.slots) {
		t.resize(t.count + len(numbers))
	}
	t.cells = Grow(t.run, t.cells, len(numbers)*t.width, t.what)
	for i := range UpTo(t.run, len(numbers)) {
		slot := t.find(cols, i)
		if *slot == 0 {
			for _, col := range cols {
				t.cells = append(t.cells, col[i])
			}
			t.count++
			*slot = uint32(t.count)
		}
		numbers[i] = *slot - 1
	}
}

// Find writes the number of each row to numbers, or None. Workers may call it side by side.
func (t *Tuples) Find(cols [][]uint32, numbers []uint32) {
	for i := range numbers {
		numbers[i] = None
		if t.count > 0 {
			numbers[i] = *t.find(cols, i) - 1
		}
	}
}

// Release returns the table's memory to the budget. It must not be used afterwards.
func (t *Tuples) Release() { t.run.Refund(SizeOf[uint32](cap(t.cells) + len(t.slots))) }

func (t *Tuples) find(cols [][]uint32, row int) *uint32 {
	var hash uint64
	for _, col := range cols {
		hash = Mix(hash^uint64(col[row]), t.seed)
	}
probing:
	for at := hash >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.slots)-1) {
		slot := &t.slots[at]
		if *slot != 0 {
			for j, cell := range t.At(int(*slot - 1)) {
				if cell != cols[j][row] {
					continue probing
				}
			}
		}
		return slot
	}
}

func (t *Tuples) resize(room int) {
	size := bits.Len(uint(2*max(room, 1) - 1))
	t.run.Refund(SizeOf[uint32](len(t.slots)))
	t.slots, t.shift = Resident(t.run, Make[uint32](t.run, 1<<size, t.what)), uint(64-size)
	cols := make([][]uint32, t.width)
	for j := range cols[:min(t.width, len(t.cells))] {
		cols[j] = t.cells[j:]
	}
	for number := range UpTo(t.run, t.count) {
		*t.find(cols, number*t.width) = uint32(number + 1)
	}
}

// Mix hashes a word under a secret odd seed. The high bits of the result are the best.
func Mix(word, seed uint64) uint64 {
	high, low := bits.Mul64(word^seed>>7, seed)
	return (high ^ low) * 0x9e3779b97f4a7c15
}

// Sequence returns the ids in [lo, hi), for a range that the caller has bounded or charged for.
func Sequence(run *Run, lo, hi int) []uint32 {
	ids := Allocate[uint32](run, hi-lo)
	for i := range UpTo(run, len(ids)) {
		ids[i] = uint32(lo + i)
	}
	return ids
}

// Pick returns the chosen values, for a batch of rows. It returns nil if from is nil.
func Pick[T any](run *Run, from []T, rows []uint32) []T {
	if from == nil {
		return nil
	}
	picked := Allocate[T](run, len(rows))
	for i, row := range Along(run, rows) {
		picked[i] = from[row]
	}
	return picked
}
