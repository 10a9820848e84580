package kernel

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
)

func isOdd(n uint32) bool { return n%2 == 1 }

func byLastDigit(a, b uint32) int { return cmp.Compare(a%10, b%10) }

func TestLoopsThatPollEqualThoseThatDoNot(t *testing.T) {
	run, random := Background(), rand.New(rand.NewPCG(1, 2))
	same := func(want, got []uint32) {
		t.Helper()
		require.True(t, slices.Equal(want, got), "%d items", len(want))
	}
	for _, n := range []int{1, 31, 33, 97, turnsPerPoll + 1, bulkPiece, 2*bulkPiece + 5} {
		items := make([]uint32, n)
		for i := range items {
			items[i] = random.Uint32()
		}
		changed := func(change func([]uint32)) []uint32 {
			clone := slices.Clone(items)
			change(clone)
			return clone
		}
		same(slices.SortedStableFunc(slices.Values(items), byLastDigit), changed(func(s []uint32) { SortStable(run, s, byLastDigit, "") }))
		same(slices.Sorted(slices.Values(items)), changed(func(s []uint32) { Sort(run, s, cmp.Compare) }))
		same(changed(func(s []uint32) { copy(s, s[1:]) }), changed(func(s []uint32) { Copy(run, s, s[1:]) }))
		same(make([]uint32, n), changed(func(s []uint32) { Clear(run, s) }))
		same(slices.Repeat([]uint32{7}, n), Filled[uint32](run, n, 7, ""))
		same(slices.Collect(UpTo(run, uint32(n))), Identity(run, n, ""))
		same(slices.Concat(items, items), Append(run, slices.Clone(items), items))
		same(slices.DeleteFunc(slices.Clone(items), isOdd), Delete(run, slices.Clone(items), isOdd))
		assert.Equal(t, slices.IndexFunc(items, isOdd), Index(run, items, isOdd))
		assert.Equal(t, [2]uint32{slices.Min(items), slices.Max(items)}, [2]uint32{Least(run, items), Greatest(run, items)})
		text := strings.Repeat("abc", n)
		assert.Zero(t, strings.Compare("x"+text, string(AppendText(run, []byte("x"), text))))
	}
}

func TestLongLoopsStopWithTheirRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	run, items := NewRun(ctx, Limits{}), make([]uint32, 2*bulkPiece)
	for name, loop := range map[string]func(){
		"Between":    func() { _ = slices.Collect(Between(run, 5, 6+turnsPerPoll)) },
		"Any":        func() { Any(run, items, isOdd) },
		"Copy":       func() { Copy(run, items, items) },
		"Append":     func() { Append(run, items, items) },
		"AppendText": func() { AppendText(run, nil, Cast[byte](items)) },
		"Room":       func() { Room(run, items, 1) },
		"Clear":      func() { Clear(run, items) },
		"Filled":     func() { Filled(run, len(items), 1, "") },
		"Identity":   func() { Identity(run, len(items), "") },
		"Sort":       func() { Sort(run, items, byLastDigit) },
		"SortStable": func() { SortStable(run, items, byLastDigit, "") },
		"Allocate":   func() { Allocate[byte](run, slowAllocation) },
		"a set":      func() { _ = slices.Collect(run.Copy(nil, 1).All(run)) },
	} {
		assert.True(t, diag.Cancelled.Has(caught(loop)), name)
	}
}
