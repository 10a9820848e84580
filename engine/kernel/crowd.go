package kernel

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/diag"
)

// crowd holds the large runs that are going on now. Each default budget is half of the machine, so
// without a bound on their sum a few greedy queries at once would exhaust it.
var crowd struct {
	changing sync.Mutex
	members  atomic.Pointer[[]*execution]
}

// crowding is the memory from which a run counts. Smaller ones never touch what all runs share.
const crowding = 16 << 20

// standing is a run's place in the crowd.
const (
	apart int32 = iota
	eligible
	member
)

// ShareMemory counts the run towards the bound on all runs together, until StopSharing.
func (r *Run) ShareMemory() { r.standing.Store(eligible) }

// StopSharing ends ShareMemory.
func (r *Run) StopSharing() {
	if r.standing.Swap(apart) == member {
		changeCrowd(func(members []*execution) []*execution {
			return slices.DeleteFunc(members, func(other *execution) bool { return other == r.execution })
		})
	}
}

func changeCrowd(change func(members []*execution) []*execution) {
	crowd.changing.Lock()
	defer crowd.changing.Unlock()
	crowd.members.Store(new(change(slices.Clone(crowdMembers()))))
}

func crowdMembers() []*execution {
	if members := crowd.members.Load(); members != nil {
		return *members
	}
	return nil
}

// admitInCrowd refuses only a run that has the default budget. One that was given a limit gets it.
func (r *Run) admitInCrowd(bytes int64, what string) {
	if r.standing.Load() == eligible {
		changeCrowd(func(members []*execution) []*execution {
			if r.standing.CompareAndSwap(eligible, member) {
				return append(members, r.execution)
			}
			return members
		})
	}
	if r.sharedLimit == 0 || r.standing.Load() != member {
		return
	}
	var used int64
	for _, other := range crowdMembers() {
		used += other.memoryUsed.Load()
	}
	if bytes > r.sharedLimit-used {
		diag.Abort(diag.MemoryLimit.New("%s would take %s, and the queries that are running have used %s of the %s that they share",
			what, formatBytes(bytes), formatBytes(used), formatBytes(r.sharedLimit)).
			Suggest("Run fewer at once, or give each a memory_limit"))
	}
}
