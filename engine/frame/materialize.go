package frame

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Batch is consecutive rows of a table, with one checked array of each column's own type.
type Batch struct {
	Len     int
	Columns []*Array
}

// Materialize returns the column as checked arrays for export. A view that nobody has read is gathered
// straight into memory from alloc (nil means the Go heap), all but its dictionaries, and in several
// arrays only if one would overflow. Any other column returns what it holds.
func (c *Column) Materialize(run *kernel.Run, alloc Allocator) []*Array {
	return gatherer{run: run, alloc: alloc}.materialize([]*Column{c}, c.length)[0]
}

// Materialize is Column.Materialize for all the columns together, cut into batches wherever
// a chunk of any of them ends. A table without rows has no batch.
func (t *Table) Materialize(run *kernel.Run, alloc Allocator) []Batch {
	columns := gatherer{run: run, alloc: alloc}.materialize(t.Columns, t.Len)
	var batches []Batch
	// used[i] rows of the first remaining chunk of column i are in earlier batches.
	used := make([]int, len(columns))
	for left := t.Len; left > 0; {
		run.Poll()
		batch := Batch{Len: left, Columns: make([]*Array, len(columns))}
		for i := range columns {
			for used[i] == columns[i][0].Len {
				columns[i], used[i] = columns[i][1:], 0
			}
			batch.Len = min(batch.Len, columns[i][0].Len-used[i])
		}
		for i, chunks := range columns {
			batch.Columns[i] = chunks[0].Slice(used[i], used[i]+batch.Len)
			used[i] += batch.Len
		}
		batches, left = append(batches, batch), left-batch.Len
	}
	return batches
}

func (g gatherer) materialize(columns []*Column, rows int) [][]*Array {
	chunks := make([][]*Array, len(columns))
	jobs, positions := make([]job, 0, len(columns)), make([]int, 0, len(columns))
	for i, column := range columns {
		switch {
		case column.pending():
			jobs, positions = append(jobs, column.job(g.run)), append(positions, i)
		case column.fill != nil:
			chunks[i] = []*Array{g.compute(column)}
		default:
			chunks[i] = column.Chunks(g.run)
		}
	}
	g.performSplit(jobs, rows, func() {
		for i, position := range positions {
			chunks[position] = append(chunks[position], jobs[i].out)
		}
	})
	return chunks
}

func (c *Column) job(run *kernel.Run) job {
	defer c.blame()
	rows := c.choice.picks(run)
	return job{from: c.base.sourceFor(run, rows), picks: rows, column: c}
}

// performSplit performs jobs and calls done; if an array overflows, it does so for each half of the rows.
func (g gatherer) performSplit(jobs []job, rows int, done func()) {
	err := g.attempt(jobs)
	if err == nil {
		done()
		return
	}
	if rows < 2 || !diag.ColumnOverflow.Has(err) {
		diag.Abort(err)
	}
	whole := slices.Clone(jobs)
	for _, half := range [][2]int{{0, rows / 2}, {rows / 2, rows}} {
		for i, j := range whole {
			jobs[i] = job{from: j.from, picks: pick(g.run, j.picks.rows[half[0]:half[1]]), column: j.column}
		}
		g.performSplit(jobs, half[1]-half[0], done)
	}
}

func (g gatherer) attempt(jobs []job) (err error) {
	defer diag.Catch(&err)
	g.perform(jobs)
	return nil
}
