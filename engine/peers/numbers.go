package peers

import (
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Number is what the columns of most messages hold.
type Number interface{ uint32 | int64 }

// Column returns numbers as a column.
func Column[T Number](name string, numbers []T) *frame.Column {
	dataType := arrow.PrimitiveTypes.Int64
	if kernel.SizeOf[T](1) == 4 {
		dataType = arrow.PrimitiveTypes.Uint32
	}
	return frame.NewColumn(name, frame.NewFixed(dataType, numbers, nil))
}

// Message returns a table of columns of one length.
func Message(columns ...*frame.Column) *frame.Table {
	return &frame.Table{Columns: columns, Len: columns[0].Len()}
}

// Numbers returns a column of a message, which may be nil.
func Numbers[T Number](run *kernel.Run, message *frame.Table, name string) []T {
	if message == nil {
		return nil
	}
	column := message.Column(name)
	if column == nil || !arrow.TypeEqual(column.Field.Type, Column[T](name, nil).Field.Type) {
		diag.Abort(diag.OutOfStep.New("a table has no column %q of the type that shards give it", name).
			Suggest("Hand each shard exactly what the others sent it in the round before"))
	}
	return frame.Values[T](column.Array(run))
}

// Gather returns the numbers that each shard gives. They are not to be kept, as they do not stay charged.
func Gather(run *kernel.Run, name string, own ...int64) [][]int64 {
	scope := run.Scope()
	defer scope.Close()
	received := Exchange(scope, name, func(int) *frame.Table { return Message(Column("value", own)) })
	all := make([][]int64, len(received))
	for from, message := range received {
		all[from] = Numbers[int64](run, message, "value")
	}
	return all
}

// Starts returns where each shard's things begin if they are laid end to end, and then their total.
func Starts(run *kernel.Run, name string, own int) []int64 {
	starts := []int64{0}
	for _, count := range Gather(run, name, int64(own)) {
		if len(count) != 1 {
			diag.Abort(diag.OutOfStep.New("a shard's message is missing from the round %q", name).
				Suggest("Hand each shard exactly what the others sent it in the round before"))
		}
		starts = append(starts, starts[len(starts)-1]+count[0])
	}
	return starts
}

// Sum adds up a number from each shard.
func Sum(run *kernel.Run, name string, own int) int {
	starts := Starts(run, name, own)
	return int(starts[len(starts)-1])
}

// Everywhere reports whether something holds on every shard.
func Everywhere(run *kernel.Run, holds bool) bool {
	failures := 1
	if holds {
		failures = 0
	}
	return Sum(run, "agree", failures) == 0
}

// Ranks returns the place of each of this shard's numbers among those of all shards, and how many
// there are in all. They are ascending and below a bound, and no two shards have the same.
func Ranks(run *kernel.Run, numbers []int64, bound int64) (ranks []int64, total int64) {
	index, count := Place(run)
	span := bound/int64(count) + 1
	asked := Exchange(run, "send row numbers", func(to int) *frame.Table {
		lo, _ := slices.BinarySearch(numbers, span*int64(to))
		hi, _ := slices.BinarySearch(numbers, span*int64(to+1))
		return Message(Column("row", numbers[lo:hi]))
	})
	first, present := span*int64(index), kernel.Make[uint64](run, int(span/64+1), "row numbers")
	for _, message := range asked {
		for _, number := range kernel.Along(run, Numbers[int64](run, message, "row")) {
			present[(number-first)/64] |= 1 << ((number - first) % 64)
		}
	}
	before := kernel.Make[int](run, len(present)+1, "row numbers")
	for i, word := range kernel.Along(run, present) {
		before[i+1] = before[i] + bits.OnesCount64(word)
	}
	starts := Starts(run, "count rows", before[len(present)])
	ranks = kernel.Make[int64](run, len(numbers), "row numbers")[:0]
	for _, message := range Exchange(run, "return ranks", func(to int) *frame.Table {
		answers := kernel.Append(run, []int64(nil), Numbers[int64](run, asked[to], "row"))
		for i, number := range kernel.Along(run, answers) {
			word, bit := (number-first)/64, (number-first)%64
			answers[i] = starts[index] + int64(before[word]+bits.OnesCount64(present[word]&(1<<bit-1)))
		}
		return Message(Column("rank", answers))
	}) {
		ranks = kernel.Append(run, ranks, Numbers[int64](run, message, "rank"))
	}
	return ranks, starts[count]
}
