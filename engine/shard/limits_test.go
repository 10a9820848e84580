package shard_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/tests/capped"
)

// loadAmongMocks loads the first of some shards. The others hold nothing, but in the round of the given
// name each answers what reply makes of the message that it was sent.
func loadAmongMocks(t *testing.T, count int, name string, reply func(sent *frame.Table) *frame.Table) error {
	task := diag.Must(input{nodes: ring(3).nodes}.slice(t, 0, 1).LoadShard(0, count))
	defer task.Close()
	for inbox := []*frame.Table(nil); ; {
		round, err := task.Step(t.Context(), inbox)
		if round == nil {
			return err
		}
		inbox = make([]*frame.Table, count)
		for from := 1; from < count; from++ {
			if round.Name == name {
				inbox[from] = reply(round.Outbox[from])
			} else if strings.HasPrefix(round.Name, "count") {
				inbox[from] = peers.Message(peers.Column("value", []int64{0}))
			}
		}
	}
}

func TestTheNodesOfAllShardsAreLimited(t *testing.T) {
	capped.Run(t, func() {
		loadAmong := func(allNodes int64) error {
			return loadAmongMocks(t, 2, "count nodes", func(sent *frame.Table) *frame.Table {
				own := peers.Numbers[int64](kernel.Background(), sent, "value")[0]
				return peers.Message(peers.Column("value", []int64{allNodes - own}))
			})
		}
		require.NoError(t, loadAmong(1<<32-2))
		require.True(t, diag.LimitExceeded.Has(loadAmong(1<<32-1)))
	})
}

func TestTheRowsOfOneShardAreLimited(t *testing.T) {
	capped.Run(t, func() {
		err := loadAmongMocks(t, 3, "count arriving node rows", func(*frame.Table) *frame.Table {
			return peers.Message(peers.Column("value", []int64{1 << 30}))
		})
		require.True(t, diag.LimitExceeded.Has(err), err)
		require.ErrorContains(t, err, "a shard would have")
	})
}

func TestMessagesAreChargedTogether(t *testing.T) {
	capped.Run(t, func() {
		rows := peers.Message(peers.Column("row", make([]uint32, 1<<20)))
		task := peers.Start(0, peers.MaxShards, func(ctx context.Context) error {
			peers.Exchange(kernel.NewRun(ctx, kernel.Limits{MemoryBytes: 32 << 20}), "flood", func(int) *frame.Table { return nil })
			return nil
		})
		defer task.Close()
		diag.Must(task.Step(t.Context(), nil))
		_, err := task.Step(t.Context(), slices.Repeat([]*frame.Table{rows}, peers.MaxShards))
		require.True(t, diag.MemoryLimit.Has(err), err)
	})
}
