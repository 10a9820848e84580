package rows

import (
	"math"
	"strings"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const sortMemory = "the rows of ORDER BY"

// Sort orders the rows, leaving equals as they came, and keeps a window of them. With a LIMIT it
// holds little more than that many rows at a time.
type Sort struct {
	Keys []syntax.SortKey
	Window
}

func (s *Sort) Describe() (name, detail string) {
	keys := make([]string, len(s.Keys))
	for i, key := range s.Keys {
		if keys[i] = syntax.Format(key.Expr); key.Descending {
			keys[i] += " DESC"
		}
	}
	if s.Limit != nil {
		return "TopK", strings.Join(keys, ", ") + " " + s.String()
	}
	return "Sort", strings.Join(keys, ", ")
}

func (s *Sort) Bind(env *Env, input *Source) *Source {
	input = unit(input)
	items := make([]Item, len(s.Keys))
	for i, key := range s.Keys {
		items[i].Expr = key.Expr
	}
	keys, _ := env.project(items, input.Variables)
	lo, hi := s.bounds(env)
	width := len(input.Variables)
	return &Source{Variables: input.Variables, Blank: input.Blank, Open: func(run *kernel.Run, argument *Batch) Stream {
		if lo == hi {
			return Stream{}
		}
		// The keys travel as further slots.
		stream := input.Open(run, argument).through(func(batch *Batch, emit Emit) bool {
			return emit(batch.with(keys.appendTo(batch.Slots, run, batch)))
		})
		var all *Batch
		if hi < kernel.None {
			all = s.contenders(run, stream, hi)
		} else {
			all = stream.collect(run, sortMemory)
		}
		if all == nil || lo >= all.Len {
			return Stream{}
		}
		order := s.order(run, all, hi)[lo:]
		run.Charge(kernel.SizeOf[uint32](len(order)*width), sortMemory)
		return streamOf(all.with(all.Slots[:width]).take(run, order, 0))
	}}
}

// order returns the first rows, at most so many, of a batch whose last slots are the keys.
func (s *Sort) order(run *kernel.Run, batch *Batch, most int) []uint32 {
	if batch.Len == 1 {
		return []uint32{0}
	}
	scope := run.Scope()
	rows := newRanking(scope, batch.Slots[len(batch.Slots)-len(s.Keys):], s.Keys).first(most)
	scope.Close()
	return rows
}

// leaders holds the rows of one lane that may yet be among the first.
type leaders struct {
	batches []*Batch
	rows    int
	charged int64
	// bar is the first key of the last row that is wanted, once there are enough rows.
	bar    value.Value
	barred bool
}

// contenders returns, in the order in which they came among equals, some rows that include the first.
func (s *Sort) contenders(run *kernel.Run, stream Stream, most int) *Batch {
	const slack = 128
	lanes := make([]leaders, stream.laneCount(run, 1))
	stream.lanes(run, len(lanes), func(lane int, batch *Batch) {
		l := &lanes[lane]
		if l.barred {
			if batch = s.reaching(run, batch, l.bar); batch.Len == 0 {
				return
			}
		}
		l.batches, l.rows, l.charged = append(l.batches, batch), l.rows+batch.Len, l.charged+batch.charge(run, sortMemory)
		if l.rows < 2*most+slack {
			return
		}
		scope := run.Scope()
		all := concat(scope, l.batches, sortMemory)
		first := all.take(run, s.order(run, all, most), 0)
		scope.Close()
		run.Refund(l.charged)
		bar := first.Slots[len(first.Slots)-len(s.Keys)].Reader(run)(most - 1)
		*l = leaders{batches: []*Batch{first}, rows: most, charged: first.charge(run, sortMemory), bar: bar, barred: true}
	})
	var batches []*Batch
	for _, l := range lanes {
		batches = append(batches, l.batches...)
	}
	if batches == nil {
		return nil
	}
	return concat(run, batches, sortMemory)
}

// reaching returns the rows whose first key does not come after bar. It may return more.
func (s *Sort) reaching(run *kernel.Run, batch *Batch, bar value.Value) *Batch {
	key, descending := batch.Slots[len(batch.Slots)-len(s.Keys)], s.Keys[0].Descending
	// With one key, a row that only ties with the bar comes too late.
	ties := len(s.Keys) > 1
	var rows []uint32
	read := false
	switch bar := bar.(type) {
	case int64:
		if ints, valid, ok := key.Ints(run); ok {
			rows, read = numbersReaching(run, ints, valid, bar, descending, ties), true
		}
	case float64:
		if floats, valid, ok := key.Floats(run); ok && key.Kind() == value.FloatKind && !math.IsNaN(bar) {
			rows, read = numbersReaching(run, floats, valid, bar, descending, ties), true
		}
	case string:
		if at, ok := key.Texts(run); ok {
			for row := range batch.Len {
				if text, ok := at(row); !ok || text == bar && ties || text != bar && text > bar == descending {
					rows = append(rows, uint32(row))
				}
			}
			read = true
		}
	}
	if !read {
		at := key.Reader(run)
		for row := range batch.Len {
			if order := value.Order(run, at(row), bar); order == 0 && ties || order != 0 && order > 0 == descending {
				rows = append(rows, uint32(row))
			}
		}
	}
	if rows == nil {
		return &Batch{}
	}
	return batch.take(run, rows, 0)
}

func numbersReaching[T int64 | float64](run *kernel.Run, numbers []T, valid kernel.Bitmap, bar T, descending, ties bool) (rows []uint32) {
	for row, number := range kernel.Along(run, numbers) {
		behind := descending && number < bar || !descending && number > bar || !ties && number == bar
		if !behind || !has(valid, row) {
			rows = append(rows, uint32(row))
		}
	}
	return rows
}
