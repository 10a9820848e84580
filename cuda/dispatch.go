package cuda

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// The cost model. These are cautious guesses at a modest GPU on PCIe 3, and have been measured on none.
const (
	timeToStart        = 300 * time.Millisecond // the driver, a context, the kernels and the self-check
	timePerJob         = 300 * time.Microsecond // NVML, and the copies that end a job
	timePerPass        = 30 * time.Microsecond  // its launches, and the wait for a count
	rowsPerNanosecond  = 10
	bytesPerNanosecond = 6
)

const (
	// A GPU that others keep this busy, in percent, is left to them.
	busyPercent = 80
	// NVML averages utilisation over as much as a second, so after our own work it says nothing of others'.
	ownWorkLingers = 2 * time.Second
)

func timeToCopy(bytes int64) time.Duration { return time.Duration(bytes / bytesPerNanosecond) }

// timeOnDevice estimates a job whose lasting inputs are there already.
func timeOnDevice(job *device.Job) time.Duration {
	moved := job.Moved
	for _, input := range job.Inputs {
		if input.Key == (device.Key{}) {
			moved += input.Bytes
		}
	}
	return timePerJob + timeToCopy(moved) + time.Duration(job.Passes)*(timePerPass+time.Duration(job.Rows/rowsPerNanosecond))
}

// candidate is a GPU as it stands towards one job.
type candidate struct {
	*gpu
	now reading
	// setup is the time that it would take to start it and to copy the inputs that it lacks.
	setup time.Duration
}

func (g *gpu) consider(job *device.Job) candidate {
	c := candidate{gpu: g, now: g.read(), setup: timeToCopy(g.store.missing(job.Inputs))}
	if !g.trusted.Load() {
		c.setup += timeToStart
	}
	return c
}

// othersLoad returns how busy other processes keep the GPU, as far as that is known.
func (c candidate) othersLoad() int64 {
	if last := c.lastUsed.Load(); last != nil && time.Since(*last) < ownWorkLingers {
		return 0
	}
	return max(c.now.utilisation, 0)
}

// objection says why "auto" should leave a GPU that works alone, or is empty.
func (c candidate) objection(job *device.Job) string {
	needed, free := job.Scratch, c.now.free
	for _, input := range job.Inputs {
		needed += input.Bytes
	}
	if free == device.Unknown {
		free = c.memory - c.store.heldBytes()
	}
	switch budget := budgetOf(free, c.store.heldBytes()); {
	case c.now.mode == exclusive:
		return "it is in exclusive mode, and using it would lock other processes out"
	case c.othersLoad() >= busyPercent:
		return fmt.Sprintf("it is busy (%d%%)", c.now.utilisation)
	case needed > budget:
		return fmt.Sprintf("the work needs %s there, and the budget is %s", mebibytes(needed), mebibytes(budget))
	}
	return ""
}

func (c candidate) String() string {
	if c.now.free == device.Unknown || c.now.utilisation == device.Unknown {
		return "NVML does not report on it"
	}
	return fmt.Sprintf("it is %d%% busy with %s free", c.now.utilisation, mebibytes(c.now.free))
}

func mebibytes(bytes int64) string { return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)) }

// shortlist returns the GPUs that could take a job, the best first, and what is against the others.
// Best is not busy, then quickest to set up, then least used, then with most memory free.
func shortlist(gpus []*gpu, job *device.Job, required bool) (able []candidate, against string) {
	var reasons []string
	for _, g := range gpus {
		c := g.consider(job)
		reason := g.problem(c.now)
		if reason == "" && !required {
			reason = c.objection(job)
		}
		if reason == "" {
			able = append(able, c)
		} else {
			reasons = append(reasons, fmt.Sprintf("%s cannot be used: %s", g.name, reason))
		}
	}
	slices.SortStableFunc(able, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.othersLoad()/busyPercent, b.othersLoad()/busyPercent), cmp.Compare(a.setup, b.setup),
			cmp.Compare(a.othersLoad(), b.othersLoad()), cmp.Compare(b.now.free, a.now.free))
	})
	return able, strings.Join(reasons, "; ")
}

func (b *backend) Survey() (name, why string) {
	m := b.discover()
	able, against := shortlist(m.gpus, &device.Job{}, false)
	if len(able) == 0 {
		return "", cmp.Or(against, m.absence)
	}
	return able[0].name, able[0].String()
}

func (b *backend) Open(run *kernel.Run, demand device.Demand, job *device.Job) (device.Session, string) {
	if demand.Required {
		return b.openRequired(run, demand, job), "it was asked for"
	}
	return b.openIfItPays(run, demand.Tenant, job)
}

func (b *backend) openRequired(run *kernel.Run, demand device.Demand, job *device.Job) device.Session {
	m := b.discover()
	gpus := m.gpus
	switch {
	case len(gpus) == 0:
		diag.Abort(unavailable("%s", m.absence))
	case demand.Ordinal >= len(gpus):
		diag.Abort(unavailable("there is no %s: the last GPU is %s", device.Name(demand.Ordinal), gpus[len(gpus)-1].name))
	case demand.Ordinal != device.Any:
		gpus = gpus[demand.Ordinal:][:1]
	}
	able, against := shortlist(gpus, job, true)
	if len(able) == 0 {
		diag.Abort(unavailable("%s", against))
	}
	var err error
	for _, c := range able {
		c.awaitTurn(run)
		var s *session
		if s, err = c.open(run, demand.Tenant); err == nil {
			return s
		}
	}
	diag.Abort(err)
	return nil
}

// openIfItPays rents until buying is due. What a ready GPU would have saved on a graph is added up,
// job by job, and the GPU is set up once that would have paid for it. So one query seldom starts a GPU,
// and a run of them loses at most the cost of setting up.
func (b *backend) openIfItPays(run *kernel.Run, tenant *device.Tenant, job *device.Job) (device.Session, string) {
	here, there := job.CPU/time.Duration(run.Threads()), timeOnDevice(job)
	estimates := fmt.Sprintf("it should take %v on a GPU and %v on the CPU", there.Round(time.Microsecond), here.Round(time.Microsecond))
	if there >= here {
		return nil, estimates
	}
	forgone := time.Duration(tenant.Forgone.Add(int64(here - there)))
	notYet := func(setup time.Duration) string {
		return fmt.Sprintf("setting a GPU up would take %v, and on this graph it would so far have saved %v",
			setup.Round(time.Millisecond), forgone.Round(time.Millisecond))
	}
	if b.found.Load() == nil && forgone < timeToStart {
		return nil, notYet(timeToStart)
	}
	m := b.discover()
	able, why := shortlist(m.gpus, job, false)
	if why = cmp.Or(why, m.absence); len(able) == 0 && m.hasNewFault() {
		diag.Abort(unavailable("%s", why))
	}
	for _, c := range able {
		if c.setup > forgone {
			return nil, notYet(c.setup)
		}
		if why = c.name + " is serving another query"; c.tryTurn() {
			tenant.Forgone.Store(0)
			s, err := c.open(run, tenant)
			return diag.Must(s, err), fmt.Sprintf("%s, and %s", estimates, c)
		}
	}
	return nil, why
}

// hasNewFault reports whether the driver or a GPU is out of order and no query has yet been told.
func (m *machine) hasNewFault() bool {
	fresh := m.broken && !m.warned.Swap(true)
	for _, g := range m.gpus {
		fresh = g.fault.Load() != nil && !g.warned.Swap(true) || fresh
	}
	return fresh
}
