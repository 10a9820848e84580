package rows

import (
	"strings"
	"sync/atomic"
	"time"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Trace describes a bound operator, and measures it if it runs.
type Trace struct {
	// Children holds the operators of the pipelines that this one runs.
	Children []*Trace

	text string
	// steps says more of what the operator does, and once it has run of what it chose to do.
	steps []string
	input *Trace
	rows  atomic.Int64
	// busy is the time spent in this operator and all before it.
	busy    atomic.Int64
	workers atomic.Int64
}

// Rows returns how many rows the operator has emitted.
func (t *Trace) Rows() int64 { return t.rows.Load() }

// Time returns the share of the elapsed time that was the operator's own.
func (t *Trace) Time() time.Duration {
	busy := t.busy.Load()
	if t.input != nil {
		busy -= t.input.busy.Load()
	}
	return time.Duration(max(0, busy))
}

func (t *Trace) String() string { return readable(t.text) }

// Steps returns further lines about the operator.
func (t *Trace) Steps() []string {
	steps := make([]string, len(t.steps))
	for i, step := range t.steps {
		steps[i] = readable(step)
	}
	return steps
}

// readable spells hidden names with a hash sign.
func readable(text string) string {
	for {
		before, rest, quoted := strings.Cut(text, "`"+syntax.HiddenPrefix)
		if !quoted {
			return strings.ReplaceAll(text, syntax.HiddenPrefix, "#")
		}
		text = before + "#" + strings.Replace(rest, "`", "", 1)
	}
}

func (t *Trace) note(steps func() []string) {
	if t != nil {
		t.steps = append(t.steps, steps()...)
	}
}

func (t *Trace) bind(env *Env, operator Operator, input *Source) *Source {
	name, detail := operator.Describe()
	own, inner := &Trace{text: strings.TrimSpace(name + " " + detail)}, *env
	if input != nil {
		own.input = t.Children[len(t.Children)-1]
	}
	inner.Trace, t.Children = own, append(t.Children, own)
	traced := *operator.Bind(&inner, input)
	open := traced.Open
	traced.Open = func(run *kernel.Run, argument *Batch) Stream {
		start := time.Now()
		stream := open(run, argument)
		own.busy.Add(int64(time.Since(start)))
		return own.measure(stream)
	}
	return &traced
}

func (t *Trace) measure(stream Stream) Stream {
	measured := stream
	measured.Part = func(part int, emit Emit) bool {
		t.workers.Add(1)
		defer t.workers.Add(-1)
		start := time.Now()
		// Workers that run side by side share the elapsed time.
		pause := func() { t.busy.Add(int64(time.Since(start)) / t.workers.Load()) }
		defer pause()
		return stream.Part(part, func(batch *Batch) bool {
			pause()
			t.rows.Add(int64(batch.Len))
			more := emit(batch)
			start = time.Now()
			return more
		})
	}
	return measured
}
