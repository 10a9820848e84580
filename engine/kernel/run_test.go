package kernel

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
)

func caught(work func()) (err error) {
	defer diag.Catch(&err)
	work()
	return nil
}

func TestParallelVisitsEachRowOnce(t *testing.T) {
	run := NewRun(context.Background(), Limits{Threads: 4})
	for _, n := range []int{0, 1, 7, 1000} {
		visits := make([]atomic.Int32, n)
		run.Parallel(n, 7, func(_, lo, hi int) {
			for row := lo; row < hi; row++ {
				visits[row].Add(1)
			}
		})
		for row := range visits {
			require.EqualValues(t, 1, visits[row].Load())
		}
	}
}

func TestAPanicInAWorkerIsAnInternalError(t *testing.T) {
	run := NewRun(context.Background(), Limits{Threads: 4})
	err := caught(func() { run.Each(100, func(task int) { _ = make([]int, 50)[task] }) })
	assert.True(t, diag.Internal.Has(err))
}

func TestCancellationStopsParallelWork(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	run := NewRun(ctx, Limits{Threads: 2})
	assert.True(t, diag.Cancelled.Has(caught(func() { run.Each(1<<40, func(int) { cancel() }) })))
}

func TestTheBudgetIsChargedBeforeAllocating(t *testing.T) {
	run := NewRun(context.Background(), Limits{MemoryBytes: 1000})
	err := caught(func() { Make[int64](run, 1<<61, "a huge thing") })
	assert.True(t, diag.MemoryLimit.Has(err))
	assert.ErrorContains(t, err, "a huge thing")
	for range 10 {
		scope := run.Scope()
		Make[byte](scope, 900, "a batch")
		scope.Close()
	}
	Make[byte](run, 900, "a result")
	assert.Error(t, caught(func() { Make[byte](run, 900, "another") }))
}

func TestWhatOneThreadReservesAnotherCannotHave(t *testing.T) {
	const most, what = 3 << 20, "a list"
	run := NewRun(context.Background(), Limits{MemoryBytes: 4 << 20})
	first, second := run.Reserving(), run.Reserving()
	first.Admit(most, what)
	first.Admit(most, what)
	assert.True(t, diag.MemoryLimit.Has(caught(func() { second.Admit(most, what) })))
	first.Charge(most, what)
	assert.EqualValues(t, most, run.PeakMemory())
	run.Close()
	second.Admit(most, what)
	second.Unreserve()
	assert.Zero(t, run.memoryUsed.Load())
}

func TestDefaultBudgetsAreBoundedTogether(t *testing.T) {
	most := DefaultMemoryLimit()
	first, second, limited := Background(), Background(), NewRun(t.Context(), Limits{MemoryBytes: most})
	for _, run := range []*Run{first, second, limited} {
		run.ShareMemory()
		defer run.StopSharing()
	}
	first.Charge(most, "the first")
	err := caught(func() { second.Charge(most, "the second") })
	assert.True(t, diag.MemoryLimit.Has(err))
	assert.ErrorContains(t, err, "that they share")
	assert.NoError(t, caught(func() { limited.Admit(most, "what was asked for") }))
	first.StopSharing()
	assert.NoError(t, caught(func() { second.Charge(most, "the second") }))
}

func TestAStoppedRunDoesNotWaitForWorkAside(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	run, never := NewRun(ctx, Limits{}), make(chan int)
	defer close(never)
	assert.Equal(t, 7, Aside(run, func() int { return 7 }))
	assert.True(t, diag.Internal.Has(caught(func() { Aside(run, func() int { panic("a fault") }) })))
	assert.True(t, diag.Cancelled.Has(caught(func() { Aside(run, func() int { cancel(); return <-never }) })))
}

func TestADetachedRunOutlivesItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	run := NewRun(ctx, Limits{})
	scope := run.Scope()
	run.Detach()
	cancel()
	assert.NoError(t, caught(scope.Poll))
}

func TestALazyBuildThatAbortsIsTriedAgain(t *testing.T) {
	var lazy Lazy[int]
	require.Error(t, caught(func() { lazy.Get(Background(), func() *int { panic(diag.Cancelled.New("stop")) }) }))
	assert.Equal(t, 2, *lazy.Get(Background(), func() *int { return new(2) }))
	assert.Equal(t, 2, *lazy.Get(Background(), func() *int { return new(3) }))
}

func TestSetsBehaveAsMaps(t *testing.T) {
	random, run := rand.New(rand.NewPCG(1, 1)), Background()
	for trial := range 200 {
		bound := 1 + random.IntN([]int{70, 5000, 300_000}[trial%3])
		draw := func() (*Set, map[uint32]bool) {
			set, model := run.Set(bound), map[uint32]bool{}
			require.True(t, set.Empty(), "a recycled set")
			ids := make([]uint32, random.IntN(300))
			for i := range ids {
				ids[i] = uint32(random.IntN(bound))
				model[ids[i]] = true
			}
			set.AddAll(ids)
			return set, model
		}
		set, model := draw()
		other, otherModel := draw()
		switch trial % 4 {
		case 0:
			set.Or(other)
			maps.Copy(model, otherModel)
		case 1:
			set.And(other)
			maps.DeleteFunc(model, func(id uint32, _ bool) bool { return !otherModel[id] })
			require.True(t, set.SubsetOf(other))
		default:
			set.AndNot(other)
			maps.DeleteFunc(model, func(id uint32, _ bool) bool { return otherModel[id] })
		}
		require.True(t, slices.Equal(slices.Sorted(maps.Keys(model)), run.List(set)))
		require.True(t, slices.Equal(run.List(set), slices.Collect(set.All(Background()))))
		require.Equal(t, min(5, len(model)), set.CountUpTo(5))
		require.Equal(t, bound, run.Copy(nil, bound).Count())
		run.Close()
	}
}

func TestMembershipKernelsEqualTheirPortableTwins(t *testing.T) {
	defer UseVector(true)
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{0, 1, 63, 64, 65, 1000} {
		ids, keys, members, candidates := make([]uint32, n), make([]int64, n), NewBitmap(500), NewBitmap(n)
		bloom := NewBloom(Background(), n)
		for i := range n {
			if ids[i], keys[i] = uint32(random.IntN(500)), int64(random.Uint64()); i%3 == 0 {
				members.Set(ids[i])
				bloom.Add(keys[i])
			}
			if i%5 != 4 && i/64 != 2 {
				candidates.Set(uint32(i))
			}
		}
		var kept [2][2]Bitmap
		for twin := range kept {
			UseVector(twin == 0)
			kept[twin] = [2]Bitmap{slices.Clone(candidates), slices.Clone(candidates)}
			KeepMembers(kept[twin][0], ids, members)
			bloom.Keep(kept[twin][1], keys)
		}
		assert.Equal(t, kept[0], kept[1])
		for i := range uint32(n) {
			require.Equal(t, candidates.Has(i) && members.Has(ids[i]), kept[0][0].Has(i))
			require.True(t, kept[0][1].Has(i) || !candidates.Has(i) || i%3 != 0, "a Bloom lost a key")
		}
	}
}
