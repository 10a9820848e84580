// Package peers lets the shards of one graph work together.
//
// Every shard runs the same code on its own rows. At an exchange, each hands over a table for each
// other and waits for theirs, so all must come to the same exchanges in the same order: whatever
// decides if one happens has to be the same on every shard. How the tables travel is up to the host,
// which sees a Task that stops at each exchange.
package peers

import (
	"context"
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// MaxShards bounds the shards of a graph, each of which keeps a set for every other.
const MaxShards = 4096

// Round is what a shard sends in one exchange.
type Round struct {
	// Name says what the exchange is for. It is the same on every shard.
	Name string
	// Outbox has a table for each shard, or nil where there is nothing to send.
	Outbox []*frame.Table
}

// Task is one shard's part in some work. It is for one goroutine at a time, and must be closed.
//
// The work has a goroutine of its own, and runs only during a Step. (iter.Pull will not do: it must
// be resumed on the thread that cgo had locked when it began.)
type Task struct {
	index, count int
	stop         context.CancelFunc
	inboxes      chan []*frame.Table
	// rounds is closed when the work ends, after err is set.
	rounds chan *Round
	err    error
	ended  bool
}

type taskKey struct{}

// Start readies work as shard index of count. Only runs that have its context can exchange.
func Start(index, count int, work func(ctx context.Context) error) *Task {
	ctx, stop := context.WithCancel(context.Background())
	t := &Task{index: index, count: count, stop: stop, inboxes: make(chan []*frame.Table), rounds: make(chan *Round)}
	go func() {
		defer close(t.rounds)
		defer diag.Catch(&t.err)
		t.await()
		t.err = work(context.WithValue(ctx, taskKey{}, t))
	}()
	return t
}

// Count returns the number of shards.
func (t *Task) Count() int { return t.count }

// Step works until the next exchange and returns it, or returns nil once the work is done. inbox has
// what each shard sent this one in the round before, or nil, and is read only during the call.
// A task that has failed keeps failing.
func (t *Task) Step(ctx context.Context, inbox []*frame.Table) (*Round, error) {
	if t.ended {
		return nil, t.err
	}
	if inbox != nil && len(inbox) != t.count {
		return nil, diag.OutOfStep.New("an inbox has %d entries, and there are %d shards", len(inbox), t.count)
	}
	if ctx.Err() != nil {
		t.stop()
	}
	defer context.AfterFunc(ctx, t.stop)()
	t.inboxes <- inbox
	round, more := <-t.rounds
	if t.ended = !more; more {
		return round, nil
	}
	return nil, t.err
}

// Close ends the work if it has not ended.
func (t *Task) Close() {
	if t.stop(); !t.ended {
		close(t.inboxes)
		<-t.rounds
		t.ended = true
	}
}

func (t *Task) await() []*frame.Table {
	inbox, open := <-t.inboxes
	if !open {
		diag.Abort(diag.Cancelled.New("the task was closed"))
	}
	return inbox
}

func taskOf(run *kernel.Run) *Task { return run.Context().Value(taskKey{}).(*Task) }

// Place returns the number of the shard that a run works for, and how many there are.
func Place(run *kernel.Run) (index, count int) {
	t := taskOf(run)
	return t.index, t.count
}

// Exchange sends each shard the table that message gives for it, and returns what each sent to this
// one, which is charged to the run. nil stands for a table without rows.
func Exchange(run *kernel.Run, name string, message func(to int) *frame.Table) []*frame.Table {
	t := taskOf(run)
	outbox, received := make([]*frame.Table, t.count), make([]*frame.Table, t.count)
	for to := range outbox {
		if table := message(to); table != nil && table.Len > 0 {
			outbox[to] = table
		}
	}
	received[t.index], outbox[t.index] = outbox[t.index], nil
	if run.Poll(); t.count == 1 {
		return received
	}
	t.rounds <- &Round{name, outbox}
	for from, table := range t.await() {
		if from != t.index && table != nil && table.Len > 0 {
			received[from] = Copy(run, table)
		}
	}
	run.Poll()
	return received
}

// Copy returns a table that shares no memory with another, which may be the host's.
func Copy(run *kernel.Run, table *frame.Table) *frame.Table {
	copied := &frame.Table{Len: table.Len}
	for _, column := range table.Columns {
		scope := run.Scope()
		chunks := slices.Clone(column.Materialize(scope, func(bytes int) []byte { return allocate(run, bytes) }))
		for i, chunk := range chunks {
			chunks[i] = copyArray(run, chunk)
		}
		scope.Close()
		copied.Columns = append(copied.Columns, frame.ImportColumn(column.Field, chunks))
	}
	return copied
}

// allocate returns bytes, already charged, that are aligned for any type.
func allocate(run *kernel.Run, bytes int) []byte {
	return kernel.Cast[byte](kernel.Allocate[uint64](run, bytes/8+1))[:bytes]
}

func copyArray(run *kernel.Run, array *frame.Array) *frame.Array {
	bytes := func(from []byte) []byte {
		if from == nil {
			return nil
		}
		run.Charge(int64(len(from)), whatMessagesAre)
		return kernel.Append(run, allocate(run, len(from))[:0], from)
	}
	copied := *array
	copied.Valid.Bytes, copied.Bools.Bytes = bytes(array.Valid.Bytes), bytes(array.Bools.Bytes)
	copied.Data, copied.Offsets = bytes(array.Data), bytes(array.Offsets)
	copied.Buffers, copied.Children = nil, nil
	for _, buffer := range array.Buffers {
		copied.Buffers = append(copied.Buffers, bytes(buffer))
	}
	for _, child := range array.Children {
		copied.Children = append(copied.Children, copyArray(run, child))
	}
	if array.Dictionary != nil {
		copied.Dictionary = copyArray(run, array.Dictionary)
	}
	return &copied
}
